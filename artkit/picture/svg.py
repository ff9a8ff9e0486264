"""Write a drawing as SVG, in millimeters, with a layer for each color."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, log10
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import shapely

from artkit.geometry.curves.areas import polygons
from artkit.picture.curves import fit_curves
from artkit.picture.cutting import HAIRLINE
from artkit.picture.drawing import Drawing, Ink, loops, rings
from artkit.picture.palettes import hex_color
from artkit.picture.routes import is_closed, routed
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers

_TOLERANCE = 0.04  # Cells.
_MOST_POINTS = 20_000  # In one path. XML readers refuse an attribute of 10 MB.


def write_svg(file: IO[bytes], drawing: Drawing, recipe: Recipe) -> None:
    width, height = (f"{side:.10g}" for side in drawing.size)
    title = escape("".join(letter for letter in recipe.description if letter.isprintable()))
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<svg xmlns="http://www.w3.org/2000/svg" '
        'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" '
        f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">\n'
        f"<title>{title}</title>\n<metadata>{carriers.token(recipe)}</metadata>\n".encode()
    )
    ground = [] if drawing.stroke else [drawing.ground]  # Under lines, the ground is the sheet.
    layers = [(ink, drawing) for ink in (*ground, *drawing.inks) if ink.color[3]]
    if drawing.has_border and (drawing.stroke or not drawing.ground.color[3]):
        edge = Ink("border", drawing.inks[0].color, drawing.ground.area)
        layers.append((edge, replace(drawing, stroke=drawing.stroke or 0.35)))
    for number, (ink, how) in enumerate(layers, 1):
        for text in _layer(number, ink, how):
            file.write(text.encode())
    file.write(b"</svg>\n")


def _layer(number: int, ink: Ink, drawing: Drawing) -> Iterator[str]:
    """Plotter software takes the number that a layer's label begins with for its pen."""
    color, opacity = hex_color(ink.color), ink.opacity * ink.color[3] / 255
    paint, to_cut = f'fill="{color}"', drawing.stroke == HAIRLINE
    if drawing.stroke:
        paint = f'fill="none" stroke="{color}" stroke-width="{drawing.stroke:g}"'
    # Some lasers' software reads a path's own attributes only.
    own = f" {paint}" * to_cut
    paint += ' stroke-linecap="round"' * bool(drawing.stroke)
    paint += f' opacity="{opacity:.3g}"' if opacity < 1 else ""
    paint += f' style="mix-blend-mode:{ink.blend}"' if ink.blend != "normal" else ""
    label = f'inkscape:groupmode="layer" inkscape:label="{number} {ink.name} {color}"'
    yield f'<g id="{ink.name}" {label} {paint}>\n'
    tolerance = _TOLERANCE * drawing.cell
    paths: Iterator[str]
    if to_cut:
        paths = map(_cut_line, _stretches(ink.lines))
    elif drawing.stroke:
        lines = _stretches(routed([*loops(ink.area), *ink.lines], join=True))
        fitted = zip(fit_curves(lines, False, tolerance, drawing.size), lines, strict=True)
        paths = (_commands(curves, is_closed(line), tolerance) for curves, line in fitted)
    else:
        paths = _fills(ink.area, tolerance, drawing)
    for count, path in enumerate(paths):
        # libxml2 lets go of what it has read only in text, and gives up when it holds 10 MB.
        pause = " " * 4096 * (len(path) > 4096 or count % 256 == 255)
        yield f'<path{own} d="{path}"/>{pause}\n'
    yield "</g>\n"


def _stretches(lines: list[np.ndarray]) -> list[np.ndarray]:
    """Each line is a path of its own, which keeps their order. A very long one is several."""
    lines = [
        line[first : first + _MOST_POINTS + 1]
        for line in lines
        for first in range(0, len(line) - 1, _MOST_POINTS)
    ]
    return [line for line in lines if (line != line[0]).any()]


def _cut_line(line: np.ndarray) -> str:
    """In short straight steps: a fitted curve could swing across its neighbor at a sharp tip."""
    points = line[: len(line) - is_closed(line)].round(4).tolist()
    return "M" + "L".join(f"{x:.10g} {y:.10g}" for x, y in points) + "z" * is_closed(line)


def _fills(area: Any, tolerance: float, drawing: Drawing) -> Iterator[str]:
    """Holes share a path with their outlines and wind the other way: right under both fill rules.

    Where that would make a path too long, the area is halved, and the halves overlap so that no
    seam shows between them.
    """
    left, top, right, bottom = area.bounds
    wide, lap = right - left > bottom - top, 4 * drawing.cell
    if shapely.get_num_coordinates(area) > 10 * _MOST_POINTS and area.envelope.length > 64 * lap:
        x, y = (left + right) / 2, (top + bottom) / 2
        halves = [(-np.inf, -np.inf, x + lap, np.inf), (x - lap, -np.inf, np.inf, np.inf)]
        if not wide:
            halves = [(-np.inf, -np.inf, np.inf, y + lap), (-np.inf, y - lap, np.inf, np.inf)]
        for half in np.clip(halves, -1, max(drawing.size) + 1):
            parts = polygons(shapely.clip_by_rect(area, *half))
            if len(parts):
                yield from _fills(shapely.multipolygons(parts), tolerance, drawing)
    elif found := fit_curves(rings(area), True, tolerance, drawing.size):
        yield "\n".join(_commands(curves, True, tolerance) for curves in found)


def _commands(curves: np.ndarray, closed: bool, tolerance: float) -> str:
    digits = max(2, ceil(-log10(tolerance / 2)))
    exact = np.round(curves, digits)  # Before the differences, so that errors do not add up.
    steps = np.round(exact[:, 1:] - exact[:, :1], digits) + 0.0
    chord = steps[:, 2:]
    bulge = np.abs(steps[:, :2, 0] * chord[..., 1] - steps[:, :2, 1] * chord[..., 0]).max(axis=1)
    straight = bulge < tolerance / 4 * np.hypot(*chord[:, 0].T)
    words = ["M{:.10g} {:.10g}".format(*exact[0, 0])]
    for step, is_line in zip(steps.reshape(-1, 6).tolist(), straight.tolist(), strict=True):
        numbers = " ".join(f"{number:.10g}" for number in (step[4:] if is_line else step))
        words.append(("l" if is_line else "c") + numbers)
    text = "".join(words) + "z" * closed
    return text.replace(" -", "-").replace("-0.", "-.").replace(" 0.", " .")
