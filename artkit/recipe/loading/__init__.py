"""From a name, a file or a table to a checked recipe."""
