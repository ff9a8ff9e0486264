"""A module for each shape, with its defaults and its builder; and what several of them share."""
