"""What happens to a sheet when the on areas are cut out of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from artkit.picture.drawing import Drawing, rings

_FACING = 0.9  # Two edges bound a web if each lies within this cosine of straight across it.


@dataclass(frozen=True)
class CutReport:
    cutouts: int
    loose_pieces: int
    narrowest_web_mm: float | None


def cut_report(drawing: Drawing) -> CutReport:
    """Without a border, the drawing is cut from the middle of a larger sheet."""
    sheet = drawing.ground.area
    if not drawing.has_border:
        sheet = sheet.buffer(max(drawing.size), join_style="mitre")
    pieces = shapely.get_parts(sheet.difference(drawing.cut))
    held = pieces[shapely.area(shapely.envelope(pieces)).argmax()]
    web = _narrowest_web(held, drawing.cell / 2, min(drawing.size))
    cutouts = int((~shapely.is_empty(shapely.get_parts(drawing.cut))).sum())
    return CutReport(cutouts, len(pieces) - 1, None if web is None else round(web, 3))


def _narrowest_web(material: Any, reach: float, most: float) -> float | None:
    """Look for facing edges ever further apart, through ever fewer points."""
    from scipy.spatial import KDTree

    loops = [np.concatenate([ring, ring[:1]]) for ring in rings(material)]
    travelled = [np.append(0, np.cumsum(np.hypot(*np.diff(loop, axis=0).T))) for loop in loops]
    while reach < 2 * most:
        spots, ways = [], []
        for loop, lengths in zip(loops, travelled, strict=True):
            at = np.linspace(0, lengths[-1], int(6 * lengths[-1] / reach) + 8, endpoint=False)
            spots.append(np.column_stack([np.interp(at, lengths, side) for side in loop.T]))
            ways.append(np.roll(spots[-1], -1, axis=0) - np.roll(spots[-1], 1, axis=0))
        points, inward = np.concatenate(spots), np.concatenate(ways)[:, ::-1] * (-1, 1)
        inward /= np.maximum(np.hypot(*inward.T), 1e-12)[:, None]
        one, other = KDTree(points).query_pairs(reach, output_type="ndarray").T
        gap = points[other] - points[one]
        width = np.hypot(*gap.T)
        ahead, back = (gap * inward[one]).sum(axis=1), -(gap * inward[other]).sum(axis=1)
        facing = np.minimum(ahead, back) > _FACING * width
        if facing.any():
            return float(((ahead + back) / 2)[facing][width[facing].argmin()])
        reach *= 2
    return None
