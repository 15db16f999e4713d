"""From cells to typed, described columns."""
