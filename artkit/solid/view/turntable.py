"""A solid that turns once round, under lights that stand still."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.growth import Progress
from artkit.machine import in_parallel, threads
from artkit.picture.animation import Animation
from artkit.picture.raster import Raster, raster_of
from artkit.solid.build import Built
from artkit.solid.meshing.decimate import decimate
from artkit.solid.view.shading import View

_LEVELS, _SPOKES = 48, 48
_MOST_ABREAST = 4  # Frames that are drawn at once.
_FEW_FACES = 190_000


def lightened(built: Built, side: int) -> Built:
    """With up to half of its faces gone, where they are too small to show in frames of that `side`.
    Paint is read at the vertices, and two parts must stay flush, so those keep theirs."""
    mesh, is_painted = built.parts[0], built.paint and built.shape.shows_paint
    budget = max(len(mesh.faces) // 2, side**2 // 6, _FEW_FACES)
    if len(built.parts) > 1 or is_painted or len(mesh.faces) < 1.3 * budget:
        return built
    fewer = decimate(mesh, budget, True) if built.closed and can_compile() else None
    return replace(built, parts=(fewer or mesh,))


class Turntable(Animation):
    def __init__(self, view: View, count: int, progress: Progress) -> None:
        self._view, self._progress = view, progress
        self.size, self.count, self.loops = (view.side, view.side), count, True
        # The frame holds all that it sweeps, and so never moves.
        (low, high), points = view.mesh.bounds, view.mesh.vertices[:, :3]
        self._axis = complex(*(low + high)[:2] / 2)
        self._radii, self._heights = (
            np.zeros(_LEVELS + 1),
            np.linspace(low[2], high[2], _LEVELS + 1),
        )
        levels = np.rint((points[:, 2] - low[2]) / max(high[2] - low[2], 1e-9) * _LEVELS)
        np.maximum.at(self._radii, levels.astype(int), np.abs(points @ (1, 1j, 0) - self._axis))

    def _frame(self, number: int) -> Raster:
        azimuth = self._view.azimuth - 360 * number / self.count
        spokes = np.exp(1j * np.radians(azimuth + 360 * np.arange(_SPOKES) / _SPOKES))
        rims = (self._axis + spokes[:, None] * self._radii).ravel()
        swept = np.column_stack([rims.real, rims.imag, np.tile(self._heights, _SPOKES)])
        return raster_of(self._view.draw(self._view, azimuth, swept))

    def rasters(self, bits: int | None = None) -> Iterator[Raster]:
        abreast = 1 if self._view.look.photo else min(threads(), _MOST_ABREAST)
        for first in range(0, self.count, abreast):
            self._progress("Drawing frames", first, self.count)
            yield from in_parallel(self._frame, range(self.count)[first : first + abreast])

    def still(self) -> Raster:
        return self._frame(0)
