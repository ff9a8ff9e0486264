"""Follow the levels of a tile's fields across a whole drawing."""

from functools import reduce
from math import ceil
from typing import Any

import contourpy
import numpy as np
import shapely

from artkit.geometry.curves.areas import area_of
from artkit.machine import require_memory
from artkit.picture.sampling import Window
from artkit.picture.scene import Overlay

_HAIR = 1e-4  # Cells.


class Tracer:
    """Samples one overlay's arrays finely over the whole drawing, and follows their levels."""

    def __init__(
        self,
        overlay: Overlay,
        swaps: list[Overlay],
        tile: tuple[float, float],
        ground: Overlay,
        size: tuple[float, float],
        zoom: float,
    ) -> None:
        """The tiles lie in the middle of a drawing of that `size`, made smaller by `zoom`."""
        look, sides = ground.look, ground.growth.cells.shape[::-1]
        self._overlays = [overlay, *swaps]
        self._corner = (size - np.multiply(tile, look.repeat) * zoom) / 2
        self._look, self._tile = look, (tile := (tile[0] * zoom, tile[1] * zoom))
        self.cell = tile[0] / overlay.growth.cells.shape[1]
        self._crisp = look.edges == "crisp"
        fine = int(np.clip(ceil(20 / overlay.growth.feature), 2, 5))
        count = (2 if self._crisp else fine) ** 2 * np.prod(sides) * np.prod(look.repeat)
        require_memory(90 * int(count), "look.repeat", "Use fewer, or a smaller size.")
        self._axes, spots = list[np.ndarray](), []
        for side, copies, length in zip(sides, look.repeat, tile, strict=True):
            if self._crisp:  # Two samples a cell, just inside its borders.
                along = (np.arange(side * copies)[:, None] + (_HAIR, 1 - _HAIR)).ravel() / side
            else:
                along = np.arange(fine * side * copies + 1) / (fine * side)
            mirrored = 1 - np.abs(along % 2 - 1)
            spots.append(mirrored if look.mirror else along - np.ceil(along - 1).clip(0))
            along[[0, -1]] = 0, copies
            self._axes.append(along * length + self._corner[len(self._axes)])
        self._spots = spots

    def on(self) -> Any:
        """The on area, with the `swaps` mixed in by exclusive or."""
        if self._crisp:
            return self.between(self.read("field"), 0)
        areas = []
        for growth in (overlay.growth for overlay in self._overlays):
            area = area_of(growth.curves, self._look.repeat, self._look.mirror)
            zoom = np.divide(self._tile, growth.cells.shape[::-1])
            area = shapely.transform(area, lambda points, zoom=zoom: points * zoom + self._corner)
            areas.append(area if area.is_valid else shapely.make_valid(area, method="structure"))
        return reduce(shapely.symmetric_difference, areas)

    def read(self, name: str) -> np.ndarray:
        """Its `field`, `distance` or `tone`, with the `swaps` mixed in by exclusive or."""
        values, *others = (self._read(overlay, name) for overlay in self._overlays)
        for other in others:
            sign = np.where((values > 0) ^ (other > 0), 1, -1)
            values = sign * np.minimum(np.abs(values), np.abs(other))
        return values

    def _read(self, overlay: Overlay, name: str) -> np.ndarray:
        window = Window(self._spots[0], self._spots[1], overlay.growth.drawn.wraps)
        if self._crisp and name == "field":
            return window.nearest(overlay.growth.cells) - np.float32(0.5)
        values = getattr(overlay.growth, name)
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
