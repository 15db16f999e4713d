"""K-means by hand, then EM by hand, on eight points and on a worked example of three."""
