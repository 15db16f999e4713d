"""What the families with a covariance share: structures, densities and degeneracy."""
