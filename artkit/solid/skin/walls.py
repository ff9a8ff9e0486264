"""How deep an engraving may go without weakening a wall."""

from dataclasses import dataclass

import numpy as np

from artkit.domains.surface.cells import Cells
from artkit.domains.surface.points import Points
from artkit.geometry.mesh import dot, unit
from artkit.geometry.nearness import Nearness
from artkit.solid.skin.bare import inside_of

SHALLOWEST = 0.15  # Millimeters. A groove that is shallower would not show.
_SPARE = 0.02
_SOFTNESS = 0.05  # Millimeters of depth over which a step in the room is eased.


@dataclass(frozen=True, eq=False)
class Room:
    """For each cell: the `depths` that a groove may have, and whether it lies on a thin wall's
    rim."""

    depths: np.ndarray
    rims: np.ndarray


def room_to_engrave(
    cells: Cells, near: Nearness, bare: np.ndarray, depth: float, wall: float
) -> Room:
    """What is left of a wall is at least `wall` thick. Its two sides share the rest, unless one of
    them is `bare`, or the outside needs it all."""
    face_normals, far = cells.mesh.normals, 2 * depth + wall + _SPARE
    lengths, faces = near.first_hits(cells.places - 1e-3 * cells.normals, -cells.normals, far)
    thin = np.flatnonzero(faces >= 0)
    spare = np.maximum(lengths[thin] - wall - _SPARE, 0)
    behind = cells.places[thin] - lengths[thin, None] * cells.normals[thin]

    def behind_is(marks: np.ndarray) -> np.ndarray:
        values = np.column_stack([np.ones(len(marks)), marks])
        sums = cells.close_by.blend(values, behind, face_normals[faces[thin]])[0]
        return np.asarray(sums[:, 1] > 0.99 * sums[:, 0] - 1e-9)

    shares = np.where(behind_is(bare), 1, 0.5)
    if (
        (tight := (spare > 0) & (spare * shares < min(0.3, depth))).mean() > 0.05
        if len(thin)
        else 0
    ):
        inside = inside_of(cells.sites)
        shares[tight & behind_is(inside) & ~inside[thin]] = 1
        shares[tight & inside[thin] & behind_is(~inside)] = 0
    depths = np.full(len(cells.places), depth)
    depths[thin] = np.minimum(spare * shares, depth)
    return Room(_eased(cells, depths, depth), _rims(cells, near, lengths, depth, wall))


def _eased(cells: Cells, depths: np.ndarray, most: float) -> np.ndarray:
    """A soft least over each cell's surroundings, so that a groove's floor has no steps."""
    if depths.min() >= most:
        return depths
    softness = max(_SOFTNESS, most / 20)
    points = Points(cells.places, cells.normals, 3.5 * cells.pitch)
    values = np.column_stack([np.ones(len(depths)), np.exp(-depths / softness)])
    sums = points.blend(values, cells.places, cells.normals)[0]
    return np.asarray(np.minimum(depths, -softness * np.log(sums[:, 1] / sums[:, 0])))


def _rims(
    cells: Cells, near: Nearness, lengths: np.ndarray, depth: float, wall: float
) -> np.ndarray:
    """A cell lies on a rim if the object runs on beneath it, but is a narrow wall just there. A
    groove across that would be a notch."""
    widest, probe = max(2 * wall + depth, 2.5), np.minimum(depth + 0.5, 0.6 * lengths)
    rows = np.flatnonzero(lengths > wall)
    starts = cells.places[rows] - probe[rows, None] * cells.normals[rows]
    away, faces, _ = near.nearly_closest(starts)
    ways = cells.mesh.normals[faces]
    beside = (away < widest / 2) & (np.abs(dot(ways, cells.normals[rows])) < 0.75)
    rows, starts, away, ways = rows[beside], starts[beside], away[beside], unit(ways[beside])
    across, faces = near.first_hits(starts, -ways, widest)
    rows = rows[(away + across < widest) & (dot(cells.mesh.normals[faces], ways) < -0.7)]
    # The flank of a knurl looks along its wall too, but the wall as a whole faces outward there.
    places, normals = cells.places[rows], cells.normals[rows]
    around = Points(cells.places, cells.normals, widest, 2)
    mean = unit(around.blend(cells.normals * cells.areas[:, None], places, normals)[0])
    through = near.first_hits(places - 0.05 * normals, -mean, 1.5 * widest)[1] >= 0
    rims = np.zeros(len(lengths), bool)
    rims[rows] = ~through | (dot(mean, normals) > 0.9)
    return rims
