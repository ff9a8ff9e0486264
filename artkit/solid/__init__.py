"""From a pattern to a checked, printable mesh, and to a picture of it."""
