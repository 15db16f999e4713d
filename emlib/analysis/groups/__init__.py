"""From a search to the verdict: evidence, valleys, joining and stability."""
