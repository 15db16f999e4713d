"""What a paper reports: a table by K, a test of K against K − 1, and intervals."""
