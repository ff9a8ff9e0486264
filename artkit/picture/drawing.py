"""A drawing: areas and lines in millimeters, with y running down."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely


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
