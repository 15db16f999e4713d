"""A fit of a table: its settings, its description in the file's units, its exports."""
