"""Normals and tangents at the corners of any triangles: open, overlapping or in pieces."""

import numpy as np

from artkit.geometry.mesh import Mesh, dot, unit
from artkit.geometry.stitching import rows_alike


def welded(triangles: np.ndarray) -> Mesh:
    numbers, firsts = rows_alike(triangles.reshape(-1, 3))
    return Mesh(triangles.reshape(-1, 3)[firsts].astype(float), numbers.reshape(-1, 3))


def _summed(groups: np.ndarray, mesh: Mesh, vectors: np.ndarray) -> np.ndarray:
    """For each corner, over its group. Each counts by its angle."""
    corners = mesh.vertices[mesh.faces]
    sides = unit(np.roll(corners, -1, axis=1) - corners)
    angles = np.arccos(-dot(sides, np.roll(sides, 1, axis=1)).clip(-1, 1)).ravel()
    return np.column_stack([np.bincount(groups, angles * n) for n in vectors.T])[groups]


def corner_normals(mesh: Mesh, crease: float) -> np.ndarray:
    """Edges that bend by over `crease` degrees stay sharp. Large faces count for more, so that a
    flat side stays flat beside a rounded edge."""
    fans = mesh.creased(crease)[0].faces.ravel()
    sums = _summed(fans, mesh, np.repeat(mesh.areas, 3, axis=0))
    return np.where(
        np.linalg.norm(sums, axis=1, keepdims=True) > 1e-15, unit(sums * 1e9), (0, 0, 1)
    )


def stretches(mesh: Mesh, uv: np.ndarray) -> np.ndarray:
    """For each face, its change of place for one unit of u and of v; or zero if it has no area in
    `uv`, which has three corners for each."""
    corners = mesh.vertices[mesh.faces]
    (a, b), (c, d) = (uv[:, 1:] - uv[:, :1]).transpose(1, 2, 0)
    area = a * d - b * c
    inverse = np.array([[d, -b], [-c, a]]) / np.where(np.abs(area) > 1e-18, area, np.inf)
    return np.asarray(np.einsum("ijn,njk->nik", inverse, corners[:, 1:] - corners[:, :1]))


def corner_tangents(
    mesh: Mesh, normals: np.ndarray, uv: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """As glTF has them, and much as Mikkelsen's are (2008): the way that u grows, and a sign that
    makes the normal's cross product with it point up the texture. `steps` are the `stretches`."""
    along, down = steps.transpose(1, 0, 2)
    signs = np.repeat(np.where(dot(np.cross(mesh.normals, along), down) > 0, -1.0, 1.0), 3)
    groups = rows_alike(np.column_stack([mesh.faces.ravel(), normals, uv.reshape(-1, 2), signs]))[0]
    along = np.repeat(along, 3, axis=0)
    sums = _summed(groups, mesh, unit(along - dot(along, normals)[:, None] * normals))
    any_way = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    sums = np.where(np.linalg.norm(sums, axis=1, keepdims=True) > 1e-6, sums, any_way)
    return np.column_stack([unit(sums), signs])
