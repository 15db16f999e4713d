"""Where among the cells the table is."""
