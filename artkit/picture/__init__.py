"""From a pattern to pixels, outlines and animations."""
