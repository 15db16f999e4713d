"""Two coins: known, hidden, beyond identifying, and with ten tosses a draw."""
