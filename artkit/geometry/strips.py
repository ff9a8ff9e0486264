"""A sparse grid of voxels: only those in a solid or near it are stored.

Voxels come in strips of `LANES` along x, which a CPU reads as one vector. An array of values has a
row for each strip, in the order z, y, x, so that a step along x is a step in memory. A table with
an entry for each strip of the box finds the others. Row 0 stands for every strip that is missing.
"""

from functools import cached_property, partial

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh, components, expand_runs
from artkit.geometry.slicing import slice_mesh
from artkit.machine import in_pieces

LANES = 32
SPARE = 1  # An empty row at each end of an array, so that no step along x leaves it.


class Strips:
    """The voxels, `pitch` wide, whose centers lie `inside` a closed mesh, and all within `margin`
    voxels of those. `homes` has each strip's place in the flat `table`, and `steps` lead from one
    place in that to the next along x, y and z."""

    def __init__(self, mesh: Mesh, pitch: float, margin: int) -> None:
        slices, pad = slice_mesh(mesh, pitch, exact=True), 2 * margin + 1
        runs, _, rows = slices.even_runs(pitch)
        first, last = (
            np.ceil((ends % runs.length - slices.size[0] / 2) / pitch - 0.5).astype(np.int64) + pad
            for ends in (runs.starts, runs.ends)
        )
        z, y = (each[last > first] + pad for each in np.divmod(runs.lines, rows))
        first, last = first[last > first], last[last > first]
        x_side, y_side, z_side = (slices.size // pitch).astype(int) + 2 * pad + 2
        self.shape = (int(z_side), int(y_side), int(x_side // LANES + 1) * LANES)
        self.pitch, self.origin = pitch, slices.corner + (0.5 - pad) * pitch
        self.steps = (1, self.shape[2] // LANES, self.shape[1] * self.shape[2] // LANES)

        lines, stored = (
            z * self.steps[2] + y * self.steps[1],
            np.zeros(z_side * self.steps[2], "u1"),
        )
        low, high = (first - margin) // LANES, (last + margin - 1) // LANES
        stored[expand_runs(lines + low, high - low + 1)[1]] = 1
        stored = stored.reshape(z_side, y_side, -1)
        for axis in (0, 1):
            stored = scipy.ndimage.maximum_filter1d(stored, 2 * margin + 1, axis)
        homes = np.flatnonzero(stored)
        self.table = np.zeros(stored.size, np.int32)
        self.table[homes] = SPARE + np.arange(len(homes))
        self.homes = np.pad(homes, SPARE).astype(np.int32)
        edges = np.zeros(len(self.homes) * LANES, np.int8)
        for ends, change in ((first, 1), (last, -1)):
            edges[self.table[lines + ends // LANES] * LANES + ends % LANES] += change
        self.inside = np.cumsum(edges, dtype=np.int8).view(bool).reshape(-1, LANES)

    def laid(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        """From a value for each voxel that is `inside`, or one for all."""
        rows = np.full(self.inside.shape, elsewhere, values.dtype)
        rows[self.inside] = values
        return rows

    def numbers(self, which: np.ndarray) -> np.ndarray:
        """Where some marked voxels lie in the flat box, of `shape`."""
        rows, lanes = np.nonzero(which)
        return np.asarray(self.homes[rows].astype(np.int64) * LANES + lanes)

    def points(self, which: np.ndarray) -> np.ndarray:
        """The centers of some marked voxels."""
        firsts = np.column_stack(np.unravel_index(self.homes * np.int64(LANES), self.shape)[::-1])
        points = np.repeat(self.origin + self.pitch * firsts, which.sum(axis=1), axis=0)
        points[:, 0] += self.pitch * (np.flatnonzero(which) % LANES)
        return points

    def find(self, points: np.ndarray) -> np.ndarray:
        """The voxel at each point, as a place in a flat array of values."""
        x, y, z = np.moveaxis(np.rint((points - self.origin) / self.pitch).astype(np.int64), -1, 0)
        homes = z * self.steps[2] + y * self.steps[1] + x // LANES
        return np.asarray(self.table.take(homes, mode="clip") * LANES + x % LANES)

    def shifted(self, values: np.ndarray, axis: int, by: int) -> np.ndarray:
        """At each voxel, the value that lies so many further along x, y or z. Along x it is true
        only up to the margin's end."""
        if axis == 0:
            return np.roll(values, -by)
        return values.take(self.table.take(self.homes + by * self.steps[axis], mode="clip"), axis=0)

    def blurred(self, values: np.ndarray, passes: int) -> np.ndarray:
        """By a bell whose variance, in voxels, is half the number of `passes`."""
        values = values.astype(np.float32)
        for axis in (0, 1, 2):
            for way in (1, -1) * passes:
                values += self.shifted(values, axis, way)
            values *= np.float32(4.0**-passes)
        return values

    def smoothed(self, values: np.ndarray, passes: int, elsewhere: float) -> np.ndarray:
        """From a value for each voxel that is `inside`. They reach `passes` voxels outside."""
        sums, weights = (self.blurred(each, passes) for each in (self.laid(values), self.inside))
        return np.divide(sums, weights, out=np.full_like(sums, elsewhere), where=weights > 0)

    def slopes(self, values: np.ndarray) -> list[np.ndarray]:
        """Along x, y and z, for each step of a voxel."""
        return [(self.shifted(values, n, 1) - self.shifted(values, n, -1)) / 2 for n in range(3)]

    def distances(self, marked: np.ndarray, most: int) -> np.ndarray:
        """From each voxel to the nearest that is marked, in voxels, up to `most`. It is Saito and
        Toriwaki's transform, by ways that stay among the stored voxels."""
        along = np.arange(marked.size, dtype=np.int32)
        if not marked[0, 0]:  # Rows lie end to end, and only marked margins keep them apart.
            along = along + np.repeat(np.cumsum(np.diff(self.homes, prepend=0) != 1) * most, LANES)
        before = np.maximum.accumulate(np.where(marked.ravel(), along, -most))
        after = np.minimum.accumulate(np.where(marked.ravel(), along, along[-1] + most)[::-1])
        squares = np.minimum(np.minimum(along - before, after[::-1] - along), most) ** 2
        squares = squares.astype(np.int16 if most < 128 else np.int32).reshape(marked.shape)
        for step in self.steps[1:]:
            lowered = partial(self._lowered, squares, step, most)
            squares = np.concatenate(in_pieces(lowered, len(squares), 4096))
        return np.sqrt(squares, dtype=np.float32)

    def _lowered(self, squares: np.ndarray, step: int, most: int, rows: slice) -> np.ndarray:
        """For some rows: the least squared distance by way of any voxel in line with each."""
        found, homes = squares[rows].copy(), self.homes[rows]
        for first in range(1, most, 6):
            if not len(far := np.flatnonzero(found.max(axis=1) > first**2)):
                break
            least, at = found[far], homes[far]
            for by in range(first, min(first + 6, most)):
                near = (self.table.take(at + n * step, mode="clip") for n in (by, -by))
                nearer = np.minimum(*(squares.take(each, axis=0) for each in near))
                np.minimum(least, nearer + by**2, out=least)
            found[far] = least
        return found

    @cached_property
    def depths(self) -> np.ndarray:
        """How far each voxel lies under the mesh's surface, to within half a voxel."""
        away = self.distances(~self.inside, min(self.shape) // 2)
        return np.asarray((away - np.float32(0.5)) * np.float32(self.pitch))

    def pieces(self, marked: np.ndarray) -> np.ndarray:
        """For each marked voxel, a label that it shares with all those it is joined to by faces."""
        begins = marked & ~self.shifted(marked, 0, -1)
        runs = np.cumsum(begins, dtype=np.int32).reshape(marked.shape) - 1
        tails, heads = [], []
        for axis in (1, 2):
            meet = marked & self.shifted(marked, axis, 1) & (begins | self.shifted(begins, axis, 1))
            tails.append(runs[meet])
            heads.append(self.shifted(runs, axis, 1)[meet])
        labels = components(int(runs[-1, -1]) + 1, np.concatenate(tails), np.concatenate(heads))
        return np.asarray(labels[runs[marked]])
