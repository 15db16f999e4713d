"""The log-likelihood over two means: its peaks, a race up it, and EM slowing down."""
