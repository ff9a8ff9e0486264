"""Merge small groups of a closed mesh's vertices, wherever that keeps its shape of surface."""

import numpy as np

from artkit.geometry.mesh import Mesh, components, dot, face_areas, next_corners
from artkit.machine import in_pieces

_LEAST_COSINE = 0.3  # Between a face's normals before and after.


def merged(mesh: Mesh, short: np.ndarray, weights: np.ndarray) -> Mesh:
    """`short` marks the sides of faces that are to vanish, in both of their directions. What they
    join meets at its weighted mean."""
    if not short.any():
        return mesh
    sides = np.flatnonzero(short)
    tails, heads = mesh.faces.take(sides), mesh.faces.take(next_corners(sides))
    count = len(mesh.vertices)
    groups = components(count, tails[tails < heads], heads[tails < heads])
    totals = np.bincount(groups, weights)
    means = np.column_stack([np.bincount(groups, weights * n) / totals for n in mesh.vertices.T])
    points = np.concatenate([mesh.vertices, means])

    # Only a disc can shrink to a point: it has one more corner and face than it has edges.
    corners, sizes = mesh.faces.T.astype(np.intp, order="C"), np.bincount(groups)
    a, b, c = groups.take(corners)
    within = np.concatenate([p.compress(p == q) for p, q in ((a, b), (b, c), (c, a))])
    edges = np.bincount(within, minlength=len(sizes))
    inner = np.bincount(a.compress((a == b) & (b == c)), minlength=len(sizes))
    joins = (sizes > 1) & (sizes - edges // 2 + inner == 1)
    numbers = np.where(joins[groups], count + groups, np.arange(count, dtype=np.int32))

    changed, columns = joins[groups], np.ascontiguousarray(points[:, :3].T)
    while changed.any():
        first, second, third = changed.take(corners)
        spoiled = _spoiled(mesh, np.flatnonzero(first | second | third), columns, numbers)
        undone = np.zeros(len(sizes), bool)
        undone[spoiled[spoiled >= count] - count] = True
        changed = undone[groups]
        numbers[changed] = np.flatnonzero(changed)
    faces = numbers.take(mesh.faces)
    return Mesh(points, faces).select(_is_proper(faces))


def _is_proper(faces: np.ndarray) -> np.ndarray:
    a, b, c = faces.T
    return np.asarray((a != b) & (b != c) & (c != a))


def _spoiled(mesh: Mesh, rows: np.ndarray, columns: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Among some faces: the new corners of those that have turned over, or that share an edge with
    more than one other."""

    def judged(piece: slice) -> tuple[np.ndarray, np.ndarray]:
        old = mesh.faces.take(rows[piece], axis=0)
        kept = _is_proper(new := numbers.take(old))
        old, new = old.compress(kept, 0), new.compress(kept, 0)
        before, after = face_areas(columns, old), face_areas(columns, new)
        turned = dot(before, after) < _LEAST_COSINE * np.sqrt(
            dot(before, before) * dot(after, after)
        )
        return new[turned].ravel(), (new * count + new.take((1, 2, 0), axis=1)).ravel()

    count = np.int64(columns.shape[1])
    turned, keys = map(np.concatenate, zip(*in_pieces(judged, len(rows)), strict=True))
    keys.sort()
    return np.concatenate([turned, *np.divmod(keys[1:][keys[1:] == keys[:-1]], count)])


def without_short_edges(mesh: Mesh, least: float) -> Mesh:
    """The corners of large faces stay where they are."""
    x = np.ascontiguousarray(mesh.vertices[:, 0], np.float32)

    def are_short(piece: slice) -> np.ndarray:
        tails, heads = Mesh(mesh.vertices, mesh.faces[piece]).edges()
        rows = np.flatnonzero(short := np.abs(x.take(tails) - x.take(heads)) < least)
        ways = mesh.vertices[tails[rows]] - mesh.vertices[heads[rows]]
        short[rows] = dot(ways, ways) < least**2
        return np.asarray(short)

    short = np.concatenate(in_pieces(are_short, len(mesh.faces)))
    around = np.bincount(mesh.faces.ravel(), np.repeat(mesh.sizes, 3), len(x))
    return merged(mesh, short, (around + 1e-12) ** 8)
