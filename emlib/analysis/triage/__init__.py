"""From a table to its groups, with no choices to make: prepare, search, join and recommend."""
