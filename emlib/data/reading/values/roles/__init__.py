"""What each column is for, and so whether it is fitted by default."""
