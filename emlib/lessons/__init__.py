"""One folder a lesson: `numbers.py` computes what it shows, and `page.py` says it."""
