"""Young's automaton by brute force, written from its definition and sharing nothing with artkit."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

POWERS = {"euclidean": 2, "taxicab": 1, "supremum": math.inf}


def exact(number):
    return Fraction(str(number))


def measure(offset, radii, metric, angle):
    """Something that is under, at or over 1 as the norm is."""
    radii = radii if isinstance(radii, list | tuple) else [radii] * len(offset)
    power = POWERS.get(metric, metric)
    if angle:
        turned = complex(*offset) * complex(
            math.cos(math.radians(angle)), -math.sin(math.radians(angle))
        )
        offset = (round(turned.real, 12), round(turned.imag, 12))
    parts = [abs(step) / exact(radius) for step, radius in zip(offset, radii, strict=True)]
    total = max(parts) if power == math.inf else sum(part**power for part in parts)
    return total if isinstance(total, Fraction) else round(total, 10)


def neighbors(
    axes, r1, r2, metric="euclidean", neighborhood="full", inner_edge="inclusive", angle=0
):
    """The inner offsets and the ring's, as (dx, dy) or (dx, dy, dz)."""
    reach = int(max(np.max(r1), np.max(r2)) * (1.5 if angle else 1))
    inner, ring = [], []
    for offset in itertools.product(range(-reach, reach + 1), repeat=axes):
        if (neighborhood == "half" and offset[0] <= 0) or (
            neighborhood == "quadrant" and min(offset) < 0
        ):
            continue
        near = measure(offset, r1, metric, angle)
        if near < 1 or (near == 1 and inner_edge == "inclusive"):
            inner.append(offset)
        elif measure(offset, r2, metric, angle) <= 1:
            ring.append(offset)
    return inner, ring


def whole(value):
    return np.rint(np.asarray(value, float) * 10_000).astype(np.int64)


def update(cells, sends, threshold=0, ties="keep", mask=True):
    """`sends` pairs each offset with its weight, or with each sender's weight."""
    sums, twice = (
        np.zeros(cells.shape, np.int64),
        np.tile(cells.astype(np.int32), (2,) * cells.ndim),
    )
    counts = defaultdict(lambda: np.zeros(cells.shape, np.int32))  # Of the senders of each weight.
    for offset, weight in sends:
        if np.ndim(weight):
            sums += np.roll(cells * weight, offset[::-1], range(cells.ndim))
        else:  # The same, as a slice.
            moves = zip(offset[::-1], cells.shape, strict=True)
            counts[weight] += twice[tuple(slice(-n % side, -n % side + side) for n, side in moves)]
    for weight, count in counts.items():
        sums += weight * count.astype(np.int64)
    return ((sums > threshold) | ((sums == threshold) & cells & (ties == "keep"))) & mask


def states(start, steps, w2, w1=1, threshold=0, ties="keep", mask=True, **kernel):
    """The start, and the state after each step."""
    inner, ring = neighbors(start.ndim, **kernel)
    sends = [(offset, whole(w1)) for offset in inner] + [(offset, whole(w2)) for offset in ring]
    found = [start & mask]
    for _ in range(steps):
        found.append(update(found[-1], sends, whole(threshold), ties, mask))
    return found


def fate(found, may_slide):
    """(onset, period, shift) of the first recurrence among the states, trying every shift."""
    shape, seen = found[0].shape, {}
    shifts = [(0,) * len(shape)]
    if may_slide:
        shifts = list(itertools.product(*(range(-((n - 1) // 2), n // 2 + 1) for n in shape)))
        shifts.sort(key=lambda shift: sum(step * step for step in shift))
    for step, cells in enumerate(found):
        for shift in shifts:
            before = np.roll(cells, [-move for move in shift], range(len(shape))).tobytes()
            if before in seen:
                return seen[before], step - seen[before], shift[::-1]
        seen[cells.tobytes()] = step
    return None
