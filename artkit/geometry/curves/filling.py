"""Curves as pixels: the exact share of each that lies inside them."""

import numpy as np

from artkit.geometry.curves import Curves
from artkit.geometry.curves.tracing import following
from artkit.geometry.mesh import expand_runs

_ERROR = 0.03  # Pixels.
_ROWS = 64


class Filler:
    """For a tile of `size` pixels across and down."""

    def __init__(self, curves: Curves, size: tuple[int, ...], as_polygons: bool = False) -> None:
        (self._width, self._height), zooms = size, np.divide(size, curves.shape[::-1])
        fine = curves if as_polygons or zooms.max() <= 2 else curves.refined(_ERROR / zooms.max())
        points = fine.points.real * zooms[0] + 1j * fine.points.imag * zooms[1]
        ends = points[following(fine.ring_starts)]
        order = np.argsort(tops := np.minimum(points.imag, ends.imag).astype(np.float32))
        self._starts, self._ends, self._tops = points[order], ends[order], tops[order]
        self._tallest = np.abs(ends.imag - points.imag).max(initial=0) + 1

    def at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The pixels at a lattice of places, in fractions of the tile."""
        columns, rows = (x * self._width).astype(int), (y * self._height).astype(int)
        used, order = np.unique(rows, return_inverse=True)
        runs = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
        parts = [self.rows(run[0], run[-1] + 1) for run in runs]
        cover = parts[0] if np.array_equal(runs[0], rows) else np.concatenate(parts)[order]
        return cover if len(columns) == self._width else cover.take(columns, axis=1)

    def rows(self, top: int, bottom: int) -> np.ndarray:
        """Each piece of an edge covers the rest of its pixel, and all those to the right."""
        first, last = np.searchsorted(
            self._tops, np.array([top - self._tallest, bottom + 1], np.float32)
        )
        starts, ends = self._starts[first:last] - 1j * top, self._ends[first:last] - 1j * top
        starts, ends, row, _ = _cut(starts, ends, starts.imag, ends.imag, bottom - top)
        # Whatever lies left of the picture counts in a column of its own.
        starts, ends, column, piece = _cut(starts, ends, starts.real, ends.real, self._width, -1)
        row = row[piece]
        heights = starts.imag - ends.imag
        right = np.clip((starts.real + ends.real) / 2 - column, 0, 1)
        spots, length = row * (self._width + 2) + column + 1, (bottom - top) * (self._width + 2)
        sums = np.bincount(
            np.append(spots, spots + 1), np.append(heights * (1 - right), heights * right), length
        )
        cover = sums.reshape(bottom - top, -1).cumsum(axis=1, dtype=np.float32)[:, 1:-1]
        return np.asarray(cover.clip(0, 1, out=cover))


def cover_of(points: np.ndarray, ring_starts: np.ndarray, size: tuple[int, ...]) -> np.ndarray:
    """Of polygons whose points are in pixels."""
    filler = Filler(Curves(size[::-1], points, ring_starts, ring_starts), size, True)
    tops = range(0, size[1], _ROWS)
    return np.concatenate([filler.rows(top, min(top + _ROWS, size[1])) for top in tops])


def _cut(
    starts: np.ndarray, ends: np.ndarray, a: np.ndarray, b: np.ndarray, count: int, first: int = 0
) -> tuple[np.ndarray, ...]:
    """Lines that run from `a` to `b` along an axis, in a piece for each pixel up to `count`. With
    each piece's pixel, and the line that it is of."""
    low, high = (np.floor(f(a, b)).astype(np.intp) for f in (np.minimum, np.maximum))
    high = np.maximum(high, first) if first else high
    low, high = np.maximum(low, first), np.minimum(high, count - 1)
    line, pixel = expand_runs(low, np.maximum(high + 1 - low, 0))
    a, b, starts, steps = a[line], b[line], starts[line], (ends - starts)[line]
    floor, is_level = np.where(pixel < 0, -np.inf, pixel), a == b
    rise = np.where(is_level, 1, b - a)
    enter, leave = ((np.clip(end, floor, pixel + 1) - a) / rise for end in (a, b))
    return starts + enter * steps, starts + (leave + is_level) * steps, pixel, line
