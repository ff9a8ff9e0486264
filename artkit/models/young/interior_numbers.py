"""The fixed-point numbers of Young's rule inside a form. Stored recipes depend on every one."""

ONE = 8000  # A cell that is fully on. Four of them, and any rounding, fit in 16 bits.
# The bits after the point: of a blur's taps, of its share in a cell, and of a difference's weight.
TAP_BITS, SHARE_BITS, WEIGHT_BITS = 16, 14, 6
SUM_BITS = 2  # A sum is kept without so many of its lowest bits.
