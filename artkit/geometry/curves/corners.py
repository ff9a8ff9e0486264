"""Find the true corners of a rough line."""

import numpy as np

from artkit.geometry.curves.fairing import Loops, cross, unit

# For rough points and for exact ones: the points of an arm, and the least turn in degrees.
_ROUGH, _EXACT = (7, 62), (4, 35)


def _arm(
    steps: np.ndarray, onward: np.ndarray, rows: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The straight line through `count` points from each row on: where it passes the first, its
    way, and how far the points stray from it."""
    points = np.zeros((count, len(rows)), complex)
    for number in range(1, count):
        points[number], rows = points[number - 1] + steps[rows], onward[rows]
    points -= (middle := points.mean(axis=0))
    way = unit(np.sqrt((points * points).sum(axis=0)))
    way *= np.sign((points[-1] / (way + 1e-12)).real)
    return middle, way, np.abs(cross(way, points)).max(axis=0)


def find_corners(
    loops: Loops, steps: np.ndarray, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The steps in which two straight arms meet, and moves that put their ends on those arms.

    Points may be off by `noise`; a place where that is 0 has no corner. Exact points need only
    short arms, but come of soft pixels, which round off the two nearest to a corner.
    """
    ahead, behind, backward = loops.ahead, loops.behind, -steps[loops.behind]
    gentle = loops.blurred(steps, 2)
    turning = (unit(gentle[ahead[ahead]]) * unit(gentle[behind[behind]]).conj()).real < 0.9
    counts, misfits = loops.totals(np.ones(len(steps))), np.full(len(steps), np.inf)
    moves = np.zeros((2, len(steps)), complex)
    for is_exact, (count, turn) in ((False, _ROUGH), (True, _EXACT)):
        rows = np.flatnonzero(
            turning & (noise > 0) & ((noise < 0.3) == is_exact) & (counts > 3 * count)
        )
        step, first, last = steps[rows], rows, ahead[rows]
        here, back, strayed = _arm(backward, behind, behind[first] if is_exact else first, count)
        there, onward, strays = _arm(steps, ahead, ahead[last] if is_exact else last, count)
        here, there = here + is_exact * backward[first], there + is_exact * steps[last]
        apex = here + back * cross(there + step - here, onward) / (cross(back, onward) + 1e-9)
        off, cosine = np.abs(apex - step / 2), -(back * onward.conj()).real
        found = (np.maximum(strayed, strays) < noise[rows]) & (cosine < np.cos(np.radians(turn)))
        found &= off < (
            0.95 - np.where(cosine > 0, 0.7, 1.5) * cosine if is_exact else 0.62 - 0.55 * cosine
        )
        misfits[rows[found]] = (strayed + strays + 0.1 * off)[found].round(9)
        if is_exact:
            moves[:, rows] = 1j * back * cross(back, here), 1j * onward * cross(onward, there)
    best, before, after = np.isfinite(misfits), behind, ahead
    for _ in range(3):
        best &= (misfits < misfits[before]) & (misfits <= misfits[after])
        before, after = behind[before], ahead[after]
    return best, moves[0] * best + (moves[1] * best)[behind]
