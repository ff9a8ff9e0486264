"""To and from manifold3d, which cuts and joins solids."""

import numpy as np
from manifold3d import Error, Manifold, Mesh64

from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh


def to_manifold(mesh: Mesh) -> Manifold:
    points = np.ascontiguousarray(mesh.vertices[:, :3], float)
    solid = Manifold(Mesh64(points, np.ascontiguousarray(mesh.faces, np.uint64)))
    if solid.status() != Error.NoError:
        raise ArtkitError(
            f"solid: the mesh could not be cut ({solid.status().name}). "
            "A slightly different solid.width should avoid it."
        )
    return solid


def from_manifold(solid: Manifold) -> Mesh:
    made = solid.to_mesh64()
    return Mesh(np.array(made.vert_properties)[:, :3], np.array(made.tri_verts, np.int32))
