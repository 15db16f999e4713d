"""Local optima, starts and empty clusters."""
