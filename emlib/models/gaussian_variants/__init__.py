"""Families that change one thing about the Gaussian mixture."""
