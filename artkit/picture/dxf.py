"""Write a drawing as DXF: closed polylines in millimeters, with y running up."""

import io
from typing import IO, Any

import ezdxf
import numpy as np
import shapely
from ezdxf import units

from artkit.picture.drawing import Drawing, rings
from artkit.recipe import carriers
from artkit.recipe.base import Recipe

_TOLERANCE = 0.02  # Cells.


def write_dxf(file: IO[bytes], drawing: Drawing, recipe: Recipe) -> None:
    document = ezdxf.new("R2010", units=units.MM)
    space = document.modelspace()
    tolerance = _TOLERANCE * drawing.cell

    def add(layer: str, color: np.ndarray, lines: list[np.ndarray], closed: bool) -> None:
        document.layers.add(layer).rgb = tuple(color[:3].tolist())
        for line in lines:
            polyline: Any = space.add_lwpolyline([], close=closed, dxfattribs={"layer": layer})
            # All at once: ezdxf copies the whole array for each point that is appended.
            polyline.lwpoints.set(
                np.pad((0, drawing.size[1]) + line * (1, -1), ((0, 0), (0, 3))).round(5)
            )

    for ink in drawing.inks:
        add(ink.name, ink.color, rings(shapely.simplify(ink.area, tolerance)), True)
        if ink.lines:
            lines = shapely.simplify([shapely.LineString(line) for line in ink.lines], tolerance)
            add(
                f"{ink.name}-fill",
                ink.color,
                [shapely.get_coordinates(each) for each in lines],
                False,
            )
    if drawing.has_border:
        add("border", np.array([255, 0, 0]), rings(drawing.ground.area), True)
    space.reset_extents((0, 0, 0), (*drawing.size, 0))
    record = document.rootdict.add_xrecord("ARTKIT")
    record.reset([(1, line) for line in carriers.token(recipe).split("\n")])
    text = io.StringIO()
    document.write(text)
    file.write(document.encode(text.getvalue()))
