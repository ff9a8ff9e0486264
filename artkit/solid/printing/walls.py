"""How thick a solid is, by rays sent straight in from its surface."""

import numpy as np

from artkit.geometry.mesh import Mesh, dot
from artkit.geometry.nearness import Nearness

_RAYS = 4000
_PARALLEL = 0.866  # The two sides of a wall are within 30 degrees of it.


def wall_thicknesses(mesh: Mesh) -> np.ndarray:
    """Through the solid from points spread evenly over its surface.

    A wall has two sides that face apart. A ray that comes out at over 30 degrees has only cut an
    edge, and counts as thick.
    """
    points, faces = mesh.scattered(_RAYS)
    inward = -mesh.areas[faces] / mesh.sizes[faces, None]
    most = float(np.ptp(mesh.bounds, axis=0).min())
    sunk = 1e-5 * np.abs(mesh.bounds).max()  # So that a ray does not meet its own face.
    lengths, backs = Nearness(mesh, few=True).first_hits(points + sunk * inward, inward, most)
    is_wall = (backs >= 0) & (dot(mesh.areas[backs], inward) > _PARALLEL * mesh.sizes[backs])
    return np.where(is_wall, lengths + sunk, most)
