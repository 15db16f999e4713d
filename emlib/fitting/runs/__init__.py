"""Runs of the EM loop: advancing many at once, when they stop, and what happened in them."""
