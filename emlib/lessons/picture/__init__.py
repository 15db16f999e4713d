"""A picture in K colors: k-means on the pixels of a photograph."""
