"""Inputs that change the settings or the way a file is read."""
