"""Where a pattern grows: on a `grid`, or on the `surface` of an object.

A domain says where its cells are and which of them are near each other. It knows no rule.
"""
