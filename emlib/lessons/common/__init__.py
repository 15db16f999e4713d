"""The parts that lessons are built from."""
