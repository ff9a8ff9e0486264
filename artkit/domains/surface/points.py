"""Sums over nearby points of a surface. Points that face away from each other are not near.

Points are sorted into cubic bins, of which only those in use are kept, so work and memory follow
the surface's area. Each sum runs as a kernel where it can, and otherwise in NumPy.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import product

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.vectors import LANES, aligned, aligned_copy
from artkit.geometry.mesh import expand_runs
from artkit.geometry.sampling import OPPOSED
from artkit.machine import in_pieces

_BITS = 20
_PAIRS = 2**21
_COLUMNS = LANES  # The most values that a point may have. A block has as many points.
NOWHERE = 1e9  # The place of those that only fill one up.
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
        self.table = point_table(places, normals).take(self.order, axis=0)

    def _keys(self, places: np.ndarray) -> np.ndarray:
        scaled = np.multiply(places.T, self._split / self.reach, order="C")
        x, y, z = np.floor(scaled, out=scaled).astype(np.int64) + 2 ** (_BITS - 1)
        return np.asarray((z << _BITS | y) << _BITS | x)

    def runs_near(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place's bin; and for each bin, the (first, last) rows of `table` in reach of it."""
        which, keys = self._bins_in_turn(places)
        bins, numbers = np.unique(keys, return_inverse=True)
        return numbers.astype(np.int32).take(which), self._runs_of(bins)

    def _bins_in_turn(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Places mostly come in runs that share a bin: each one's run, and each run's bin."""
        keys = self._keys(places)
        is_new = np.diff(keys, prepend=-1) != 0
        return np.cumsum(is_new, dtype=np.int32) - 1, keys[is_new]

    def _runs_of(self, bins: np.ndarray) -> np.ndarray:
        steps = range(-self._split, self._split + 1)
        lines = np.array([(z << 2 * _BITS) + (y << _BITS) for z, y in product(steps, steps)])
        ends = lines[:, None, None] + np.array([[-self._split], [self._split + 1]])
        runs = np.empty((len(bins), len(lines), 2), np.int32)

        def fill(rows: slice) -> None:
            found = np.searchsorted(self._bins, ends + bins[rows])
            runs[rows] = self._firsts.take(found).transpose(2, 0, 1)

        in_pieces(fill, len(bins), 2**12)
        return runs

    @cached_property
    def _own_runs(self) -> np.ndarray:
        return self._runs_of(self._bins)

    def _runs_among(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`runs_near`, for places that nearly all lie in the points' own bins."""
        which, keys = self._bins_in_turn(places)
        found = np.searchsorted(self._bins, keys).clip(max=len(self._bins) - 1)
        runs, others = self._own_runs.take(found, axis=0), self._bins.take(found) != keys
        runs[others] = self._runs_of(keys[others])
        return which, runs

    @cached_property
    def _blocks(self) -> np.ndarray:
        spare = ((0, -len(self.table) % LANES), (0, 0))
        return in_blocks(np.pad(self.table, spare, constant_values=NOWHERE))

    def _widened(self, values: np.ndarray) -> np.ndarray:
        """So that one kernel serves all."""
        wide = aligned((len(values) + -len(values) % LANES, _COLUMNS), np.float32)
        wide[: len(values), : values.shape[1]] = values.take(self.order, axis=0)
        return wide

    def blender(self, values: np.ndarray) -> Blender:
        """`blend`, for reading the same values many times, at places among the points."""
        return partial(self._read, self._widened(values), values.shape[1], self._runs_among)

    def _read(
        self, wide: np.ndarray, used: int, find_runs: Callable[..., tuple[np.ndarray, ...]],
        places: np.ndarray, normals: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
        sums = aligned((len(places), _COLUMNS), np.float32)
        nearest = np.ones(len(places), np.float32)
        if len(places) and len(wide):
            self._blend(wide, point_table(places, normals), find_runs(places), sums, nearest)
        return sums[:, :used].astype(float), self.reach * np.sqrt(nearest)

    def means_at(self, places: np.ndarray, normals: np.ndarray) -> Callable[..., np.ndarray]:
        """For reading many values at the same places. It takes the points' weights and values."""
        asked, near = point_table(places, normals), self.runs_near(places)

        def read(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
            wide = self._widened(np.column_stack([weights, weights * values]))
            sums = aligned((len(asked), _COLUMNS), np.float32)
            self._blend(wide, asked, near, sums, np.ones(len(asked), np.float32))
            return np.asarray(sums[:, 1] / np.maximum(sums[:, 0], 1e-12))

        return read

    def _blend(
        self, values: np.ndarray, asked: np.ndarray, near: tuple[np.ndarray, ...], sums: np.ndarray,
        nearest: np.ndarray,
    ) -> None:  # fmt: skip
        which, runs = near
        if can_compile():
            from artkit.domains.surface.point_kernels import blend

            with KERNEL_LOCK:
                return blend(self._blocks, values, asked, which, runs, sums, nearest, self.reach)
        for own, other, apart in near_pairs(asked, self.table, runs, which):
            squares = np.minimum((apart**2).sum(axis=1) / np.float32(self.reach**2), 1)
            np.add.at(sums, own, (1 - squares[:, None]) ** 3 * values[other])
            np.minimum.at(nearest, own, squares)

    def blend(
        self, values: np.ndarray, places: np.ndarray, normals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """At each place: the sum of the points' rows of `values` under a bell that ends at
        `reach`; and the distance to the nearest point, or `reach`."""
        return self._read(self._widened(values), values.shape[1], self.runs_near, places, normals)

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


def in_blocks(table: np.ndarray) -> np.ndarray:
    """Rows in blocks, in which each column is a vector."""
    return aligned_copy(table.reshape(-1, LANES, table.shape[1]).transpose(0, 2, 1))


def point_table(places: np.ndarray, normals: np.ndarray) -> np.ndarray:
    table = np.empty((len(places), 2), "V12")  # NumPy is slow to copy short rows.
    for half, rows in enumerate((places, normals)):
        table[:, half] = np.ascontiguousarray(rows, np.float32).view("V12")[:, 0]
    return table.view(np.float32)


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
