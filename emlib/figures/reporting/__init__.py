"""What a paper prints: the line plot by class, and tables of statistics."""
