"""Families for counts and categories."""
