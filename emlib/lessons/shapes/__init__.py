"""Where k-means fails, where a Gaussian mixture fails too, and what Student-t mends."""
