"""The Learn page's lessons: their words and controls, and the frame that they share."""
