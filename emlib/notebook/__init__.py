"""The public functions as a notebook or a script calls them: with tables, warnings and pictures."""
