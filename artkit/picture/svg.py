"""Write a drawing as SVG, in millimeters, with a layer for each color."""

from math import ceil, log10
from typing import IO
from xml.sax.saxutils import escape

import numpy as np

from artkit.picture.curves import fit_curves
from artkit.picture.drawing import Drawing, Ink, rings
from artkit.picture.palettes import hex_color
from artkit.recipe import carriers
from artkit.recipe.base import Recipe

_TOLERANCE = 0.04  # Cells.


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
    by_pen = recipe.look.pen != "none"
    inks = [ink for ink in (drawing.ground, *drawing.inks) if ink.color[3]]
    for ink in inks:
        if not (by_pen and ink is drawing.ground):  # A plotter's ground is its paper.
            file.write(_layer(ink, drawing, recipe.look.spacing * by_pen).encode())
    if drawing.has_border and (by_pen or drawing.ground not in inks):
        edge = Ink("border", drawing.inks[0].color, drawing.ground.area)
        file.write(_layer(edge, drawing, recipe.look.spacing).encode())
    file.write(b"</svg>\n")


def _layer(ink: Ink, drawing: Drawing, spacing: float) -> str:
    """With a spacing it is drawn in lines, and without it is filled."""
    color, opacity = hex_color(ink.color), ink.opacity * ink.color[3] / 255
    paint = f'fill="{color}"'
    if spacing:
        nib = min(0.35, spacing / 2)
        paint = f'fill="none" stroke="{color}" stroke-width="{nib:g}" stroke-linecap="round"'
    paint += f' opacity="{opacity:.3g}"' if opacity < 1 else ""
    paint += f' style="mix-blend-mode:{ink.blend}"' if ink.blend != "normal" else ""
    # Holes share a path with their outlines and wind the other way: right under both fill rules.
    paths = [_path(rings(ink.area), True, drawing), _path(ink.lines, False, drawing)]
    body = "".join(f'<path d="{path}"/>\n' for path in paths if path)
    label = f'id="{ink.name}" inkscape:groupmode="layer" inkscape:label="{ink.name} {color}"'
    return f"<g {label} {paint}>\n{body}</g>\n"


def _path(lines: list[np.ndarray], closed: bool, drawing: Drawing) -> str:
    tolerance = _TOLERANCE * drawing.cell
    digits = max(2, ceil(-log10(tolerance / 2)))
    commands = []
    for curves in fit_curves(lines, closed, tolerance, drawing.size):
        exact = np.round(curves, digits)  # Before the differences, so that errors do not add up.
        steps = np.round(exact[:, 1:] - exact[:, :1], digits) + 0.0
        chord = steps[:, 2:]
        bulge = np.abs(steps[:, :2, 0] * chord[..., 1] - steps[:, :2, 1] * chord[..., 0]).max(
            axis=1
        )
        straight = bulge < tolerance / 4 * np.hypot(*chord[:, 0].T)
        words = ["M{:.10g} {:.10g}".format(*exact[0, 0])]
        for step, is_line in zip(steps.reshape(-1, 6).tolist(), straight.tolist(), strict=True):
            numbers = " ".join(f"{number:.10g}" for number in (step[4:] if is_line else step))
            words.append(("l" if is_line else "c") + numbers)
        commands.append("".join(words) + "z" * closed)
    return "\n".join(commands).replace(" -", "-").replace("-0.", "-.").replace(" 0.", " .")
