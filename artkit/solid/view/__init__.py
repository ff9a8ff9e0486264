"""A shaded picture of a solid."""
