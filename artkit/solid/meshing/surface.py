"""The surface between the on and the off cells of a torus."""

from dataclasses import dataclass

import numpy as np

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
        return Mesh(self.mesh.vertices + moves[self.twins], self.mesh.faces)


def torus_surface(field: np.ndarray, interpolate: bool) -> TorusSurface:
    """March the cells, then slide each vertex along its edge to the zero of `field`.

    Only signs go into marching cubes, at a level off the middle: that settles every ambiguous
    cube the same way, which keeps the surface manifold, and parts cells that meet at an edge.
    """
    from skimage.measure import marching_cubes

    cells = np.pad((field > 0).T, MARGIN, "wrap").astype(np.float32, order="C")
    if cells.min() == cells.max():
        nothing = np.empty(0, np.int32)
        return TorusSurface(Mesh(np.empty((0, 3)), nothing.reshape(0, 3)), nothing, nothing)
    found, faces, _, _ = marching_cubes(cells, 0.51, gradient_direction="ascent")
    below = np.floor(found).astype(np.int32)
    between = found != below
    below -= MARGIN
    size = np.array(field.shape[::-1], np.int32)

    # A vertex is known by its edge, or by its cube if it is one of the few inside one.
    home = below % size
    keys = np.ravel_multi_index(tuple((2 * home + between).T), 2 * size)
    original = (home == below).all(axis=1)
    originals = np.flatnonzero(original)
    order = np.argsort(keys[originals])
    twins = np.cumsum(original) - 1
    twins[~original] = order[np.searchsorted(keys[originals], keys[~original], sorter=order)]

    home, between = home[originals], between[originals]
    here, there = field.T[tuple(home.T)], field.T[tuple(((home + between) % size).T)]
    on_edge = between.sum(axis=1) == 1
    along = np.where(here > 0, 0.499, 0.501)
    if interpolate:
        along = np.clip(here / np.where(on_edge, here - there, 1), _NEAREST, 1 - _NEAREST)
    inside = np.where(on_edge, along, 0.5)[:, None] * between
    return TorusSurface(Mesh(below + 0.5 + inside[twins], faces), originals, twins)
