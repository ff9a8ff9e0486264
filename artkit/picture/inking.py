"""Lines with which a pen inks an area solid, and true to its size."""

from typing import Any

import numpy as np
import shapely

from artkit.geometry.curves.areas import polygons
from artkit.picture.drawing import loops

_DASH = 5  # Nibs from one dash to the next.
_HALVINGS = 5


def inset(area: Any, by: float) -> Any:
    return shapely.multipolygons(polygons(shapely.buffer(polygons(area), -by, quad_segs=4)))


def rings_within(core: Any, nib: float) -> list[np.ndarray]:
    """They fill what the pen leaves bare as it follows the outline of `core`."""
    lines: list[np.ndarray] = []
    while not (bare := inset(core, nib / 2)).is_empty:
        core = inset(bare, nib / 2)
        # Where no further ring fits, the pen goes round what is left.
        left = polygons(bare.difference(core.buffer(0.6 * nib, quad_segs=4)))
        lines += loops(core) + loops(shapely.multipolygons(left[shapely.area(left) > nib**2 / 9]))
    return lines


def thin_parts(area: Any, nib: float) -> list[np.ndarray]:
    """Dashes along the parts that are thinner than the pen, which hold as much ink as they do."""
    step, lines = nib / 2, list[np.ndarray]()
    shapely.prepare(area)
    rings = [ring @ (1, 1j) for ring in loops(area)]
    lengths = [np.append(0, np.cumsum(np.abs(np.diff(ring)))) for ring in rings]
    rings = [
        np.interp(np.arange(0, along[-1], step), along, ring)
        for ring, along in zip(rings, lengths, strict=True)
        if along[-1] > 4 * step
    ]
    if not rings:
        return lines
    points = np.concatenate(rings)
    ways = np.concatenate([np.roll(ring, -1) - np.roll(ring, 1) for ring in rings])
    inward = 1j * ways / (np.abs(ways) + 1e-12)

    def is_inside(rows: np.ndarray, depths: np.ndarray | float) -> np.ndarray:
        places = points[rows] + depths * inward[rows]
        return np.asarray(shapely.contains_xy(area, places.real, places.imag))

    # Of a thin part's two sides, only the one that faces a certain way counts.
    rows = np.flatnonzero((inward * (0.6 + 0.8j)).real > 0)
    rows = rows[~(is_inside(rows, nib) & is_inside(rows, nib / 2))]
    widths = np.full(len(rows), nib / 2)
    for halving in range(_HALVINGS):
        widths += np.where(is_inside(rows, widths), 1, -1) * nib / 2 ** (halving + 2)
    middles = points[rows] + widths / 2 * inward[rows]
    apart = np.flatnonzero((np.diff(rows) > 1) | (np.abs(np.diff(middles)) > 2 * step)) + 1
    for line, shares in zip(np.split(middles, apart), np.split(widths / nib, apart), strict=True):
        lines += _dashes(np.column_stack([line.real, line.imag]), shares) if len(line) > 1 else []
    return lines


def _dashes(line: np.ndarray, shares: np.ndarray) -> list[np.ndarray]:
    """Its points are half a nib apart, and a dash's round ends add 1.6 such steps."""
    if shares.mean() > 0.85:
        return [line]
    dashes, owed, count = [], 0.0, max(round(len(line) / (2 * _DASH)), 1)
    for rows in np.array_split(np.arange(len(line)), count):
        owed += shares[rows].sum()
        if (steps := min(owed - 1.6, len(rows) - 1)) > -0.6:
            half = max(steps, 0.1) / 2
            along = rows.mean() + np.linspace(-half, half, int(2 * half) + 2)
            dashes.append(np.column_stack([np.interp(along, rows, side) for side in line[rows].T]))
            owed -= 2 * half + 1.6
    return dashes
