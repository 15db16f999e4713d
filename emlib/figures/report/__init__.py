"""A triage as one HTML file to send or print."""
