"""From hard to soft: β, k-means as its limit, and k-means as hard EM."""
