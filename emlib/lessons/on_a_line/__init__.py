"""A mixture on a line: two points, then the galaxies."""
