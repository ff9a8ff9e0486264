"""What recipes and fields are written in: tables of keys, checked values, and loaded files."""
