"""The search over K and structures, and its scores."""
