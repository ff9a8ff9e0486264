"""Find faces that pass through each other, and part them by the least move that will do it."""

from functools import reduce
from itertools import product

import numpy as np
import shapely

from artkit.geometry.mesh import Mesh, components
from artkit.geometry.nearness import crossing_pairs

_BOXES = 64  # Along the longest side, for finding the faces near a fault.


def untangled(mesh: Mesh, most: float, unit: float, among: np.ndarray | None = None) -> Mesh:
    """No step is longer than `most`, and each is a multiple of `unit`. With `among`, only those
    faces are looked at. The same mesh comes back if no faces cross."""
    looked_at = mesh.faces if among is None else mesh.faces[among]
    pairs = crossing_pairs(mesh.vertices, looked_at)
    if not len(pairs):
        return mesh
    faults = mesh.vertices[np.unique(looked_at[pairs])]
    used, faces = np.unique(mesh.faces[faces_near(mesh, faults, 3 * most)], return_inverse=True)
    vertices = mesh.vertices.copy()
    vertices[used] = _parted(vertices[used], faces.reshape(-1, 3), most, unit, mesh.bounds)
    return mesh.with_same_shells(vertices, mesh.faces)


def _parted(
    points: np.ndarray, faces: np.ndarray, most: float, unit: float, bounds: np.ndarray
) -> np.ndarray:
    """Each tangle tries moves of several kinds, ever longer, and keeps those that lessen it."""
    random, pairs = np.random.default_rng(0), crossing_pairs(points, faces)
    for length, kind in product(np.geomspace(most / 500, most, 12), range(5)):
        if not len(pairs):
            break
        moving = np.zeros(len(points), bool)
        moving[faces[pairs]] = True
        rows = faces_near(Mesh(points, faces), points[moving], 1.5 * length)
        rows = rows[_within_reach(points[faces[rows]], moving[faces[rows]].any(axis=1), length)]
        patch = faces[rows]
        tails, heads = patch.ravel(), patch[:, (1, 2, 0)].ravel()
        if kind == 0:
            ways = np.zeros_like(points)
            np.add.at(ways, tails, points[heads] - points[tails])
            ways /= np.maximum(np.bincount(tails, minlength=len(points)), 1)[:, None]
        elif kind < 3:
            ways = Mesh(points, patch).vertex_normals() * (-1) ** kind
        else:
            ways = random.normal(size=points.shape)
        ways *= length / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), length)
        ways *= (points > bounds[0]) & (points < bounds[1])  # A flat foot stays flat.
        tried = np.clip(points + np.rint(ways / unit) * unit * moving[:, None], *bounds)

        corners, beside = faces[pairs].reshape(-1, 6), moving[tails] & moving[heads]
        ends = np.append(corners[:, :-1], tails[beside]), np.append(corners[:, 1:], heads[beside])
        tangles = components(len(points), *ends)
        after = patch[crossing_pairs(tried, patch)].reshape(-1, 6)
        better = _counts(after, tangles) < _counts(corners, tangles)
        points = np.where(better[tangles, None], tried, points)
        pairs = rows[crossing_pairs(points, patch)] if better.any() else pairs
    return points


def _within_reach(triangles: np.ndarray, moving: np.ndarray, length: float) -> np.ndarray:
    """The rows whose boxes a `moving` triangle could enter. Exact tests are dear, and boxes not."""
    lows, highs = triangles.min(axis=1) - length, triangles.max(axis=1) + length
    boxes = shapely.box(*lows.T[:2], *highs.T[:2])
    one, other = shapely.STRtree(boxes[moving]).query(boxes)
    other = np.flatnonzero(moving)[other]
    return np.unique(one[(lows[one, 2] <= highs[other, 2]) & (lows[other, 2] <= highs[one, 2])])


def _counts(corners: np.ndarray, tangles: np.ndarray) -> np.ndarray:
    """For each tangle, how many of these pairs of faces have a corner in it."""
    labels = np.sort(tangles[corners], axis=1)
    first = np.diff(labels, axis=1, prepend=-1) != 0
    return np.bincount(labels[first], minlength=len(tangles))


def faces_near(mesh: Mesh, points: np.ndarray, reach: float) -> np.ndarray:
    """Those whose boxes come within `reach` of one of the points, and some more."""
    side = max(float(np.ptp(mesh.bounds, axis=0).max()) / _BOXES, reach)
    boxes = ((mesh.vertices[:, :3] - mesh.bounds[0]) / side).astype(np.int32) + 1
    marked = np.zeros(boxes.max(axis=0) + 2, bool)
    marked[tuple((((points - mesh.bounds[0]) / side).astype(int) + 1).T)] = True
    marked = _spread(marked)
    totals = np.pad(marked, ((1, 0),) * 3).astype(np.int32)
    for axis in range(3):
        totals.cumsum(axis, out=totals)
    # A small face can be ruled out by one of its corners.
    corners = mesh.faces.T.astype(np.intp, order="C")
    spans = (np.ptp(column.take(corners), axis=0) for column in boxes.T.astype(np.int8))
    rows = np.flatnonzero(
        _spread(marked)[tuple(boxes.T)].take(corners[0]) | (reduce(np.maximum, spans) > 1)
    )
    a, b, c = boxes[corners[:, rows]]
    ends = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c) + 1
    count = sum(
        (-1) ** (x + y + z + 1) * totals[ends[x][:, 0], ends[y][:, 1], ends[z][:, 2]]
        for x, y, z in product((0, 1), repeat=3)
    )
    return rows[np.flatnonzero(count)]


def _spread(marked: np.ndarray) -> np.ndarray:
    for axis in range(3):
        marked = marked | np.roll(marked, 1, axis) | np.roll(marked, -1, axis)
    return marked
