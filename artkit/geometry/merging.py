"""Merge small groups of a closed mesh's vertices, wherever that keeps its shape of surface."""

import numpy as np

from artkit.geometry.mesh import Mesh, components

_LEAST_COSINE = 0.3  # Between a face's normals before and after.


def merged(mesh: Mesh, short: np.ndarray, weights: np.ndarray) -> Mesh:
    """`short` marks the sides of faces that are to vanish, in both of their directions. What they
    join meets at its weighted mean."""
    if not short.any():
        return mesh
    short = short.reshape(-1, 3)
    tails, heads = (ends[short.ravel()] for ends in mesh.edges())
    count = len(mesh.vertices)
    groups = components(count, tails[tails < heads], heads[tails < heads])
    totals = np.bincount(groups, weights)
    means = np.column_stack([np.bincount(groups, weights * n) / totals for n in mesh.vertices.T])
    points = np.concatenate([mesh.vertices, means])

    # Only a disc can shrink to a point: it has one more corner and face than it has edges.
    a, b, c = groups.take(mesh.faces.T)
    sizes = np.bincount(groups)
    sides = sum(np.bincount(p[p == q], minlength=len(sizes)) for p, q in ((a, b), (b, c), (c, a)))
    inner = np.bincount(a[(a == b) & (b == c)], minlength=len(sizes))
    joins = (sizes > 1) & (sizes - sides // 2 + inner == 1)
    numbers = np.where(joins[groups], count + groups, np.arange(count, dtype=np.int32))

    changed = joins[groups]
    while changed.any():
        first, second, third = changed.take(mesh.faces.T)
        spoiled = _spoiled(mesh, np.flatnonzero(first | second | third), points, numbers)
        undone = np.zeros(len(sizes), bool)
        undone[spoiled[spoiled >= count] - count] = True
        changed = undone[groups]
        numbers[changed] = np.flatnonzero(changed)
    faces = numbers.take(mesh.faces)
    return Mesh(points, faces).select(_is_proper(faces))


def _is_proper(faces: np.ndarray) -> np.ndarray:
    a, b, c = faces.T
    return np.asarray((a != b) & (b != c) & (c != a))


def _spoiled(mesh: Mesh, rows: np.ndarray, points: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Among some faces: the new corners of those that have turned over, or that share an edge with
    more than one other."""
    old = mesh.faces.take(rows, axis=0)
    new = numbers.take(old)
    kept = _is_proper(new)
    before, after = Mesh(mesh.vertices, old.compress(kept, 0)), Mesh(points, new.compress(kept, 0))
    along = np.einsum("ij,ij->i", before.areas, after.areas)
    turned = along < _LEAST_COSINE * before.sizes * after.sizes
    tails, heads = after.edges()
    keys = np.sort(tails * np.int64(len(points)) + heads)
    doubled = np.divmod(keys[1:][keys[1:] == keys[:-1]], len(points))
    return np.concatenate([after.faces[turned].ravel(), *doubled])


def without_short_edges(mesh: Mesh, least: float) -> Mesh:
    """The corners of large faces stay where they are."""
    tails, heads = mesh.edges()
    x = np.ascontiguousarray(mesh.vertices[:, 0], np.float32)
    short = np.abs(x.take(tails) - x.take(heads)) < least
    rows = np.flatnonzero(short)
    ways = mesh.vertices[tails[rows]] - mesh.vertices[heads[rows]]
    short[rows] = np.einsum("ij,ij->i", ways, ways) < least**2
    around = np.bincount(tails, np.repeat(mesh.sizes, 3), len(x))
    return merged(mesh, short, (around + 1e-12) ** 8)
