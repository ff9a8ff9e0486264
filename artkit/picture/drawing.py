"""A drawing: areas and lines in millimeters, with y running down."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from artkit.geometry.curves.areas import polygons


@dataclass(frozen=True, eq=False)
class Ink:
    """One layer of a drawing, in one color: an area, and any lines that a pen fills it with. A
    laser's layer has only lines. A line is closed if it ends where it began."""

    name: str
    color: np.ndarray
    area: Any
    opacity: float = 1.0
    blend: str = "normal"
    lines: list[np.ndarray] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Drawing:
    """`ground` covers the whole piece. `cut` is what a cutter takes out of it. With a `stroke`,
    the width of its lines, nothing is filled."""

    size: tuple[float, float]
    cell: float
    ground: Ink
    inks: list[Ink]
    cut: Any
    has_border: bool
    stroke: float = 0.0


def loops(area: Any) -> list[np.ndarray]:
    """Each ring as a closed line."""
    return [np.concatenate([ring, ring[:1]]) for ring in rings(area)]


def rings(area: Any) -> list[np.ndarray]:
    """Each ring once, not closed by a repeated point. Holes wind against their outlines."""
    parts = shapely.orient_polygons(polygons(area))
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(parts)]
