"""Write a drawing as DXF: polylines in millimeters, with y running up."""

import io
from itertools import pairwise
from typing import IO, Any

import ezdxf
import numpy as np
import shapely
from ezdxf import colors, units

from artkit.picture.cutting import HAIRLINE
from artkit.picture.drawing import Drawing, loops
from artkit.picture.routes import is_closed, routed
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers

_TOLERANCE = 0.015  # Cells.


def write_dxf(file: IO[bytes], drawing: Drawing, recipe: Recipe) -> None:
    document = ezdxf.new("R2010", units=units.MM)
    space, to_cut = document.modelspace(), drawing.stroke == HAIRLINE
    tolerance = 0 if to_cut else _TOLERANCE * drawing.cell
    indexes = {n: colors.aci2rgb(n) for n in range(1, 256) if n != 7}  # 7 is black or white.

    def add(layer: str, color: np.ndarray, lines: list[np.ndarray]) -> None:
        """Cutters tell layers apart by the color index, so each gets the nearest unused one."""
        if not lines:
            return
        index = min(indexes, key=lambda n: np.abs(indexes[n] - color[:3].astype(int)).sum())
        del indexes[index]
        document.layers.add(layer, color=index).rgb = tuple(color[:3].tolist())
        lines = [_simplified(line, tolerance, drawing.size) for line in lines]
        for line in routed(lines, join=True) if drawing.stroke and not to_cut else lines:
            closed, style = is_closed(line), {"layer": layer}
            polyline: Any = space.add_lwpolyline([], close=closed, dxfattribs=style)
            points = (0, drawing.size[1]) + line[: len(line) - closed] * (1, -1)
            # All at once: ezdxf copies the whole array for each point that is appended.
            polyline.lwpoints.set(np.pad(points, ((0, 0), (0, 3))).round(5))

    for ink in drawing.inks:
        add(ink.name, ink.color, loops(ink.area))
        add(ink.name if to_cut else f"{ink.name}-fill", ink.color, ink.lines)
    if drawing.has_border:
        add("border", np.array([255, 0, 0]), loops(drawing.ground.area))
    space.reset_extents((0, 0, 0), (*drawing.size, 0))
    # ezdxf copies the extents to the header only where they do not start at the origin.
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (0, 0, 0), (*drawing.size, 0)
    record = document.rootdict.add_xrecord("ARTKIT")
    record.reset([(1, line) for line in carriers.token(recipe).split("\n")])
    text = io.StringIO()
    document.write(text)
    file.write(document.encode(text.getvalue()))


def _simplified(line: np.ndarray, tolerance: float, size: tuple[float, float]) -> np.ndarray:
    """Its points on the drawing's edges stay, so that copies still meet there."""
    on_edge = ((np.abs(line) < 1e-9) | (np.abs(line - size) < 1e-9)).any(axis=1)
    stops = [0, *(np.flatnonzero(on_edge[1:-1]) + 1), len(line) - 1]
    parts = [shapely.LineString(line[first : last + 1]) for first, last in pairwise(stops)]
    simple = (shapely.get_coordinates(each)[1:] for each in shapely.simplify(parts, tolerance))
    return np.concatenate([line[:1], *simple])
