"""A periodic field as a closed block, in cells: march, smooth, clip to the box and cap."""

import numpy as np

from artkit.geometry.mesh import Mesh, joined
from artkit.machine import require_memory
from artkit.solid.meshing.caps import capped_volume
from artkit.solid.meshing.clip import clip_to_box
from artkit.solid.meshing.smoothing import MOST_MOVE, smooth, uncrushed
from artkit.solid.meshing.surface import TorusSurface, torus_surface
from artkit.solid.meshing.thin_layers import without_thin_layers

_BYTES_A_VERTEX = 900
_MOST_OFFSET = 0.3  # Cells.


def open_surface(
    field: np.ndarray,
    passes: int,
    smoother: str,
    volume: float | None = None,
    sides: np.ndarray | None = None,
) -> Mesh:
    """The smoothed zero level inside the box, offset if need be to enclose `volume` cells.

    `sides` are points through which the solid will be cut, square to each axis.
    """
    cells = field > 0
    vertices = sum(np.count_nonzero(cells != np.roll(cells, 1, axis)) for axis in range(3))
    require_memory(_BYTES_A_VERTEX * int(vertices), "size", "Use a smaller size, or larger radii.")
    surface = torus_surface(field, interpolate=passes > 0)
    size = field.shape[::-1]
    if not passes or not len(surface.originals):
        return clip_to_box(surface.mesh, size)
    moves = smooth(surface, passes, smoother)
    clipped = clip_to_box(surface.displaced(moves), size)
    for _ in range(0 if volume is None else 3):
        missing = (volume or 0) - capped_volume(clipped, size, bool(cells.flat[0]))
        if abs(missing) < 0.005 * min(volume or 0, cells.size - (volume or 0)):
            break
        offset = np.clip(missing / max(clipped.sizes.sum(), 1e-9), -_MOST_OFFSET, _MOST_OFFSET)
        moves = _inflated(surface, moves, float(offset))
        clipped = clip_to_box(surface.displaced(moves), size)
    if sides is not None and (flush := without_thin_layers(surface, moves, sides)) is not None:
        clipped = clip_to_box(surface.displaced(flush), size)
    return clipped


def _inflated(surface: TorusSurface, moves: np.ndarray, offset: float) -> np.ndarray:
    normals = surface.displaced(moves).vertex_normals()[surface.originals]
    return uncrushed(surface, np.clip(moves + offset * normals, -MOST_MOVE, MOST_MOVE), moves)


def wall_surface(
    distance: np.ndarray, thickness: float, passes: int, smoother: str, sides: np.ndarray
) -> Mesh:
    """Both sides of a wall along the zero level. Each is a level of its own, so the wall may be
    thinner than marching cubes could resolve."""
    outer = open_surface(distance + thickness / 2, passes, smoother, sides=sides)
    inner = open_surface(distance - thickness / 2, passes, smoother)
    return joined([outer, inner.flipped()])
