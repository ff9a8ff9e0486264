"""Turn a scene into a drawing: an ink for each color, as areas or as pen lines."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from artkit.errors import ArtkitError
from artkit.geometry.curves.areas import polygons
from artkit.picture.drawing import Drawing, Ink
from artkit.picture.hatching import check_length, hatch
from artkit.picture.inking import inset, rings_within, thin_parts
from artkit.picture.palettes import outline_color, ramp, two_tones
from artkit.picture.scene import Overlay, Scene
from artkit.picture.tracer import Tracer
from artkit.recipe.schema.look import Look

_STYLES = ("flat", "outline", "bands")
_DEFAULT_WIDTH = 200.0


def traceable(scene: Scene) -> tuple[Scene, list[str]]:
    """The scene with any shaded style made flat, and a warning for each."""
    shaded = sorted({overlay.look.style for overlay in scene} - set(_STYLES))
    flat = [
        replace(overlay, look=overlay.look.model_copy(update={"style": "flat"}))
        if overlay.look.style in shaded
        else overlay
        for overlay in scene
    ]
    fix = "For more colors, use look.style=bands."
    return flat, [
        f"Vector files cannot show the {s} style, so it is flat there. {fix}" for s in shaded
    ]


def _tile_size(look: Look, cells: tuple[int, ...]) -> tuple[float, float]:
    width = look.width or _DEFAULT_WIDTH
    return width, width * cells[1] / cells[0]


def piece_size(look: Look, cells: tuple[int, ...]) -> tuple[float, float]:
    """In millimeters, of the largest outline of its kind that fits the repeated tile."""
    width, height = np.multiply(_tile_size(look, cells), look.repeat).tolist()
    if look.piece == "hexagon":
        radius = min(width / 3**0.5, height / 2)
        return radius * 3**0.5, 2 * radius
    return (min(width, height),) * 2 if look.piece == "disc" else (width, height)


def trace(scene: Scene) -> Drawing:
    first, look = scene[0], scene[0].look
    height, width = first.growth.cells.shape
    tile = _tile_size(look, (width, height))
    size = (tile[0] * look.repeat[0], tile[1] * look.repeat[1])
    piece = shapely.box(0, 0, *size)
    if look.piece == "disc":
        piece = piece.centroid.buffer(min(size) / 2, quad_segs=180)
    elif look.piece == "hexagon":
        size = piece_size(look, (width, height))
        radius, corners = size[1] / 2, np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3)
        piece = shapely.Polygon(
            np.column_stack([corners.real, corners.imag]) * radius + np.divide(size, 2)
        )
    # Without some margin, the outlines would run along the edge and cut the piece apart.
    margin = look.border or (min(size) / 25 if look.piece == "disc" or look.cut else 0)
    inside = piece.buffer(-margin, join_style="mitre") if margin else None
    inside = piece if inside is None and look.piece == "hexagon" else inside
    if inside is not None and inside.is_empty:
        raise ArtkitError("look.border: it covers the whole piece. Make it thinner.")

    zoom = 1.0 if inside is None else _zoom_to_fit(first, tile, inside)
    swaps, overlays = _swaps_and_overlays(scene)
    inks: list[Ink] = []
    usual = look.spacing if first.growth.is_engraving else min(0.35, look.spacing / 2)
    nib = 0 if look.pen == "none" else look.nib or usual
    for number, overlay in enumerate(overlays):
        tracer = Tracer(overlay, [] if number else swaps, tile, first, size, zoom)
        for name, color, area in _areas(tracer, overlay, look, over=number > 0):
            area = area if inside is None else area.intersection(inside)
            if nib >= look.spacing:
                area, lines = _solid_lines(area, look, tile, nib, len(inks))
            else:
                trimmed = inside is not None
                lines = _pen_lines(tracer, area, look, tile, len(inks), name == "on", trimmed)
            label = f"layer{number}-{name}" if number else name
            inks.append(Ink(label, color, area, overlay.opacity, overlay.blend, lines))
    ground = Ink("off", two_tones(look)[0] * np.array([1, 1, 1, not look.clear], bool), piece)
    cut = inks[(look.bands - 1) // 2 if look.style == "bands" and not look.clear else 0].area
    return Drawing(size, zoom * tile[0] / width, ground, inks, cut, inside is not None, nib)


def _zoom_to_fit(overlay: Overlay, tile: tuple[float, float], inside: Any) -> float:
    """How much smaller art in a mask must be drawn, for the border to take none of it. A mask that
    runs on across the tile's edges is a pattern like any other."""
    stencil = overlay.growth.drawn.stencil
    is_ornament = overlay.look.piece == "hexagon" and overlay.growth.joins_as_hexagons
    if (
        stencil is None
        or is_ornament
        or max(overlay.look.repeat) > 1
        or not (art := stencil > 0.5).any()
    ):
        return 1.0
    if (
        min(shares := [(art[0] & art[-1]).mean(), (art[:, 0] & art[:, -1]).mean()]) > 0.3
        or max(shares) > 0.8
    ):
        return 1.0
    y, x = np.nonzero(art)
    cell = tile[0] / art.shape[1]
    across, down = (
        np.abs((x + 0.5) * cell - tile[0] / 2) + cell / 2,
        np.abs((y + 0.5) * cell - tile[1] / 2) + cell / 2,
    )
    left, top, right, bottom = inside.bounds
    if overlay.look.piece != "rectangle":
        return min(1.0, (right - left) / 2 / float(np.hypot(across, down).max()))
    return min(1.0, (right - left) / 2 / across.max(), (bottom - top) / 2 / down.max())


