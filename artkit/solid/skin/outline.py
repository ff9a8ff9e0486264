"""From on and off cells to smooth values all over the surface: above all, how far a point lies
inside the pattern's outline."""

from dataclasses import dataclass
from math import erf

import numpy as np

from artkit.domains.surface.cells import Cells

_REACH = 0.8  # Of the blur, in features. Its bell is nearly a Gaussian of a third of that.
_SIGMA = _REACH / 3


@dataclass(frozen=True, eq=False)
class Reading:
    """`inside` is the distance from the outline in millimeters, which levels off near half a
    feature, and it climbs along `slopes`. `depth` is that of the relief, and `droop` the sine of
    how far the surface faces down."""

    inside: np.ndarray
    slopes: np.ndarray
    depth: np.ndarray
    feature: np.ndarray
    droop: np.ndarray


def pattern_inside(cells: Cells, on: np.ndarray, margin: float) -> np.ndarray:
    """How far each cell lies inside the pattern, which ends `margin` features short of the plain
    parts."""
    blurred = cells.blurred(2 * on - 1, _REACH)
    # A blurred straight edge is the error function of the distance.
    steps = np.linspace(-1.4, 1.4, 513)
    across = np.interp(0.94 * blurred, [*map(erf, steps)], steps)
    inside = _SIGMA * cells.features * np.sqrt(2) * across / 0.94
    return short_of_plain(cells, inside, margin)


def short_of_plain(cells: Cells, inside: np.ndarray, margin: float) -> np.ndarray:
    return soft_least(inside, cells.clear - margin * cells.features, 0.3 * cells.features)


class Outline:
    """Each cell holds the distance and its slope, so that readings between cells are smooth."""

    def __init__(
        self, cells: Cells, inside: np.ndarray, depths: np.ndarray, room: np.ndarray
    ) -> None:
        """`room` is each cell's distance from what must stay bare. Readings between cells err by a
        part of their pitch, so the pattern stops that much sooner."""
        self._cells = cells
        room = np.minimum(room - 0.6 * cells.pitch, 2 * cells.features)
        inside = soft_least(inside, np.minimum(room, 1.5 * room), 0.3 * cells.features)
        slopes = cells.slopes(inside)
        offsets = inside - np.einsum("ij,ij->i", slopes, cells.places)
        ones, droops = np.ones(len(inside)), np.maximum(-cells.normals[:, 2], 0)
        columns = np.column_stack([ones, offsets, slopes, depths, cells.features, droops])
        self._read = cells.close_by.blender(columns * cells.areas[:, None])
        self.at_cells = Reading(
            inside, slopes, depths, cells.features, droops
        )  # Before any smoothing.

    def at(self, places: np.ndarray, normals: np.ndarray) -> Reading:
        """At points of the surface. Where no cell is near, there is no pattern."""
        sums, usual = self._read(places, normals)[0], self._cells.pitch
        found = sums[:, 0] > 0
        means = sums / np.where(found, sums[:, 0], 1)[:, None]
        inside = means[:, 1] + np.einsum("ij,ij->i", means[:, 2:5], places)
        feature = np.maximum(means[:, 6], usual)
        inside = np.where(found, inside, -usual)
        return Reading(inside, means[:, 2:5], means[:, 5], feature, means[:, 7])


def soft_least(one: np.ndarray, other: np.ndarray, width: np.ndarray | float) -> np.ndarray:
    """The lesser, with the corner rounded where they are within `width` of each other."""
    close = np.maximum(1 - np.abs(one - other) / width, 0)
    return np.asarray(np.minimum(one, other) - close**2 * width / 4)
