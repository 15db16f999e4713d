"""From a table to its groups, with no choices to make: prepare, vote, test and recommend."""
