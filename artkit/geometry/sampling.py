"""Points spread evenly over a surface, whatever its triangles."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh, expand_runs

OPPOSED = -0.3  # The cosine between two normals, past which they are on two sides of a wall.

_OFF_LATTICE = np.array([0.4142136, 0.5773503])  # So that no line runs along an edge.


@dataclass(frozen=True, eq=False)
class Spots:
    """Places on a mesh: a face each, and the `weights` of its corners."""

    faces: np.ndarray
    weights: np.ndarray

    def mixed(self, at_corners: np.ndarray) -> np.ndarray:
        """From a vector for each corner of each face."""
        return np.asarray(np.einsum("ij,ijk->ik", self.weights, at_corners[self.faces]))


def spots_of(mesh: Mesh, faces: np.ndarray, points: np.ndarray) -> Spots:
    corners = mesh.vertices[mesh.faces[faces]] - points[:, None]
    opposite = np.cross(corners[:, (1, 2, 0)], corners[:, (2, 0, 1)])
    weights = np.linalg.norm(opposite, axis=2) + 1e-30
    return Spots(faces, weights / weights.sum(axis=1, keepdims=True))


def lattice_spots(mesh: Mesh, pitch: float) -> tuple[Spots, np.ndarray]:
    """Where the lines of a square lattice pierce the surface, and the area that each stands for.

    Every face takes the lines along the axis that meets it most squarely. So the points do not
    depend on how the surface is divided, and on a level plate they are a tile's grid.
    """
    axes = np.abs(mesh.areas * (1, 1 + 1e-6, 1 + 2e-6)).argmax(axis=1)
    others = (axes[:, None, None] + np.array([1, 2])) % 3
    flat = np.take_along_axis(mesh.vertices[mesh.faces], others, axis=2) / pitch - _OFF_LATTICE
    first, last = np.ceil(flat[..., 1].min(axis=1)), np.ceil(flat[..., 1].max(axis=1))
    faces, rows = expand_runs(first.astype(int), (last - first).astype(int) * (mesh.sizes > 0))
    tails, heads = flat[faces], flat[faces][:, (1, 2, 0)]
    crosses = (tails[..., 1] <= rows[:, None]) != (heads[..., 1] <= rows[:, None])
    along = (rows[:, None] - tails[..., 1]) / np.where(crosses, heads[..., 1] - tails[..., 1], 1)
    at = tails[..., 0] + along * (heads[..., 0] - tails[..., 0])
    left = np.ceil(np.where(crosses, at, 1e15).min(axis=1)).astype(int)
    right = np.ceil(np.where(crosses, at, -1e15).max(axis=1)).astype(int)
    span, columns = expand_runs(left, np.maximum(right - left, 0))
    faces = faces[span]
    corners = flat[faces] - np.column_stack([columns, rows[span]])[:, None]
    a, b = corners[:, (1, 2, 0)], corners[:, (2, 0, 1)]
    weights = np.abs(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]) + 1e-30
    areas = pitch**2 / np.abs(mesh.normals[faces, axes[faces]])
    return Spots(faces, weights / weights.sum(axis=1, keepdims=True)), areas
