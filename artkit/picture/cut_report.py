"""What happens to a sheet when the on areas are cut out of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
import shapely

from artkit.errors import counted, figure
from artkit.geometry.curves.areas import polygons
from artkit.picture.cutting import LEAST_OPENING, LEAST_WEB, CutSheet, too_narrow
from artkit.picture.drawing import Drawing, loops

_FACING = 0.9  # Two edges bound a web if each lies within this cosine of straight across it.


@dataclass(frozen=True)
class CutReport:
    """`for_cutting` says that the file holds cutting lines. If it does not, these are the figures
    of a cutter that follows every outline of the on areas, and any edge of the sheet."""

    cutouts: int
    loose_pieces: int
    narrowest_web_mm: float | None
    for_cutting: bool = False
    bridges: int = 0
    dropped_openings: int = 0
    narrow_openings: int = 0
    doubled_mm: float = 0.0


def sheet_report(sheet: CutSheet) -> CutReport:
    """Webs are as they are left once the kerf has burnt away."""
    held, *loose = sheet.pieces
    web = _narrowest_web(held, sheet.drawing.cell / 2, min(sheet.drawing.size))
    web = None if web is None else round(max(web - sheet.kerf, 0), 3)
    openings = len(polygons(sheet.openings))
    return CutReport(openings, len(loose) + sheet.hanging, web, True, sheet.bridges, sheet.dropped)


def thin_webs(sheet: CutSheet) -> np.ndarray:
    """Where the piece may burn through: one place in each square of 5 mm."""
    middles, widths = _webs(sheet.pieces[0], 1.1 * (LEAST_WEB + sheet.kerf))
    middles = middles[widths - sheet.kerf < LEAST_WEB]
    return np.asarray(middles[np.unique(middles // 5, axis=0, return_index=True)[1]])


def cut_warnings(report: CutReport) -> list[str]:
    warnings = []
    if report.dropped_openings > report.cutouts:
        warnings.append("Most of its openings are too narrow to cut. Raise look.width.")
    if report.loose_pieces:
        warnings.append(
            f"{counted(report.loose_pieces, 'piece')} of the sheet would fall out. "
            "Hold them with look.bridges=1.5mm."
        )
    if report.narrowest_web_mm is not None and report.narrowest_web_mm < LEAST_WEB:
        warnings.append(
            f"A web {figure(report.narrowest_web_mm, 2)} mm wide may burn through. Raise "
            "look.width, or try another seed."
        )
    return warnings


def drawing_report(drawing: Drawing, shows_ground: bool) -> CutReport:
    """A file with no line round it is cut from the middle of a larger sheet."""
    sheet, doubled = drawing.ground.area, 0.0
    if not (drawing.has_border or shows_ground):
        sheet = sheet.buffer(max(drawing.size), join_style="mitre")
    elif not drawing.has_border:
        doubled = round(sheet.exterior.intersection(drawing.cut).length, 1)
    pieces, openings = polygons(sheet.difference(drawing.cut)), polygons(drawing.cut)
    web = None
    if len(pieces):
        held = pieces[shapely.area(shapely.envelope(pieces)).argmax()]
        web = _narrowest_web(held, drawing.cell / 2, min(drawing.size))
    return CutReport(
        len(openings),
        max(len(pieces) - 1, 0),
        None if web is None else round(web, 3),
        narrow_openings=int(too_narrow(openings, LEAST_OPENING).sum()),
        doubled_mm=doubled,
    )


def _narrowest_web(material: Any, reach: float, most: float) -> float | None:
    """Look for facing edges ever further apart, through ever fewer points."""
    while reach < 2 * most:
        if len(widths := _webs(material, reach)[1]):
            return float(widths[0])
        reach *= 2
    return None


def _webs(material: Any, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The middles and the widths of those that are under `reach` wide, the narrowest first."""
    spots, ways = [], []
    for loop in loops(material):
        lengths = np.append(0, np.cumsum(np.hypot(*np.diff(loop, axis=0).T)))
        at = np.linspace(0, lengths[-1], int(6 * lengths[-1] / reach) + 8, endpoint=False)
        spots.append(np.column_stack([np.interp(at, lengths, side) for side in loop.T]))
        ways.append(np.roll(spots[-1], -1, axis=0) - np.roll(spots[-1], 1, axis=0))
    points, inward = np.concatenate(spots), np.concatenate(ways)[:, ::-1] * (-1, 1)
    inward /= np.maximum(np.hypot(*inward.T), 1e-12)[:, None]
    tree = scipy.spatial.KDTree(points, balanced_tree=False)
    one, other = tree.query_pairs(reach, output_type="ndarray").T
    gap = points[other] - points[one]
    width = np.hypot(*gap.T)
    ahead, back = (gap * inward[one]).sum(axis=1), -(gap * inward[other]).sum(axis=1)
    rows = np.flatnonzero(np.minimum(ahead, back) > _FACING * width)
    rows = rows[np.argsort(width[rows], kind="stable")]
    return points[one[rows]] + gap[rows] / 2, (ahead + back)[rows] / 2
