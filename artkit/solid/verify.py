"""Make a mesh survive being stored, and prove that it will.

STL has no topology: a reader welds the corners that are equal as 32-bit floats. So vertices are
first snapped to a lattice that those floats hold exactly, and the mesh is judged as it then is.
"""

import numpy as np

from artkit.errors import ArtkitError
from artkit.solid.mesh import Mesh

_ROUNDS = 24


def settled(mesh: Mesh, closed: bool = True) -> Mesh:
    """The mesh on the lattice, with its corners apart and no face flat. Raises if it is broken."""
    step = 2.0 ** (np.ceil(np.log2(np.abs(mesh.bounds).max() * 1.001)) - 23)
    vertices = mesh.vertices.copy()
    points = vertices[:, :3]
    points[:] = np.rint(points / step) * step
    low, high = Mesh(vertices, mesh.faces).bounds
    random = np.random.default_rng(0)
    for attempt in range(_ROUNDS):
        mesh = Mesh(vertices, mesh.faces)
        crowded = np.union1d(_welded(points, step), mesh.faces[_flat(mesh, step)])
        if not crowded.size:
            break
        # A nudge of some millionths of the size, within any side of the box that they lie in.
        near = points[crowded]
        free = ((near > low) & (near < high)) | (attempt >= _ROUNDS // 2)
        nudge = random.integers(-4 - 2 * attempt, 5 + 2 * attempt, near.shape) * step
        points[crowded] = np.clip(near + nudge * free, low, high)
    else:
        raise _broken("has corners too close to tell apart")
    if closed and not is_closed(mesh):
        raise _broken("is not watertight")
    if closed and mesh.volume <= 0:
        raise _broken("is inside out")
    return mesh


def _broken(flaw: str) -> ArtkitError:
    return ArtkitError(
        f"solid: the mesh {flaw}, so it was not written. "
        "A slightly different solid.width or solid.smoothing should avoid it."
    )


def is_closed(mesh: Mesh) -> bool:
    """Every edge has exactly two faces, which run along it in opposite directions."""
    tails, heads = mesh.edges()
    forward, back = tails < heads, tails > heads
    count = np.int64(len(mesh.vertices))
    one = np.sort(tails[forward] * count + heads[forward])
    other = np.sort(heads[back] * count + tails[back])
    paired = 2 * len(one) == len(tails) and np.array_equal(one, other)
    return bool(paired and (one[1:] != one[:-1]).all())


def _welded(points: np.ndarray, step: float) -> np.ndarray:
    """The vertices that share their place with another, found through a hash of the place."""
    whole = np.rint(points / step).astype(np.int64)
    keys = whole @ np.array([1, 2**24, 0x5851F42D4C957F2D])
    ordered = np.sort(keys)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(np.isin(keys, twice)) if twice.size else np.empty(0, int)


def _flat(mesh: Mesh, step: float) -> np.ndarray:
    """The faces whose height is under a quarter of the lattice's step."""
    diagonal = np.linalg.norm(np.diff(mesh.bounds, axis=0))
    suspects = np.flatnonzero(mesh.sizes <= step * diagonal / 8)
    corners = mesh.vertices[mesh.faces[suspects], :3]
    longest = np.linalg.norm(corners - corners[:, (1, 2, 0)], axis=2).max(axis=1, initial=0)
    return np.asarray(suspects[mesh.sizes[suspects] <= step * longest / 8])
