"""A mesh, as the page's shaders read it."""

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.solid.meshing.float32 import is_closed
from artkit.studio.messages import Head

_MOST_CREASED = 1_200_000


def sharp(mesh: Mesh) -> tuple[Mesh, np.ndarray]:
    """Cut apart along its sharp edges, with the vertex that each new one came from."""
    if mesh.vertices.shape[1] == 3 and len(mesh.faces) <= _MOST_CREASED and is_closed(mesh):
        return mesh.creased(35)
    return mesh, np.arange(len(mesh.vertices))


def as_bytes(shares: np.ndarray) -> bytes:
    return np.rint(255 * shares.astype(float)).astype("u1").tobytes()


def mesh_message(head: Head, mesh: Mesh, shares: np.ndarray | None) -> tuple[Head, bytes]:
    """The vertices; their normals, in 4 bytes each; the faces; and each vertex's share of on."""
    head = head | {"vertices": len(mesh.vertices), "faces": len(mesh.faces)}
    normals = np.pad(np.rint(127 * mesh.vertex_normals()), ((0, 0), (0, 1)))
    arrays = mesh.vertices[:, :3].astype("<f4"), normals.astype("i1"), mesh.faces.astype("<u4")
    tones = as_bytes(np.zeros(len(normals)) if shares is None else shares)
    head |= {"bounds": mesh.bounds.tolist(), "two_tones": shares is not None}
    return head, b"".join([*(each.tobytes() for each in arrays), tones])
