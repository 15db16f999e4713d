"""A mixture on a line: eight points, a worked example of two, then the galaxies."""
