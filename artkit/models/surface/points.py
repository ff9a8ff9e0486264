"""Sums over nearby points of a surface. Points that face away from each other are not near.

Points are sorted into cubic bins, of which only those in use are kept, so work and memory follow
the surface's area. Each sum runs as a kernel where it can, and otherwise in NumPy.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from artkit.compute.devices import KERNEL_LOCK, can_compile
from artkit.geometry.mesh import expand_runs
from artkit.geometry.sampling import OPPOSED

_BITS = 20
_PAIRS = 2**21


class Points:
    """`order` sorts the points as `table` holds them: x, y, z and the normal of each."""

    def __init__(self, places: np.ndarray, normals: np.ndarray, reach: float, split: int = 1):
        """A bin is `reach / split` wide."""
        self.reach, self._split = reach, split
        keys = self._keys(places)
        self.order = np.argsort(keys, kind="stable")
        self._sorted = keys[self.order]
        self.table = _table(places, normals)[self.order]

    def _keys(self, places: np.ndarray) -> np.ndarray:
        x, y, z = np.floor(places.T * (self._split / self.reach)).astype(np.int64) + 2 ** (
            _BITS - 1
        )
        return np.asarray((z << _BITS | y) << _BITS | x)

    def runs_near(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place's bin; and for each bin, the (first, last) rows of `table` in reach of it."""
        bins, which = np.unique(self._keys(places), return_inverse=True)
        steps = range(-self._split, self._split + 1)
        lines = np.array([(z << 2 * _BITS) + (y << _BITS) for z, y in product(steps, steps)])
        ends = lines[:, None, None] + np.array([[-self._split], [self._split + 1]]) + bins
        runs = np.searchsorted(self._sorted, ends).transpose(2, 0, 1)
        return which.astype(np.int32), np.ascontiguousarray(runs, np.int32)

    def blend(
        self, values: np.ndarray, places: np.ndarray, normals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """At each place: the sum of the points' rows of `values` under a bell that ends at
        `reach`; and the distance to the nearest point, or `reach`."""
        values = np.ascontiguousarray(values[self.order], float)
        sums, nearest = np.zeros((len(places), values.shape[1])), np.ones(len(places), np.float32)
        if len(places) and len(values):
            asked, (which, runs) = _table(places, normals), self.runs_near(places)
            if can_compile():
                from artkit.models.surface.point_kernels import blend

                with KERNEL_LOCK:
                    blend(self.table, values, asked, which, runs, self.reach, sums, nearest)
            else:
                for own, other, apart in _pairs(asked, self.table, runs, which):
                    squares = np.minimum((apart**2).sum(axis=1) / np.float32(self.reach**2), 1)
                    np.add.at(sums, own, (1 - squares[:, None]) ** 3 * values[other])
                    np.minimum.at(nearest, own, squares)
        return sums, self.reach * np.sqrt(nearest)

    def distances(self, places: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """From each place to the nearest point, or `reach`."""
        return self.blend(np.empty((len(self.table), 0)), places, normals)[1]


class RingSums:
    """For each point, the weight of the on points in its own inner ellipse and in its ring.

    A row of `shapes` is the unit vector along a point's ellipses, and one over the square of its
    scale. `ellipses` has the radii along and across, inner and then outer. All arrays are in the
    order of `points.table`.
    """

    def __init__(
        self, points: Points, weights: np.ndarray, shapes: np.ndarray, ellipses: np.ndarray
    ):
        self._points, self._weights = points, weights.astype(np.int32)
        self._which, self._runs = points.runs_near(points.table[:, :3].astype(float))
        self._shapes = np.ascontiguousarray(shapes, np.float32)
        along, across = 1 / ellipses.T**2
        self._terms = np.column_stack([along - across, across]).astype(np.float32).ravel()
        self.sums = np.zeros((len(weights), 2), np.int32)

    def add(self, flips: np.ndarray, signs: np.ndarray) -> None:
        table, amounts = self._points.table, (self._weights[flips] * signs).astype(np.int32)
        if not len(flips):
            return
        if can_compile():
            from artkit.models.surface.point_kernels import send

            with KERNEL_LOCK:
                send(
                    table, self._shapes, self._terms, flips.astype(np.int32), amounts,
                    self._which, self._runs, self.sums,
                )  # fmt: skip
            return
        for own, other, apart in _pairs(table[flips], table, self._runs, self._which[flips]):
            shapes, terms = self._shapes[other], self._terms
            along, whole = (apart * shapes[:, :3]).sum(axis=1) ** 2, (apart**2).sum(axis=1)
            inner = (along * terms[0] + whole * terms[1]) * shapes[:, 3] <= 1
            outer = (along * terms[2] + whole * terms[3]) * shapes[:, 3] <= 1
            np.add.at(self.sums.reshape(-1), 2 * other + ~inner, amounts[own] * (inner | outer))


def _table(places: np.ndarray, normals: np.ndarray) -> np.ndarray:
    return np.concatenate([places, normals], axis=1, dtype=np.float32)


def _pairs(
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
