"""Points spread evenly over a surface, whatever its triangles."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh, expand_runs

OPPOSED = -0.3  # The cosine between two normals, past which they are on two sides of a wall.

_OFF_LATTICE = np.array([0.4142136, 0.5773503])  # So that no line runs along an edge.


@dataclass(frozen=True, eq=False)
class Spots:
    """Points on a mesh in barycentric form, so that they follow it when its vertices move: the
    number of each one's face, and the `weights` of that face's three corners."""

    faces: np.ndarray
    weights: np.ndarray

    def mixed(self, at_corners: np.ndarray) -> np.ndarray:
        """From a vector for each corner of each face."""
        return np.asarray(
            np.einsum("ij,ijk->ik", self.weights, at_corners.take(self.faces, axis=0))
        )

    def places_on(self, mesh: Mesh) -> np.ndarray:
        corners = mesh.vertices.take(mesh.faces.take(self.faces, axis=0), axis=0)
        return np.asarray(np.einsum("ij,ijk->ik", self.weights, corners))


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
    corners, width = mesh.faces.T, mesh.vertices.shape[1]
    x, y = (mesh.vertices.take(width * corners + (axes + n) % 3) / pitch for n in (1, 2))
    x, y = x - _OFF_LATTICE[0], y - _OFF_LATTICE[1]
    first, last = np.ceil(y.min(axis=0)), np.ceil(y.max(axis=0))
    faces, rows = expand_runs(first.astype(int), (last - first).astype(int) * (mesh.sizes > 0))
    x0, y0, onward = x.take(faces, axis=1), y.take(faces, axis=1), [1, 2, 0]
    crosses = (y0 <= rows) != (y0[onward] <= rows)
    at = x0 + (rows - y0) / np.where(crosses, y0[onward] - y0, 1) * (x0[onward] - x0)
    left = np.ceil(np.where(crosses, at, 1e15).min(axis=0)).astype(int)
    right = np.ceil(np.where(crosses, at, -1e15).max(axis=0)).astype(int)
    span, columns = expand_runs(left, np.maximum(right - left, 0))
    faces = faces[span]
    x, y = x.take(faces, axis=1) - columns, y.take(faces, axis=1) - rows[span]
    weights = np.abs(x[onward] * y[[2, 0, 1]] - y[onward] * x[[2, 0, 1]]) + 1e-30
    areas = pitch**2 / np.abs(mesh.normals[faces, axes[faces]])
    return Spots(faces, np.ascontiguousarray((weights / weights.sum(axis=0)).T)), areas
