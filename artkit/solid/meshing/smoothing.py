"""Laplacian smoothing on the torus: plain, or in Taubin's form (1995), which does not shrink."""

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh
from artkit.solid.meshing.surface import MARGIN, TorusSurface

MOST_MOVE = MARGIN - 0.8  # Any further, and the overhang could pull back inside the box.
_STEPS = {"laplacian": (0.5, 0.5), "taubin": (0.5, -0.53)}
_LEAST_AREA = 0.04  # Of what a face had; under this it counts as crushed.


def smooth(surface: TorusSurface, passes: int, smoother: str) -> np.ndarray:
    """How far each original vertex moves."""
    count = len(surface.originals)
    tails, heads = surface.mesh.edges()
    is_original = np.zeros(len(surface.twins), bool)
    is_original[surface.originals] = True
    heads, tails = heads[is_original[tails]], tails[is_original[tails]]
    rows = surface.twins.astype(np.int32)[tails]
    weights = (1 / np.bincount(rows, minlength=count)).astype(np.float32)[rows]
    mean = scipy.sparse.csr_array((weights, (rows, heads)), shape=(count, len(surface.twins)))
    start = surface.mesh.vertices
    # Neighbors across a seam are copies, so their offsets are right as they are.
    pull = mean @ start - start[surface.originals] * (mean @ np.ones(len(start)))[:, None]
    pull = pull.astype(np.float32)
    mean = scipy.sparse.csr_array(
        (mean.data, surface.twins.astype(np.int32)[mean.indices], mean.indptr), shape=(count, count)
    )
    moves = np.zeros((count, 3), np.float32)
    for index in range(passes):
        moves += np.float32(_STEPS[smoother][index % 2]) * (mean @ moves + pull - moves)
        np.clip(moves, -MOST_MOVE, MOST_MOVE, out=moves)
    return uncrushed(surface, moves, np.zeros_like(moves))


def uncrushed(surface: TorusSurface, moves: np.ndarray, safe: np.ndarray) -> np.ndarray:
    """Take back toward `safe` the moves that crush or turn over a face.

    Without this, specks would shrink to points and thin necks to lines.
    """
    before = surface.displaced(safe)
    faces = surface.twins[before.faces]
    suspects = np.arange(len(faces))
    share = np.ones(len(moves), np.float32)
    while True:
        trial = safe + share[:, None] * (moves - safe)
        after = Mesh(surface.displaced(trial).vertices, before.faces.take(suspects, axis=0))
        kept = np.einsum("ij,ij->i", after.areas, before.areas.take(suspects, axis=0))
        crushed = np.zeros(len(moves), bool)
        crushed[faces[suspects[kept < _LEAST_AREA * before.sizes[suspects] ** 2]]] = True
        if not crushed.any():
            return np.asarray(trial)
        share[crushed] = np.maximum(share[crushed] - 0.25, 0)
        touched = crushed[faces]
        suspects = np.flatnonzero(touched[:, 0] | touched[:, 1] | touched[:, 2])
