"""EM for missing cells: each blank is one more hidden quantity."""
