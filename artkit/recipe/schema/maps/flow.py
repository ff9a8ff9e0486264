"""A flow, for `angle`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

import numpy as np

from artkit.recipe.schema.maps.base import Grid, Map, Point, Seed, Size, Way, axes, wave_phase
from artkit.recipe.schema.maps.noise import smooth_noise
from artkit.recipe.schema.values import Angle, Choice, Number, Switch, Whole, checked

_FROM_A_RAY = {"rays": 0, "spiral": 50, "circles": 90}
_SWAY = {"waves": 35, "noise": 90}


class Flow(Map):
    only_angles: ClassVar = True

    flow: Annotated[str, checked(Choice("circles", "rays", "spiral", "waves", "noise"))]
    """`waves` and `noise` tile. The others change direction abruptly at the tile's edges, unless
    they are `seamless`."""
    turn: Angle = 0.0
    """Added to every angle, in degrees. It winds a spiral tighter or looser."""
    center: Point = (0.5, 0.5)
    """Of circles, rays or a spiral."""
    seamless: Switch = False
    """Bend circles, rays or a spiral toward the tile's edges, so that they tile."""
    sway: Annotated[float | None, checked(Number(0, 720))] = None
    """How far waves or noise turn each way, in degrees: by default 35 and 90."""
    repeats: Annotated[int, checked(Whole(1, 64))] = 2
    """The number of waves, or about that of the noise's bends, across the tile."""
    direction: Way = (1, 0)
    """The way that waves travel, as for a gradient."""
    seed: Seed = None
    """Of the noise. By default the recipe's."""

    def extremes(self) -> Iterator[float]:
        yield from ()

    def values_on(self, grid: Grid) -> np.ndarray:
        size = grid.size[:2]
        if self.flow in _FROM_A_RAY:
            angles = np.arctan2(*self._offsets(size)[::-1])
            np.degrees(angles, out=angles)
            angles += _FROM_A_RAY[self.flow]
        else:
            if self.flow == "waves":
                angles = np.sin(2 * np.pi * self.repeats * wave_phase(self.direction, size))
            else:
                seed = grid.seed if self.seed is None else self.seed
                angles = smooth_noise(size, self.repeats, f"{seed} {grid.key}")
            angles *= _SWAY[self.flow] if self.sway is None else self.sway
        angles += self.turn
        return np.asarray(angles)

    def _offsets(self, size: Size) -> list[np.ndarray]:
        offsets = [axis - at for axis, at in zip(axes(size), self.center, strict=False)]
        if self.seamless:
            offsets = [np.sin(2 * np.pi * offset) for offset in offsets]
        # Rounded, so that a cell in line with the center is so on every machine.
        return [np.round(each * side, 9) + 0.0 for each, side in zip(offsets, size, strict=True)]
