"""How far each cell's center lies inside the curves."""

import numpy as np
import scipy

from artkit.geometry.curves import Curves
from artkit.geometry.curves.fairing import Loops, cross
from artkit.machine import in_parallel, require_memory

_PIECE = 2**16  # Cells.


def signed_distance(curves: Curves, cells: np.ndarray, wraps: tuple[bool, ...]) -> np.ndarray:
    """Each cell finds the nearest cell that a curve passes by, and then walks along that curve
    to its foot. Far from any curve, its sign is that of the `cells`."""
    require_memory(50 * cells.size, "size", "Use a smaller size.")
    points, (steps, ways), loops = curves.points, curves.ways(), Loops.of(curves.ring_starts)
    height, width = cells.shape
    # A point seeds the cell on each side of it, so that a thin line's two edges both count.
    sides = np.concatenate([points + 0.5j * ways, points - 0.5j * ways]) + (1e-6 + 1e-6j)
    x, y = np.floor(sides.real).astype(int), np.floor(sides.imag).astype(int)
    rows = np.flatnonzero((x >= 0) & (x < width) & (y >= 0) & (y < height))
    if not len(rows):
        return np.where(cells, np.float32(max(cells.shape)), np.float32(-max(cells.shape)))
    seeds = np.full(cells.shape, -1, np.int32)
    gaps = np.abs(x[rows] + 0.5 + 1j * (y[rows] + 0.5) - points[rows % len(points)])
    rows = rows[np.argsort(-gaps.astype(np.float32))]
    seeds[y[rows], x[rows]] = rows % len(points)
    seeds, shifts = _nearest(seeds, wraps)
    distance, thickness = np.empty(cells.shape, np.float32), max(1, _PIECE // width)
    inverse = steps.conj() / np.maximum(np.abs(steps) ** 2, 1e-12)
    firsts, counts = loops.starts[loops.owners], np.diff(loops.starts)[loops.owners]
    pace = ways.conj() / np.maximum(np.abs(loops.blurred(steps, 2)), 0.5)

    def piece(top: int) -> None:
        part = np.s_[top : top + thickness]
        at, down = seeds[part], np.arange(height)[part, None]
        places = np.arange(width) + 0.5 + 1j * (down + 0.5) - shifts[part]
        first, count, away = firsts[at], counts[at], places - points[at]
        for damping in (1.0, 1.0, 0.5):
            hop = np.rint(damping * (away * pace[at]).real).astype(np.int32)
            tried = first + (at - first + hop) % count
            there = places - points[tried]
            nearer = np.abs(there) < np.abs(away)
            at, away = np.where(nearer, tried, at), np.where(nearer, there, away)
        at = np.where((away * ways[at].conj()).real < 0, loops.behind[at], at)
        away = places - points[at]
        t = (away * inverse[at]).real.clip(0, 1)
        away -= t * steps[at]
        side = cross(ways[at] * (1 - t) + ways[loops.ahead[at]] * t, away) > 0
        length = np.abs(away)
        distance[part] = np.where(np.where(length < 1, side, cells[part]), length, -length)

    in_parallel(piece, range(0, height, thickness))
    return distance


def _nearest(seeds: np.ndarray, wraps: tuple[bool, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's nearest seed, and the place of the copy of the tile that this lies in."""
    (height, width), margin = seeds.shape, 4 * int(seeds.size / np.count_nonzero(seeds >= 0)) + 4
    while True:
        down, across = np.minimum(margin, np.array(seeds.shape) // 2 + 2) * wraps
        empty = np.pad(seeds < 0, [(down, down), (across, across)], "wrap")
        found = scipy.ndimage.distance_transform_edt(
            empty, return_distances=False, return_indices=True
        )
        y, x = found[:, down : down + height, across : across + width]
        y, x = y - np.int32(down), x - np.int32(across)
        rows, columns = np.ogrid[:height, :width]
        rims = (np.s_[[0, -1], :], np.s_[:, [0, -1]])
        places = np.broadcast_arrays(rows, columns)
        furthest = max(np.hypot(y[r] - places[0][r], x[r] - places[1][r]).max() for r in rims)
        if furthest <= margin or margin > max(seeds.shape) / 2:
            shifts = (x // width * width).astype(np.complex64) + np.complex64(1j) * (
                y // height * height
            ).astype(np.float32)
            return seeds[y % height, x % width], shifts
        margin = int(furthest) + 2
