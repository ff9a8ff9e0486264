"""The surface between the on and the off cells of a torus."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.marching import march_grid
from artkit.geometry.mesh import Mesh

MARGIN = 2  # Cells of wrapped surface beyond each face of the box.
_NEAREST = 0.04  # How close to a cell's center a vertex may start.


@dataclass(frozen=True, eq=False)
class TorusSurface:
    """A surface that overhangs its box, in cells, with x, y, z from the box's corner.

    Each vertex of the torus is one of `originals`, and `twins` says for every vertex which.
    Whatever moves the originals moves their copies alike, so there is no seam to smooth.
    """

    mesh: Mesh
    originals: np.ndarray
    twins: np.ndarray

    def displaced(self, moves: np.ndarray) -> Mesh:
        return Mesh(self.mesh.vertices + moves.take(self.twins, axis=0), self.mesh.faces)


def torus_surface(field: np.ndarray, interpolate: bool) -> TorusSurface:
    """March the cells, then slide each vertex along its edge to the zero of `field`.

    Cells that meet only at an edge are parted, which keeps the surface manifold.
    """
    cells = np.pad(field > 0, (MARGIN, MARGIN + 1), "wrap")
    below, axes, faces = march_grid(cells)
    if not len(faces):
        nothing = np.empty(0, np.int32)
        return TorusSurface(Mesh(np.empty((0, 3)), nothing.reshape(0, 3)), nothing, nothing)
    below -= MARGIN
    size = np.array(field.shape[::-1])

    home = below % size
    keys = 3 * (home @ (1, size[0], size[0] * size[1])) + axes  # They rise as the originals do.
    original = (
        (home[:, 0] == below[:, 0]) & (home[:, 1] == below[:, 1]) & (home[:, 2] == below[:, 2])
    )
    originals = np.flatnonzero(original)
    twins = np.cumsum(original) - 1
    twins[~original] = np.searchsorted(keys[originals], keys[~original])

    home, step = home[originals], np.eye(3, dtype=int)[axes[originals]]
    here, there = field.T[tuple(home.T)], field.T[tuple(((home + step) % size).T)]
    along = np.where(here > 0, 0.499, 0.501)
    if interpolate:
        along = np.clip(here / (here - there), _NEAREST, 1 - _NEAREST)
    vertices = below + 0.5
    vertices[np.arange(len(axes)), axes] += along[twins]
    return TorusSurface(Mesh(vertices, faces), originals, twins)
