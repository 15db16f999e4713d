"""The settings, their links, and what a change resets."""