def _swaps_and_overlays(scene: Scene) -> tuple[list[Overlay], list[Overlay]]:
    """The xor layers, which become part of the first overlay's outlines; and the rest."""
    swaps = [overlay for overlay in scene[1:] if overlay.blend == "xor"]
    overlays = [scene[0], *scene[1 + len(swaps) :]]
    opaque = all(overlay.opacity == 1 for overlay in swaps)
    if swaps and not (opaque and scene[0].look.style == "flat" and swaps[-1] is scene[len(swaps)]):
        raise ArtkitError(
            "layers: in a vector file, xor layers must be opaque and lie directly on a flat "
            "pattern. Reorder them, or write a PNG."
        )
    return swaps, overlays


def _areas(
    tracer: Tracer, overlay: Overlay, ground: Look, over: bool
) -> Iterator[tuple[str, np.ndarray, Any]]:
    """The name, color and area of each of an overlay's inks, from the bottom up."""
    look = overlay.look
    if look.style == "flat":
        yield "on", two_tones(look)[1], tracer.on()
    elif look.style == "bands":
        tone = tracer.read("tone")
        colors = np.rint(255 * ramp(look, look.bands)).astype(np.uint8)
        # Bands are stacked, so that no gap shows between them, unless the lower ones would show.
        stacked = ground.pen == "none" and overlay.opacity == 1 and overlay.blend == "normal"
        for band in range(look.bands // 2 if look.clear else int(not over), look.bands):
            low = max(band / look.bands, 0.5 * look.clear) if band else -np.inf
            high = np.inf if stacked or band + 1 == look.bands else (band + 1) / look.bands
            yield f"band{band + 1}", colors[band], tracer.between(tone, low, high)
    if half := overlay.outline / 2:
        yield "outline", outline_color(look), tracer.between(tracer.read("distance"), -half, half)


def _solid_lines(
    area: Any, look: Look, tile: tuple[float, float], nib: float, number: int
) -> tuple[Any, list[np.ndarray]]:
    """The area that the pen's middle keeps to, and its lines there and beyond."""
    check_length(area, look.spacing)
    area = shapely.multipolygons(polygons(shapely.simplify(area, nib / 50)))
    core = inset(area, nib / 2)
    if look.pen == "hatch":
        lines = hatch(core, tile, look.spacing, look.hatch_angle + 60 * number)
    else:
        lines = rings_within(core, nib)
    return core, lines + thin_parts(area, nib)


def _pen_lines(
    tracer: Tracer,
    area: Any,
    look: Look,
    tile: tuple[float, float],
    number: int,
    is_on: bool,
    is_trimmed: bool,
) -> list[np.ndarray]:
    """Each ink's hatching has an angle of its own."""
    if look.pen == "none":
        return []
    check_length(area, look.spacing)
    if look.pen == "hatch":
        return hatch(area, tile, look.spacing, look.hatch_angle + 60 * number)
    depth = tracer.read("distance") * tracer.cell
    lines = tracer.levels(depth if is_on else np.abs(depth), look.spacing)
    if is_on and not is_trimmed:
        return lines
    parts = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines).intersection(area)))
    return [shapely.get_coordinates(part) for part in parts]
