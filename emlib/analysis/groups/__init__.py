"""Whether components are apart: dips on held-out rows, gaps between neighbors, and stability."""
