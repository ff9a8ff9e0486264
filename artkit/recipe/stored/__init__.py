"""A recipe as it travels inside an output."""
