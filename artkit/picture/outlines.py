"""Trace a scene into closed outlines and pen lines, in millimeters, with y running down."""

from dataclasses import dataclass, field
from functools import reduce
from math import ceil
from typing import Any

import contourpy
import numpy as np
import shapely

from artkit.errors import ArtkitError
from artkit.machine import require_memory
from artkit.picture.hatching import check_length, hatch
from artkit.picture.palettes import outline_color, ramp, two_tones
from artkit.picture.sampling import Window
from artkit.picture.scene import Coat, Scene

_STYLES = ("flat", "outline", "bands")
_DEFAULT_WIDTH = 200.0
_HAIR = 1e-4  # Cells.


@dataclass(frozen=True, eq=False)
class Ink:
    """One layer of a drawing: an area in one color, and any lines that a pen fills it with."""

    name: str
    color: np.ndarray
    area: Any
    opacity: float = 1.0
    blend: str = "normal"
    lines: list[np.ndarray] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Drawing:
    """`ground` covers the whole piece. `cut` is what a cutter takes out of it."""

    size: tuple[float, float]
    cell: float
    ground: Ink
    inks: list[Ink]
    cut: Any
    has_border: bool


def rings(area: Any) -> list[np.ndarray]:
    """Each ring once, not closed by a repeated point. Holes wind against their outlines."""
    polygons = shapely.get_parts(area)
    polygons = shapely.orient_polygons(polygons[shapely.get_type_id(polygons) == 3])
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygons)]


class _Tracer:
    """Samples one coat's arrays finely over the whole drawing, and follows their levels."""

    def __init__(self, coat: Coat, tile: tuple[float, float], ground: Coat) -> None:
        look, sides = ground.look, ground.growth.cells.shape[::-1]
        self.cell = tile[0] / coat.growth.cells.shape[1]
        self._crisp = look.edges == "crisp"
        fine = int(np.clip(ceil(20 / coat.growth.feature), 2, 5))
        count = (2 if self._crisp else fine) ** 2 * np.prod(sides) * np.prod(look.repeat)
        require_memory(90 * int(count), "look.repeat", "Use fewer, or a smaller size.")
        self._axes, spots = [], []
        for side, copies, length in zip(sides, look.repeat, tile, strict=True):
            if self._crisp:  # Two samples a cell, just inside its borders.
                along = (np.arange(side * copies)[:, None] + (_HAIR, 1 - _HAIR)).ravel() / side
            else:
                along = np.arange(fine * side * copies + 1) / (fine * side)
            mirrored = 1 - np.abs(along % 2 - 1)
            spots.append(mirrored if look.mirror else along - np.ceil(along - 1).clip(0))
            along[[0, -1]] = 0, copies
            self._axes.append(along * length)
        self._spots = spots

    def read(self, coat: Coat, name: str) -> np.ndarray:
        window = Window(self._spots[0], self._spots[1], coat.growth.wraps)
        if self._crisp and name == "field":
            return window.nearest(coat.growth.cells) - np.float32(0.5)
        values = getattr(coat.growth, name)
        return window.nearest(values) if self._crisp else window.smooth(values)

    def _generator(self, values: np.ndarray) -> Any:
        x, y = self._axes
        return contourpy.contour_generator(x, y, values, fill_type="OuterOffset")

    def between(self, values: np.ndarray, low: float, high: float = np.inf) -> Any:
        points, offsets = self._generator(values).filled(low, high)
        loops = (np.split(part, ends[1:-1]) for part, ends in zip(points, offsets, strict=True))
        area = shapely.MultiPolygon([(outer, holes) for outer, *holes in loops])
        return area if area.is_valid else shapely.make_valid(area, method="structure")

    def levels(self, values: np.ndarray, step: float) -> list[np.ndarray]:
        generator = self._generator(values)
        return [line for at in np.arange(step, values.max(), step) for line in generator.lines(at)]


