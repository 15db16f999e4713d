"""Where a run begins: kinds of start, their race, and moves out of a local optimum."""
