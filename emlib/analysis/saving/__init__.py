"""Taking a fit along: saved models and the Python snippet."""
