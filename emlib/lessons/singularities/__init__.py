"""A component collapses onto a point, and a prior prevents it."""
