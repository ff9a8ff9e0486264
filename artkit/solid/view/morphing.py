"""A film of a solid that slowly changes, in a loop."""

from collections.abc import Iterator

import numpy as np

from artkit.growth import Film, Growth, Progress
from artkit.picture.animation import Animation
from artkit.picture.raster import Raster, raster_of
from artkit.recipe.schema.solid import Solid
from artkit.solid.shapes import plan_for
from artkit.solid.view.shading import View


class Morphing(Animation):
    """Its frames get no remedy and no check, since a piece that was dropped would pop."""

    def __init__(self, view: View, film: Film, keys: Solid, progress: Progress) -> None:
        self._view, self._film, self._keys, self._progress = view, film, keys, progress
        self.size, self.count, self.loops = (view.side, view.side), film.count, True
        self._framed = np.array(np.meshgrid(*view.bounds.T)).reshape(3, -1).T

    def _frame(self, growth: Growth) -> Raster:
        plan = plan_for(self._keys, growth.cells.shape[::-1])
        draft, view = plan.shape.build(growth, plan), self._view
        parts = tuple(each.moved(shift=view.built.shift) for each in draft.parts)
        view = view.of(*parts) if all(len(each.faces) for each in parts) else view
        return raster_of(view.draw(view, view.azimuth, self._framed))

    def rasters(self, bits: int | None = None) -> Iterator[Raster]:
        for number, growth in enumerate(self._film.frames):
            self._progress("Drawing frames", number, self.count)
            yield self._frame(growth)

    def still(self) -> Raster:
        return raster_of(self._view.draw(self._view, self._view.azimuth, self._framed))
