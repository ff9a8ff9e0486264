"""A sheet of squared paper, laid on a surface from one point outward."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.nearness import Nearness

_MOST_STRETCH = 0.04  # That is taken on to keep a line level on a cone.
_SHARPEST = np.cos(np.radians(70))  # Within `_CORNER` millimeters. The sheet ends at such a bend.
_CORNER = 1.5
_SPRINGS = 60  # Rounds.


@dataclass(frozen=True, eq=False)
class Chart:
    """Nodes `step` apart, indexed [v, u] with (0, 0) in the middle. `valid` marks those that the
    sheet reaches."""

    step: float
    points: np.ndarray
    normals: np.ndarray
    valid: np.ndarray

    @property
    def _middle(self) -> np.ndarray:
        return np.array(self.valid.shape[::-1]) // 2

    def places(self, marked: np.ndarray) -> np.ndarray:
        """The (u, v) of some nodes."""
        return np.asarray((np.argwhere(marked)[:, ::-1] - self._middle) * self.step)

    def squares(self, marked: np.ndarray) -> Any:
        """The area round some nodes, as polygons."""
        rows, columns = np.nonzero(np.diff(marked, axis=1, prepend=False, append=False))
        u, v = (columns - self._middle[0]) * self.step, (rows[::2] - self._middle[1]) * self.step
        pad = 1.1 * self.step
        return shapely.union_all(
            shapely.box(u[::2] - pad, v - pad, u[1::2] - self.step + pad, v + pad)
        )

    def on_surface(self, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The point and the normal at each (u, v)."""
        at = (flat / self.step + self._middle).T[::-1]
        points, normals = (
            np.column_stack(
                [
                    ndimage.map_coordinates(n, at, order=1, mode="nearest")
                    for n in each.transpose(2, 0, 1)
                ]
            )
            for each in (self.points, self.normals)
        )
        return points, unit(normals)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points[self.valid], balanced_tree=False, compact_nodes=False)

    @cached_property
    def _axes(self) -> np.ndarray:
        """At each node, the change of place for one millimeter of u and of v."""
        return np.stack(np.gradient(self.points, self.step, axis=(1, 0)), axis=2)

    def flattened(self, points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those points of the surface that lie under the sheet, and the (u, v) of each."""
        tree, reach = self._tree, 1.5 * self.step
        rows = np.flatnonzero(((points > tree.mins - reach) & (points < tree.maxes + reach)).all(1))
        nodes = tree.query(points[rows], distance_upper_bound=reach)[1]
        rows, nodes = rows[nodes < tree.n], nodes[nodes < tree.n]
        same_side = dot(self.normals[self.valid][nodes], normals[rows]) > 0.4
        rows, nodes = rows[same_side], nodes[same_side]
        offsets = dot(
            unit(self._axes[self.valid][nodes]), (points[rows] - tree.data[nodes])[:, None]
        )
        under = np.abs(offsets).max(axis=1, initial=0) < self.step
        return rows[under], (self.places(self.valid)[nodes] + offsets)[under]

    @property
    def stretch(self) -> np.ndarray:
        """At each node, the share by which lengths are wrong round about."""
        u, v = self._axes[:, :, 0], self._axes[:, :, 1]
        mean, skew = (dot(u, u) + dot(v, v)) / 2, np.hypot((dot(u, u) - dot(v, v)) / 2, dot(u, v))
        wrong = np.abs(np.sqrt(np.maximum([mean + skew, mean - skew], 0)) - 1).max(axis=0)
        return np.asarray(ndimage.uniform_filter(wrong * ndimage.binary_erosion(self.valid), 5))


def chart_of(
    mesh: Mesh, start: np.ndarray, normal: np.ndarray, right: np.ndarray, reach: np.ndarray,
    step: float, level: bool, half_height: float,
) -> Chart:  # fmt: skip
    """Its middle line runs straight on from `start` toward the `right` and the left. Its columns
    run straight on from that. With `level`, that line keeps its height as far as art of
    `half_height` can follow."""
    across, up = np.ceil(reach / step).astype(int) + 1
    bend = _MOST_STRETCH / half_height * step * level
    starts, normals = np.tile(start, (2, 1)), np.tile(normal, (2, 1))
    line = _walk(mesh, starts, normals, np.array([right, -right]), across, step, bend)
    points, normals, valid = (np.concatenate([n[:0:-1, 1], n[:, 0]]) for n in line)
    # A word that would reach right round stops short of its own end.
    meet = np.linalg.norm(line[0][:, 0] - line[0][:, 1], axis=1) < 1.5 * step
    meet[:3] = False
    valid &= np.abs(np.arange(-across, across + 1)) < (meet.argmax() or across + 1)
    points, normals = _held(points, valid, across), _held(normals, valid, across)
    rights = unit(ndimage.gaussian_filter1d(np.gradient(points, axis=0), _CORNER / step, axis=0))
    ups = unit(np.cross(normals, rights))
    both = np.tile(points, (2, 1)), np.tile(normals, (2, 1)), np.vstack([ups, -ups])
    columns = _walk(mesh, *both, up, step, 0)
    grid, facing, reached = (
        np.concatenate([n[:0:-1, len(ups) :], n[:, : len(ups)]]) for n in columns
    )
    reached &= valid & (dot(facing, normals) > -0.2)
    grid, facing = _relaxed(mesh, grid, facing, reached, step)
    reached = ndimage.binary_opening(np.pad(reached, 2, "edge"), np.ones((3, 3)))[2:-2, 2:-2]
    weights = facing * (reached[..., None] + 1e-6)
    smooth = ndimage.gaussian_filter(weights, (1 / step, 1 / step, 0), mode="nearest")
    return Chart(step, grid, unit(smooth), reached)


def _relaxed(
    mesh: Mesh, grid: np.ndarray, normals: np.ndarray, valid: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """Bumps draw columns together and apart. Springs between the nodes even that out."""
    near, face_normals, grid = Nearness.of(mesh), mesh.normals, grid.copy()
    pairs = [
        np.s_[:, :-1, :, 1:],
        np.s_[:-1, :, 1:, :],
        np.s_[:-1, :-1, 1:, 1:],
        np.s_[:-1, 1:, 1:, :-1],
    ]
    for turn in range(_SPRINGS):
        pulls, strain = np.zeros_like(grid), 0.0
        for pair, length in zip(pairs, step * np.sqrt([1, 1, 2, 2]), strict=True):
            ways, both = grid[pair[2:]] - grid[pair[:2]], valid[pair[2:]] & valid[pair[:2]]
            excess = both * (1 - length / (np.sqrt(dot(ways, ways)) + 1e-9)).clip(-1)
            pulls[pair[:2]] += ways * excess[..., None]
            pulls[pair[2:]] -= ways * excess[..., None]
            strain = max(strain, float(np.abs(excess).max(initial=0)))
        if strain < 2 * _MOST_STRETCH:
            break
        grid += 0.2 * pulls  # Past a quarter, neighbors would swing against each other.
        if turn % 4 == 3:
            _, faces, grid[valid] = near.nearly_closest(grid[valid])
            normals[valid] = face_normals[faces]
    return grid, normals


def _held(values: np.ndarray, valid: np.ndarray, middle: int) -> np.ndarray:
    """Past the valid stretch, its last value."""
    rows = np.flatnonzero(valid) if valid.any() else np.array([middle])
    return np.asarray(values[np.arange(len(values)).clip(rows[0], rows[-1])])


def _walk(
    mesh: Mesh, points: np.ndarray, normals: np.ndarray, ways: np.ndarray, count: int, step: float,
    bend: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """Points, normals and whether each walker is still going, indexed [step, walker]. Each step may
    `bend` by so many radians toward the height at which it began."""
    near, face_normals, heights = Nearness.of(mesh), mesh.normals, points[:, 2]
    trail = [(points, normals, np.ones(len(points), bool))]
    for _ in range(count):
        ahead, turned, going = points, normals, trail[-1][2]
        for share in (1, 0):  # The second try makes up what a corner took from the first.
            left = step - np.linalg.norm(ahead - points, axis=1, keepdims=True)
            aim = ahead + left * _carried(ways, normals, turned) - 0.1 * step * share * turned
            _, faces, ahead = near.nearly_closest(aim)
            turned = face_normals[faces]
        earlier = trail[max(len(trail) - int(_CORNER / step) - 1, 0)][1]
        is_rim = (dot(turned, earlier) < _SHARPEST) & (dot(turned, ways) > 0)
        is_corner = dot(turned, normals) < _SHARPEST
        going = going & ~is_rim & ~is_corner & (dot(ahead - points, ways) > step / 4)
        ways = np.where(going[:, None], _carried(ways, normals, turned), ways)
        points = np.where(going[:, None], ahead, points)
        normals = np.where(going[:, None], turned, normals)
        if bend:
            aside = np.cross(normals, ways)
            climb = ways[:, 2] + (points[:, 2] - heights) / (8 * step)
            turn = (-climb * aside[:, 2] / (aside[:, 2] ** 2 + 0.01)).clip(-bend, bend)
            ways = unit(ways + turn[:, None] * aside)
        trail.append((points, normals, going))
    places, facing, valid = map(np.array, zip(*trail, strict=True))
    return places, facing, valid


def _carried(ways: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """By the least turn that takes the old normal to the new."""
    return unit(
        ways - (dot(ways, new) / np.maximum(1 + dot(old, new), 0.01))[:, None] * (old + new)
    )
