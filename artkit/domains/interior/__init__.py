"""The inside of a form, as cells."""
