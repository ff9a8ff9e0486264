"""A mesh, as the page's shaders read it."""

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.solid.meshing.float32 import is_closed
from artkit.solid.page import packed
from artkit.studio.messages import Head

_MOST_CREASED = 1_200_000


def sharp(mesh: Mesh) -> tuple[Mesh, np.ndarray]:
    """Cut apart along its sharp edges, with the vertex that each new one came from."""
    if mesh.vertices.shape[1] == 3 and len(mesh.faces) <= _MOST_CREASED and is_closed(mesh):
        return mesh.creased(35)
    return mesh, np.arange(len(mesh.vertices))


def mesh_message(head: Head, mesh: Mesh, shares: np.ndarray | None) -> tuple[Head, bytes]:
    counts, body = packed(mesh, mesh.vertex_normals(), shares)
    return head | counts, body
