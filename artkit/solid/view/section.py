"""Cut a solid open, to show what is inside it."""

from dataclasses import replace

import numpy as np
from manifold3d import Manifold

from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import joined
from artkit.solid.build import Built
from artkit.solid.view.camera import way


def cut_open(
    built: Built, section: str | float, azimuth: float, bounds: np.ndarray
) -> tuple[Built, np.ndarray | None]:
    """Without the half, the quarter or that share of its `bounds` that is nearest to the camera;
    and which of the faces of its parts, joined, lie in the cut."""
    if section in ("none", 0) or not built.closed:
        return built, None
    toward = way(azimuth, 0)[:2]
    middle, box = bounds.mean(axis=0), bounds + np.array([[-1], [1]])
    axes = [0, 1] if section == "quarter" else [int(np.abs(toward).argmax())]
    for axis in axes:
        if isinstance(section, float):
            middle[axis] += np.sign(toward[axis]) * (0.5 - section) * np.ptp(bounds[:, axis])
        box[int(toward[axis] < 0), axis] = middle[axis]
    away = Manifold.cube(tuple(box[1] - box[0])).translate(tuple(box[0]))
    parts = tuple(from_manifold(to_manifold(part) - away) for part in built.parts)
    if not all(len(part.faces) for part in parts):
        return built, None
    mesh = joined(parts)
    in_plane = np.abs(mesh.vertices[:, axes] - middle[axes]) < 1e-7
    return replace(built, parts=parts), np.asarray(in_plane[mesh.faces].all(axis=1).any(axis=1))
