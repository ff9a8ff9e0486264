"""Cut a mesh along the zero level of a value given at its vertices."""

import numpy as np

from artkit.geometry.mesh import Mesh

_CLEARANCE = 0.01  # In cells. A vertex this near a side of the box is moved that far from it.


def clip(mesh: Mesh, values: np.ndarray, margin: float = 0.0) -> tuple[Mesh, int]:
    """The part where `values` is positive, and the index of the first new vertex.

    Unused vertices stay. A cut keeps `margin` of its edge's length from both of its ends.
    """
    inside = (values > 0)[mesh.faces]
    count = inside[:, 0].view(np.uint8) + inside[:, 1] + inside[:, 2]
    crossing = (count == 1) | (count == 2)
    faces, inside, lone_inside = mesh.faces[crossing], inside[crossing], count[crossing] == 1
    # Turn each crossing face so that the corner alone on its side comes first.
    first = (inside == lone_inside[:, None]).argmax(axis=1)
    a, b, c = np.take_along_axis(faces, (first[:, None] + np.arange(3)) % 3, axis=1).T
    old = len(mesh.vertices)
    keys = [np.minimum(a, end).astype(np.int64) * old + np.maximum(a, end) for end in (b, c)]
    edges, which = np.unique(np.concatenate(keys), return_inverse=True)
    ab, ac = old + which.reshape(2, -1)
    low, high = np.divmod(edges, max(old, 1))
    along = np.clip(values[low] / (values[low] - values[high]), margin, 1 - margin)[:, None]
    cuts = mesh.vertices[low] + along * (mesh.vertices[high] - mesh.vertices[low])
    pieces = [
        mesh.faces[count == 3],
        np.column_stack([a, ab, ac])[lone_inside],
        np.column_stack([ab, b, c, ab, c, ac])[~lone_inside].reshape(-1, 3),
    ]
    return Mesh(np.concatenate([mesh.vertices, cuts]), np.concatenate(pieces, dtype=np.int32)), old


def clip_to_box(mesh: Mesh, size: tuple[int, ...]) -> Mesh:
    """The part inside the box from the origin to `size`, with its border exactly on the sides."""
    # Only faces near a side take part, which is a small share of a large mesh.
    deep = np.ones(len(mesh.vertices), bool)
    for column, side in zip(mesh.vertices.T, size, strict=True):
        deep &= (column > _CLEARANCE) & (column < side - _CLEARANCE)
    whole = deep[mesh.faces[:, 0]] & deep[mesh.faces[:, 1]] & deep[mesh.faces[:, 2]]
    rim = Mesh(mesh.vertices.copy(), mesh.faces[~whole])
    for axis, side in enumerate(size):
        for plane, inward in ((0, 1), (side, -1)):
            column = rim.vertices[:, axis]
            near = np.abs(column - plane) < _CLEARANCE
            column[near] = plane + np.where(column[near] < plane - 1e-9, -_CLEARANCE, _CLEARANCE)
            rim, first_new = clip(rim, inward * (column - plane))
            rim.vertices[first_new:, axis] = plane
    return Mesh(rim.vertices, np.concatenate([mesh.faces[whole], rim.faces])).select()