def trace(scene: Scene) -> Drawing:
    first, look = scene[0], scene[0].look
    height, width = first.growth.cells.shape
    tile = (look.width or _DEFAULT_WIDTH, (look.width or _DEFAULT_WIDTH) * height / width)
    size = (tile[0] * look.repeat[0], tile[1] * look.repeat[1])
    piece = shapely.box(0, 0, *size)
    if look.piece == "disc":
        piece = piece.centroid.buffer(min(size) / 2, quad_segs=180)
    # A round piece needs some margin, or the outlines would run along its edge and be cut twice.
    margin = look.border or (min(size) / 25 if look.piece == "disc" else 0)
    inside = piece.buffer(-margin, join_style="mitre") if margin else None
    if inside is not None and inside.is_empty:
        raise ArtkitError("look.border: it covers the whole piece. Make it thinner.")

    swaps = [coat for coat in scene[1:] if coat.blend == "xor"]
    if scene[1 : 1 + len(swaps)] != swaps or any(
        c.opacity < 1 or look.style != "flat" for c in swaps
    ):
        raise ArtkitError(
            "layers: in a vector file, xor layers must be opaque and lie directly on a flat "
            "pattern. Reorder them, or write a PNG."
        )
    inks = []
    for number, coat in enumerate([first, *scene[1 + len(swaps) :]]):
        if coat.look.style not in _STYLES:
            raise ArtkitError(
                f"look.style: a vector file cannot show {coat.look.style}. "
                f"Accepted: {', '.join(_STYLES)}."
            )
        prefix = f"layer{number}-" if number else ""
        inks += _inks(
            _Tracer(coat, tile, first), coat, [] if number else swaps, first, prefix, inside, tile
        )
    ground = Ink("off", two_tones(look)[0] * np.array([1, 1, 1, not look.clear], bool), piece)
    cut = inks[(look.bands - 1) // 2 if look.style == "bands" and not look.clear else 0].area
    return Drawing(size, tile[0] / width, ground, inks, cut, inside is not None)


def _inks(
    tracer: _Tracer,
    coat: Coat,
    swaps: list[Coat],
    ground: Coat,
    prefix: str,
    inside: Any,
    tile: tuple[float, float],
) -> list[Ink]:
    look, pen = coat.look, ground.look

    def swapped(name: str) -> np.ndarray:
        """Exclusive or, of signed fields: as near to zero as the nearer of the two."""
        fields = (tracer.read(each, name) for each in (coat, *swaps))
        return reduce(
            lambda a, b: np.minimum(abs(a), abs(b)) * np.where((a > 0) ^ (b > 0), 1, -1), fields
        )

    areas = []
    if look.style == "flat":
        areas.append(("on", two_tones(look)[1], tracer.between(swapped("field"), 0)))
    elif look.style == "bands":
        tone, colors = (
            tracer.read(coat, "tone"),
            np.rint(255 * ramp(look, look.bands)).astype(np.uint8),
        )
        lowest = look.bands // 2 if look.clear else 0 if prefix else 1
        for band in range(lowest, look.bands):
            # Bands are stacked, so that no gap shows between them, unless a pen has to fill them.
            apart = band < look.bands - 1 and (
                pen.pen != "none" or coat.opacity < 1 or coat.blend != "normal"
            )
            low = max(band / look.bands, 0.5 * look.clear) if band else -np.inf
            area = tracer.between(tone, low, (band + 1) / look.bands if apart else np.inf)
            areas.append((f"band{band + 1}", colors[band], area))
    if coat.outline:
        line = tracer.between(tracer.read(coat, "distance"), -coat.outline / 2, coat.outline / 2)
        areas.append(("outline", outline_color(look), line))

    inks: list[Ink] = []
    for name, color, area in areas:
        area = area if inside is None else area.intersection(inside)
        lines: list[np.ndarray] = []
        if pen.pen != "none":
            check_length(area, pen.spacing)
        if pen.pen == "hatch":
            lines = hatch(
                area, tile, pen.spacing, pen.hatch_angle + 60 * len(inks) + 90 * bool(prefix)
            )
        elif pen.pen == "concentric":
            depth = swapped("distance") * tracer.cell
            lines = tracer.levels(depth if name == "on" else np.abs(depth), pen.spacing)
            if inside is not None or name != "on":
                kept = shapely.line_merge(shapely.MultiLineString(lines).intersection(area))
                lines = [shapely.get_coordinates(part) for part in shapely.get_parts(kept)]
        inks.append(Ink(prefix + name, color, area, coat.opacity, coat.blend, lines))
    return inks
