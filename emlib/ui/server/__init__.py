"""The process that serves the pages: its launch, routes and background work."""
