"""K-means by hand, then EM by hand, on three points."""
