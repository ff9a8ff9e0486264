"""One update of one cell, written once: NumPy runs this as it is, and Taichi compiles it.

Neighbors come as sums of opposite pairs: along x, along y, along the two diagonals, and in a volume
those of the layers above and below, already weighed.
"""

RATES = 7  # Of a cell: from `feed` to `wq` below.
TRACE = 1e-12  # Any less of the second substance is none, since tinier numbers are slow.


def updated(
    a, ax, ay, ap, aq, az,
    b, bx, by, bp, bq, bz,
    feed, decay, spread, wx, wy, wp, wq,
    side, falling, rising, dt,
):  # fmt: skip
    """`side`, `falling` and `rising` weigh the first substance's pairs. All rates include `dt`."""
    eaten = a * b * b * dt
    around = side * (ax + ay) + falling * ap + rising * aq + az
    new_a = a + spread * (around - (4 * side + 2 * (falling + rising)) * a) - eaten + feed * (1 - a)
    around = wx * bx + wy * by + wp * bp + wq * bq + spread * bz
    return new_a, b + around - (2 * (wx + wy + wp + wq) + decay) * b + eaten


def updated_node(a, b, around_a, around_b, feed, decay, dt):
    """The same on a surface, where what flows in from `around` has been summed already."""
    eaten = a * b * b * dt
    return a + around_a - eaten + feed * (1 - a), b + around_b + eaten - decay * b
