"""From bytes to cells, one module a file format."""
