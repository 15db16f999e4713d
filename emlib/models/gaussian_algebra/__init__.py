"""The parts of a Gaussian mixture that other families with a covariance use too."""
