"""A mixture of regressions, whose clusters are lines."""
