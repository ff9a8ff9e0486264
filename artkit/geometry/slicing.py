"""Cut a closed mesh into layers, as a slicer does, and the layers into runs along x."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from artkit.geometry.mesh import Mesh, components, expand_runs
from artkit.machine import in_parallel

_MOST_LAYERS = 6000
_MOST_POINTS = 12_000_000


@dataclass(frozen=True, eq=False)
class Runs:
    """Stretches of solid on numbered lines that run along x.

    The lines are laid end to end, each `length` long, so `starts` and `ends` are sorted and one
    binary search serves them all.
    """

    starts: np.ndarray
    ends: np.ndarray
    length: float

    @property
    def lines(self) -> np.ndarray:
        return np.asarray(self.starts // self.length, np.int64)

    def shifted(self, lines: int | np.ndarray) -> "Runs":
        return Runs(self.starts + lines * self.length, self.ends + lines * self.length, self.length)

    def select(self, which: np.ndarray) -> "Runs":
        return Runs(self.starts[which], self.ends[which], self.length)

    def holding(self, places: np.ndarray) -> np.ndarray:
        """The run that each place lies in, or -1."""
        run = np.searchsorted(self.starts, places) - 1
        return np.where(places < np.append(self.ends, -np.inf)[run], run, -1)

    def overlaps(self, other: "Runs") -> tuple[np.ndarray, np.ndarray]:
        """Each pair of one of these runs and one of the others that share some length."""
        first = np.searchsorted(other.ends, self.starts + 1e-7, "right")
        last = np.searchsorted(other.starts, self.ends - 1e-7, "left")
        return expand_runs(first, np.maximum(last - first, 0))

    def within(self, other: "Runs") -> "Runs":
        mine, theirs = self.overlaps(other)
        starts = np.maximum(self.starts[mine], other.starts[theirs])
        return Runs(starts, np.minimum(self.ends[mine], other.ends[theirs]), self.length)


@dataclass(frozen=True, eq=False)
class Slices:
    """The outlines of every layer, cut at its middle. Places count from `corner`.

    Point `i` lies in layer `layers[i]`, and leads to point `following[i]` with the solid on its
    left. `size` is that of the mesh.
    """

    x: np.ndarray
    y: np.ndarray
    layers: np.ndarray
    following: np.ndarray
    height: float
    corner: np.ndarray
    size: np.ndarray

    @cached_property
    def loops(self) -> np.ndarray:
        """For each point, the number of its outline."""
        return components(len(self.x), np.arange(len(self.x), dtype=np.int32), self.following)

    def runs(self, passed: np.ndarray, heights: np.ndarray) -> tuple[Runs, np.ndarray]:
        """The runs on some lines, and for each run a point of the outline at either end.

        Lines are numbered by layer and then by y. `heights` has the y of each, and `passed` the
        number of lines that come before each point.
        """
        onward = passed[self.following]
        crossing = np.flatnonzero(passed != onward)
        here, there = passed[crossing], onward[crossing]
        which, line = expand_runs(np.minimum(here, there), np.abs(here - there))
        tail = crossing[which]
        head = self.following[tail]
        along = ((heights[line] - self.y[tail]) / (self.y[head] - self.y[tail])).clip(0, 1)
        length = 2 * float(self.size[0]) + 1
        at = line * length + self.size[0] / 2 + self.x[tail] + along * (self.x[head] - self.x[tail])
        order = np.argsort(at)
        return Runs(at[order[::2]], at[order[1::2]], length), tail[order].reshape(-1, 2)

    def even_runs(self, pitch: float) -> tuple[Runs, np.ndarray, int]:
        """`runs` on lines `pitch` apart, and how many lines a layer has. Its last is empty."""
        rows = int(self.size[1] / pitch) + 3
        passed = self.layers * np.int64(rows) + np.ceil(self.y / pitch - 0.5).astype(np.int64)
        heights = np.tile((np.arange(rows) + 0.5) * pitch, int(self.layers.max(initial=0)) + 1)
        return *self.runs(passed, heights), rows


def slice_mesh(mesh: Mesh, height: float, exact: bool = False) -> Slices:
    """Layers are `height` thick. Unless that is to be `exact`, they are some times that where a
    huge object would have too many."""
    corner, size = mesh.bounds[0], np.ptp(mesh.bounds, axis=0)
    x, y, z = np.ascontiguousarray((mesh.vertices[:, :3] - corner).T)
    corners = mesh.faces.T.astype(np.intp, order="C")
    climb = np.abs((levels := z.take(corners))[:2] - levels[2]).sum() * 0.75
    height *= 1 if exact else int(max(size[2] / _MOST_LAYERS, climb / _MOST_POINTS) / height) + 1
    below = np.ceil(z / height - 0.5).astype(np.int32)  # How many cuts lie under each vertex.

    # A face has one point for each cut through it, on whichever of its sides climbs there.
    a, b, c = below.take(corners)
    del corners, levels
    lowest = np.minimum(np.minimum(a, b), c)
    counts = np.maximum(np.maximum(a, b), c) - lowest
    first = (np.cumsum(counts) - counts - lowest).astype(np.int32)
    rises = np.column_stack([b - a, c - b, a - c]).ravel()
    sides = np.flatnonzero(rises > 0)
    tails, heads = (ends.take(sides).astype(np.intp) for ends in mesh.edges())
    which, layers = expand_runs(below[tails], rises[sides])
    numbers = first[sides // 3][which] + layers
    rise = (layers + 0.5) * height - z[tails][which]
    run = z[heads] - z[tails]

    def in_order(values: np.ndarray) -> np.ndarray:
        ordered = np.empty_like(values)
        ordered[numbers] = values
        return ordered

    def along(column: np.ndarray) -> np.ndarray:
        starts = column[tails]
        return in_order(starts[which] + rise * ((column[heads] - starts) / run)[which])

    x, y = in_parallel(along, (x, y))
    following = (first.take(mesh.twins[sides] // 3)[which] + layers).astype(np.int32)
    return Slices(x, y, in_order(layers), in_order(following), height, corner, size)
