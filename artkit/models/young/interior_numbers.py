"""The fixed-point numbers of Young's rule inside a form. Stored recipes depend on every one."""

ONE = 8000  # A cell that is fully on. Four of them, and any rounding, fit in 16 bits.
# The bits after the point: of a blur's taps, of its share in a cell, of the weight of a second
# difference, and of the gain on their sum.
TAP_BITS, SHARE_BITS, WEIGHT_BITS, GAIN_BITS = 16, 14, 7, 4
ROUNDING = 4  # About what nine products lose by being rounded down.
SUM_BITS = 2  # A sum is kept without so many of its lowest bits.
