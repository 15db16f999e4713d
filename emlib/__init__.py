"""Clustering by expectation-maximization, with every half step kept."""
