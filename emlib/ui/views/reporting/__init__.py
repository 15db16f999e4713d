"""What a paper reports, in folded sections of Analyze."""
