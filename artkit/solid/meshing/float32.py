"""Make a mesh survive being stored, and prove that it will.

STL has no topology: a reader welds the corners that are equal as 32-bit floats. So vertices are
first snapped to a lattice that those floats hold exactly, and the mesh is judged as it then is.
"""

from functools import partial

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.crossings import faces_near, untangled
from artkit.geometry.mesh import Mesh
from artkit.geometry.sheets import doubtful_faces
from artkit.machine import in_parallel, together

_ROUNDS = 36
_LONGEST_MOVE = 0.08  # Millimeters.
_BATCH = 2**16
_TURNS = np.array([(0, 1, 2), (1, 2, 0), (2, 0, 1)])
# Readers work out a normal from a face's first corner, in 32-bit floats. Under these sines of
# that corner's angle they get it wrong; a face square to an axis needs only the right sign.
_LEAST_SINE, _LEAST_SINE_IF_SQUARE = 2e-4, 1e-6


def _step(mesh: Mesh) -> float:
    return float(2.0 ** (np.ceil(np.log2(np.abs(mesh.bounds).max() * 1.001)) - 23))


def uncrossed(mesh: Mesh) -> Mesh:
    """`snapped`, and with the slivers parted that rounding has pushed through each other."""
    mesh = _on_lattice(mesh, np.arange(len(mesh.faces)))
    _ = mesh.sizes  # Found once, before two threads ask for them.
    among = together(partial(doubtful_faces, mesh), partial(_verify, mesh))[0]
    for _ in range(4):
        if (parted := untangled(mesh, _LONGEST_MOVE, _step(mesh), among)) is mesh:
            break
        before, mesh = mesh, _on_lattice(parted, _faces_at(parted.faces, _moved(mesh, parted)))
        among = faces_near(mesh, mesh.vertices[_moved(before, mesh)], _LONGEST_MOVE)
    return mesh


def _moved(before: Mesh, after: Mesh) -> np.ndarray:
    x, y, z = (before.vertices != after.vertices).T[:3]
    return np.asarray(x | y | z)


def _faces_at(faces: np.ndarray, marked: np.ndarray) -> np.ndarray:
    a, b, c = marked.take(faces).T
    return np.flatnonzero(a | b | c)


def snapped(mesh: Mesh, closed: bool = True) -> Mesh:
    """The mesh on the lattice, with its corners apart and no face flat. Raises if it is broken."""
    mesh = _on_lattice(mesh, np.arange(len(mesh.faces)))
    if closed:
        _verify(mesh)
    return mesh


def _verify(mesh: Mesh) -> None:
    volume, is_watertight = together(lambda: mesh.volume, lambda: is_closed(mesh))
    if not is_watertight:
        raise _broken("is not watertight")
    if volume <= 0:
        raise _broken("is inside out")


def _on_lattice(mesh: Mesh, suspects: np.ndarray) -> Mesh:
    """Only the `suspects` among its faces may be flat."""
    step = _step(mesh)
    points = np.ascontiguousarray(np.rint(mesh.vertices[:, :3] / step) * step)
    low, high = Mesh(points, mesh.faces).bounds
    random, faces = np.random.default_rng(0), mesh.faces.copy()
    for attempt in range(_ROUNDS):
        batches = np.array_split(suspects, len(suspects) // _BATCH + 1)
        flat = np.concatenate(in_parallel(lambda batch: _flat(points, faces, batch, step), batches))
        crowded = np.union1d(_welded(points, step), faces[flat])
        if not crowded.size:
            break
        # A nudge of some millionths of the size, within any side of the box that they lie in.
        near, most = points[crowded], int(4 * 1.2**attempt)
        free = ((near > low) & (near < high)) | (attempt >= 2 * _ROUNDS // 3)
        nudge = random.integers(-most, most + 1, near.shape) * step
        points[crowded] = np.clip(near + nudge * free, low, high)
        moved = np.zeros(len(points), bool)
        moved[crowded] = True
        suspects = _faces_at(faces, moved)
    else:
        raise _broken("has corners too close to tell apart")
    return mesh.with_same_shells(np.column_stack([points, mesh.vertices[:, 3:]]), faces)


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
    # A mesh's edges come nearly in order, which the stable sort makes use of.
    one = np.sort(tails[forward] * count + heads[forward], kind="stable")
    other = np.sort(heads[back] * count + tails[back], kind="stable")
    paired = 2 * len(one) == len(tails) and np.array_equal(one, other)
    return bool(paired and (one[1:] != one[:-1]).all())


def _welded(points: np.ndarray, step: float) -> np.ndarray:
    """The vertices that share their place with another, found through a hash of the place."""
    whole = np.rint(points / step).astype(np.int64)
    keys = whole @ np.array([1, 2**24, 0x5851F42D4C957F2D])
    ordered = np.sort(keys)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(np.isin(keys, twice)) if twice.size else np.empty(0, int)


def _flat(points: np.ndarray, faces: np.ndarray, which: np.ndarray, step: float) -> np.ndarray:
    """Those of the faces that are too flat. Each is turned to begin at its widest corner."""
    corners = faces.take(which, axis=0)
    a, b, c = (points.take(corner, axis=0) for corner in corners.T)
    lengths = np.sqrt([np.einsum("ij,ij->i", side, side) for side in (b - c, c - a, a - b)])
    turns = _TURNS.take(lengths.argmax(axis=0), axis=0) + 3 * np.arange(len(which))[:, None]
    faces[which] = corners.take(turns)
    normal = np.cross(b - a, c - a)
    height = np.sqrt(np.einsum("ij,ij->i", normal, normal)) / (lengths.max(axis=0) + 1e-300)
    sine = height * lengths.max(axis=0) ** 2 / (lengths.prod(axis=0) + 1e-300)
    least = np.where(np.count_nonzero(normal, axis=1) == 1, _LEAST_SINE_IF_SQUARE, _LEAST_SINE)
    return np.asarray(which[(height <= step / 4) | (sine < least)])
