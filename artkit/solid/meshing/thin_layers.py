"""Keep smoothing from leaving thin layers where a solid is cut flat.

Where cells end just at a cut, their smoothed surface strays a little way past it. That leaves a
paper-thin layer with no cell in it, on the wrong side: on a cube, the opposite face.
"""

from itertools import product

import numpy as np

from artkit.geometry.mesh import Mesh, components
from artkit.solid.meshing.surface import TorusSurface

_THICKEST = 0.4  # Cells, as are the next two.
_FLATNESS = 0.03
_GAP = 0.011
_LEAST_FACES = 32


def without_thin_layers(
    surface: TorusSurface, moves: np.ndarray, sides: np.ndarray
) -> np.ndarray | None:
    """Other moves that take such layers back behind the cuts through `sides`, if there are any."""
    points, flush = surface.mesh.vertices + moves[surface.twins], None
    for side, axis in product(sides, range(3)):
        beyond = points[:, axis] - side[axis]
        a, b, c = (np.abs(beyond) < _THICKEST)[surface.mesh.faces.T]
        near = Mesh(points, surface.mesh.faces[a | b | c])
        for outward in (1, -1):
            past, facing = outward * beyond, outward * near.areas[:, axis]
            thin = np.union1d(
                _bulges(near, past, facing, surface.twins), _flats(near, past, facing)
            )
            if thin.size:
                flush = moves.copy() if flush is None else flush
                twins = surface.twins[thin]
                flush[twins, axis] = moves[twins, axis] - outward * np.maximum(past[thin] + _GAP, 0)
    return flush


def _bulges(near: Mesh, past: np.ndarray, facing: np.ndarray, twins: np.ndarray) -> np.ndarray:
    """The vertices of solid that comes through the cut, and gets nowhere near a cell's center."""
    tails, heads = near.edges()
    through = past > -_GAP
    both = through[tails] & through[heads]
    own, count = np.unique(tails[through[tails]]), int(twins.max()) + 1
    bulge = components(count, twins[tails[both]], twins[heads[both]])[twins]
    shallow = np.bincount(bulge[tails], np.repeat(facing, 3) * through[tails], count) > 0
    shallow[bulge[own[past[own] >= _THICKEST]]] = False
    return np.asarray(own[shallow[bulge[own]]])


def _flats(near: Mesh, past: np.ndarray, facing: np.ndarray) -> np.ndarray:
    """The vertices of broad flat stretches just past the cut, though thicker parts join them."""
    level = (np.abs(past[near.faces]) < _THICKEST).all(axis=1) & (facing > 0.9 * near.sizes)
    flat, found = Mesh(near.vertices, near.faces[level]), [np.empty(0, int)]
    for patch in np.flatnonzero(np.bincount(flat.face_shells) >= _LEAST_FACES):
        own = np.unique(flat.faces[flat.face_shells == patch])
        low, middle, high = np.quantile(past[own], (0.25, 0.5, 0.75))
        found += [own] * bool(middle > -_GAP and high - low < _FLATNESS)
    return np.concatenate(found)
