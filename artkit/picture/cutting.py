"""Turn a drawing into the lines that a laser cuts, in the order that it should cut them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from artkit.geometry.curves.areas import polygons
from artkit.geometry.ties import symmetric_ties
from artkit.picture.drawing import Drawing, Ink, loops
from artkit.picture.palettes import rgba
from artkit.picture.routes import routed
from artkit.picture.scene import Overlay

LEAST_OPENING = 0.3  # Millimeters. In a narrower one the two cuts run together and only scorch.
LEAST_WEB = 0.4  # A narrower one may burn through.
_TOLERANCE = 0.005  # How far a written line may stray from the true one.
HAIRLINE = 0.02  # Drivers cut, and do not engrave, a stroke of a thousandth of an inch or less.
_NOTHING = shapely.Polygon()


@dataclass(frozen=True, eq=False)
class CutSheet:
    """Shapes as the beam's center follows them. The first of `pieces` is the one to keep. The kerf
    burns so many `hanging` parts off that."""

    drawing: Drawing
    outline: Any
    openings: Any
    pieces: list[Any]
    kerf: float
    bridges: int
    dropped: int
    hanging: int

    def lines(self) -> Drawing:
        """Nothing is cut free before what lies inside it, since a free piece may shift or drop."""
        held, *loose = self.pieces
        inmost_first = sorted(
            (loop for piece in loose for loop in loops(piece)),
            key=lambda loop: shapely.Polygon(loop).area,
        )
        shift, layers = self.kerf / 2, []
        for name, color, lines in (
            ("loose", "#00c000", inmost_first),
            ("on", "#ff0000", routed(loops(held)[1:])),
            ("border", "#0000ff", loops(self.outline)),
        ):
            if lines:
                layers.append(Ink(name, rgba(color), _NOTHING, lines=[n + shift for n in lines]))
        width, height = self.drawing.size
        size = (width + self.kerf, height + self.kerf)
        return replace(self.drawing, size=size, inks=layers, has_border=False, stroke=HAIRLINE)

    def filled(self) -> Drawing:
        """The piece as it will look."""
        kept = replace(self.drawing.ground, area=self.pieces[0])
        return replace(self.drawing, ground=kept, inks=[], has_border=False)


def too_narrow(openings: np.ndarray, width: float) -> np.ndarray:
    """Which polygons have no room anywhere for a disc that wide."""
    narrow = shapely.area(openings) < width * shapely.length(openings) / 2  # Else it is plain.
    narrow[narrow] = shapely.is_empty(shapely.buffer(openings[narrow], -width / 2))
    return np.asarray(narrow)


def cut_sheet(drawing: Drawing, overlay: Overlay) -> CutSheet:
    look = overlay.look
    outline = drawing.ground.area.buffer(look.kerf / 2, join_style="mitre")
    drawn = polygons(shapely.simplify(drawing.cut, _TOLERANCE / 5))
    openings = _cuttable(drawn, look.kerf)
    dropped = int(too_narrow(drawn, LEAST_OPENING + 4 * _TOLERANCE + look.kerf).sum())
    pieces, bridges = _pieces(outline, openings), 0
    # The beam takes half of its kerf from each side of a web, and then a thread holds nothing.
    held = _held_together(pieces, (look.kerf + min(look.bridges, LEAST_WEB)) / 2)
    if look.bridges and len(held) > 1:
        ties = shapely.linestrings(_bridges(held, drawing, overlay))
        bands = shapely.union_all(shapely.buffer(ties, (look.bridges + look.kerf) / 2))
        openings = _cuttable(polygons(openings.difference(bands)), 0)
        pieces, bridges = _pieces(outline, openings), len(polygons(bands))
    hanging = len(_held_together(pieces[:1], look.kerf / 2)) - 1
    return CutSheet(drawing, outline, openings, pieces, look.kerf, bridges, dropped, hanging)


def _held_together(pieces: list[Any], by: float) -> list[Any]:
    """The parts that they fall into once they are pared down `by` so much. The crumbs that are left
    of a web do not count."""
    found = []
    for piece in pieces:
        parts = polygons(piece.buffer(-by, quad_segs=4)) if by else np.array([piece])
        parts = parts[~too_narrow(parts, LEAST_WEB / 2)]
        found += list(parts) if len(parts) > 1 else [piece]
    return found


def _cuttable(openings: np.ndarray, kerf: float) -> Any:
    """Half the kerf smaller, and without whatever part is too narrow. Corners stay sharp, but for
    the tips of thin spikes."""
    radius = LEAST_OPENING / 2 + 2 * _TOLERANCE
    cores = shapely.buffer(openings, -radius - kerf / 2, quad_segs=16)
    regrown = shapely.buffer(cores, radius + _TOLERANCE / 5, join_style="mitre", mitre_limit=1.5)
    inside = shapely.buffer(openings, -kerf / 2, quad_segs=16) if kerf else openings
    parts = polygons(shapely.intersection(regrown, inside))
    # Openings that touch in a point would make a line cross itself, so each gives way a hair.
    parts = polygons(shapely.buffer(parts, -1e-4, join_style="mitre"))
    parts = parts[~too_narrow(parts, LEAST_OPENING + _TOLERANCE)]
    return shapely.simplify(shapely.multipolygons(parts), _TOLERANCE / 2)


def _pieces(outline: Any, openings: Any) -> list[Any]:
    pieces = polygons(outline.difference(openings) if not shapely.is_empty(openings) else outline)
    return list(pieces[np.argsort(-shapely.area(shapely.envelope(pieces)), kind="stable")])


def _bridges(pieces: list[Any], drawing: Drawing, overlay: Overlay) -> np.ndarray:
    step = drawing.cell / 2
    points, labels = shapely.get_coordinates(shapely.segmentize(pieces, step), return_index=True)
    extent = np.multiply(overlay.growth.cells.shape[::-1], overlay.look.repeat)
    corner = (drawing.size - extent * drawing.cell) / 2

    def images(ends: np.ndarray) -> np.ndarray:
        cells = (ends - corner) / drawing.cell
        found = overlay.growth.images(cells, extent, overlay.look.mirror) * drawing.cell + corner
        return _spaced(np.concatenate([ends[None], found]), 3 * overlay.look.bridges)

    return symmetric_ties(points, labels, images, min(step, overlay.look.bridges / 3))


def _spaced(ties: np.ndarray, least: float) -> np.ndarray:
    """A round shape has so many turns alike that their bridges would close its opening."""
    middles, kept = ties.mean(axis=1) @ (1, 1j), [0]
    if len(np.unique(middles[np.abs(middles - middles[0]) < 2 * least].round(2))) < 5:
        return ties
    for row, middle in enumerate(middles):
        kept += [row] * bool(np.abs(middles[kept] - middle).min() > least)
    return np.asarray(ties[kept])
