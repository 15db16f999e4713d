"""What each lesson runs, as settings, and the numbers that it draws from the run."""
