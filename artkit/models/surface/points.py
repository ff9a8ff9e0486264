"""Sums over nearby points of a surface. Points that face away from each other are not near.

Points are sorted into cubic bins, of which only those in use are kept, so work and memory follow
the surface's area. Each sum runs as a kernel where it can, and otherwise in NumPy.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from artkit.compute.devices import KERNEL_LOCK, can_compile
from artkit.geometry.mesh import expand_runs
from artkit.geometry.sampling import OPPOSED
from artkit.machine import in_pieces

_BITS = 20
_PAIRS = 2**21
COLUMNS = 8  # The most values that a point may have.
Blender = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Points:
    """`order` sorts the points as `table` holds them: x, y, z and the normal of each."""

    def __init__(self, places: np.ndarray, normals: np.ndarray, reach: float, split: int = 1):
        """A bin is `reach / split` wide."""
        self.reach, self._split = reach, split
        keys = self._keys(places)
        self.order = np.argsort(keys, kind="stable")
        keys = keys[self.order]
        self._firsts = np.append(np.flatnonzero(np.diff(keys, prepend=-1)), len(keys))
        self._bins = keys[self._firsts[:-1]]
        self.table = _table(places, normals).take(self.order, axis=0)

    def _keys(self, places: np.ndarray) -> np.ndarray:
        x, y, z = np.floor(places.T * (self._split / self.reach)).astype(np.int64) + 2 ** (
            _BITS - 1
        )
        return np.asarray((z << _BITS | y) << _BITS | x)

    def runs_near(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place's bin; and for each bin, the (first, last) rows of `table` in reach of it."""
        keys = self._keys(places)
        is_new = np.diff(keys, prepend=-1) != 0  # Places mostly come in runs.
        bins, which = np.unique(keys[is_new], return_inverse=True)
        which = which.take(np.cumsum(is_new) - 1)
        steps = range(-self._split, self._split + 1)
        lines = np.array([(z << 2 * _BITS) + (y << _BITS) for z, y in product(steps, steps)])
        ends = lines[:, None, None] + np.array([[-self._split], [self._split + 1]])
        runs = np.empty((len(bins), len(lines), 2), np.int32)

        def fill(rows: slice) -> None:
            found = np.searchsorted(self._bins, ends + bins[rows])
            runs[rows] = self._firsts.take(found).transpose(2, 0, 1)

        in_pieces(fill, len(bins), 2**12)
        return which.astype(np.int32), runs

    def blender(self, values: np.ndarray) -> Blender:
        """`blend`, for reading the same values many times."""
        used = values.shape[1]
        wide = np.zeros((len(values), COLUMNS), np.float32)  # So that one kernel serves all.
        wide[:, :used] = values.take(self.order, axis=0)

        def read(places: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            sums = np.zeros((len(places), COLUMNS), np.float32)
            nearest = np.ones(len(places), np.float32)
            if len(places) and len(values):
                self._blend(wide, _table(places, normals), *self.runs_near(places), sums, nearest)
            return sums[:, :used].astype(float), self.reach * np.sqrt(nearest)

        return read

    def means_at(self, places: np.ndarray, normals: np.ndarray) -> Callable[..., np.ndarray]:
        """For reading many values at the same places. It takes the points' weights and values."""
        asked, near = _table(places, normals), self.runs_near(places)

        def read(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
            wide, sums = (np.zeros((len(n), COLUMNS), np.float32) for n in (weights, asked))
            wide[:, 0], wide[:, 1] = weights.take(self.order), (weights * values).take(self.order)
            self._blend(wide, asked, *near, sums, np.ones(len(asked), np.float32))
            return np.asarray(sums[:, 1] / np.maximum(sums[:, 0], 1e-12))

        return read

    def _blend(
        self, values: np.ndarray, asked: np.ndarray, which: np.ndarray, runs: np.ndarray,
        sums: np.ndarray, nearest: np.ndarray,
    ) -> None:  # fmt: skip
        if can_compile():
            from artkit.models.surface.point_kernels import blend

            with KERNEL_LOCK:
                return blend(self.table, values, asked, which, runs, sums, nearest, self.reach)
        for own, other, apart in near_pairs(asked, self.table, runs, which):
            squares = np.minimum((apart**2).sum(axis=1) / np.float32(self.reach**2), 1)
            np.add.at(sums, own, (1 - squares[:, None]) ** 3 * values[other])
            np.minimum.at(nearest, own, squares)

    def blend(
        self, values: np.ndarray, places: np.ndarray, normals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """At each place: the sum of the points' rows of `values` under a bell that ends at
        `reach`; and the distance to the nearest point, or `reach`."""
        return self.blender(values)(places, normals)

    def distances(self, places: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """From each place to the nearest point, or `reach`."""
        away, points = np.full(len(places), np.float32(self.reach)), self.table[:, :3]
        if len(points):
            low, high = (
                points.min(axis=0) - 1.01 * self.reach,
                points.max(axis=0) + 1.01 * self.reach,
            )
            x, y, z = ((places > low) & (places < high)).T
            rows = np.flatnonzero(x & y & z)
            away[rows] = self.blend(np.empty((len(points), 0)), places[rows], normals[rows])[1]
        return away


def _table(places: np.ndarray, normals: np.ndarray) -> np.ndarray:
    return np.concatenate([places, normals], axis=1, dtype=np.float32)


def near_pairs(
    asked: np.ndarray, table: np.ndarray, runs: np.ndarray, which: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """In batches: rows of `asked`, rows of `table` that may be near them, and the way between."""
    lengths = runs[..., 1] - runs[..., 0]
    batches = np.cumsum(lengths.sum(axis=1)[which]) // _PAIRS
    for rows in np.split(np.arange(len(asked)), np.flatnonzero(np.diff(batches)) + 1):
        run, other = expand_runs(runs[which[rows], :, 0].ravel(), lengths[which[rows]].ravel())
        own = rows[run // runs.shape[1]]
        here, there = asked[own], table[other]
        facing = (here[:, 3:] * there[:, 3:]).sum(axis=1) > np.float32(OPPOSED)
        yield own[facing], other[facing], (there[:, :3] - here[:, :3])[facing]
