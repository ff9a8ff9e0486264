"""A film of a sculpture as it grows, from the middle of its foot outward."""

from collections.abc import Callable, Iterator

import numpy as np

from artkit.geometry.mesh import Mesh, eased
from artkit.growth import Growth, Progress
from artkit.picture.animation import Animation
from artkit.picture.raster import Raster, raster_of
from artkit.solid.sculpture.block import Block
from artkit.solid.sculpture.material import material_of
from artkit.solid.view.shading import View

_FRONT = 6  # The width, in features, over which the pattern swells from nothing.


class Growing(Animation):
    """`stages` gives the pattern at so many moments of its run. The last frame is the `view` of the
    finished solid; and `placed` puts a mesh where that one is."""

    def __init__(
        self, view: View, block: Block, stages: Callable[[int], Iterator[Growth]],
        placed: Callable[[Mesh], Mesh], count: int, progress: Progress,
    ) -> None:  # fmt: skip
        self._view, self._block, self._stages, self._placed = view, block, stages, placed
        self.size, self.count, self.loops = (view.side, view.side), count, False
        self._progress = progress

    def _frame(self, view: View) -> Raster:
        return raster_of(view.draw(view, view.azimuth, self._view.mesh.vertices))

    def rasters(self, bits: int | None = None) -> Iterator[Raster]:
        block, strips = self._block, self._block.strips
        points, foot = strips.points(block.near), block.own.mesh.bounds.mean(axis=0) * (1, 1, 0)
        away, width = np.zeros(strips.inside.shape, np.float32), _FRONT * block.features.mean()
        away[block.near] = np.linalg.norm(points - foot, axis=1)
        first, last = away[strips.inside].min() + width, away.max() + width
        for number, growth in enumerate(self._stages(self.count - 1)):
            self._progress("Drawing frames", number, self.count)
            front = first + (last - first) * number / max(0.9 * self.count, 1)
            material = np.minimum(material_of(block, growth), block.features / 2)
            mesh = block.surface(
                material, 0.55 * block.features * eased(1 + (away - front) / width)
            )
            yield self._frame(
                self._view.of(self._placed(mesh if len(mesh.faces) else block.seed()))
            )
        yield self.still()

    def still(self) -> Raster:
        return self._frame(self._view)
