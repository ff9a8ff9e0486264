"""A flow, for `angle`."""

from typing import Annotated, ClassVar

import numpy as np

from artkit.fields.base import FlatMap, MapKey, Point, Seed, Way
from artkit.fields.noise import smooth_noise
from artkit.fields.places import Grid
from artkit.keys.uses import only_with
from artkit.keys.values import Angle, Choice, Number, Switch, Whole, checked

_FROM_A_RAY = {"rays": 0, "spiral": 50, "circles": 90}
_SWAY = {"waves": 35, "noise": 90}
_ROUND, _SWAYING = only_with("flow", *_FROM_A_RAY), only_with("flow", *_SWAY)


class Flow(FlatMap):
    only_angles: ClassVar = True

    flow: Annotated[str, checked(Choice("circles", "rays", "spiral", "waves", "noise"))]
    """`waves` and `noise` tile. The others change direction abruptly at the tile's edges, unless
    they are `seamless`."""
    turn: Angle = 0.0
    """Added to every angle, in degrees. It winds a spiral tighter or looser."""
    center: Annotated[Point, _ROUND] = (0.5, 0.5)
    """Of circles, rays or a spiral."""
    seamless: Annotated[Switch, _ROUND] = False
    """Bend circles, rays or a spiral toward the tile's edges, so that they tile."""
    sway: Annotated[float | None, checked(Number(0, 720)), _SWAYING] = None
    """How far waves or noise turn each way, in degrees: by default 35 and 90."""
    repeats: Annotated[int, checked(Whole(1, 64)), _SWAYING] = 2
    """The number of waves, or about that of the noise's bends, across the tile."""
    direction: Annotated[Way, only_with("flow", "waves")] = (1, 0)
    """The way that waves travel, as for a gradient."""
    seed: Annotated[Seed, only_with("flow", "noise")] = None
    """Of the noise. By default the recipe's."""

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        grid = Grid(grid.size[:2])
        if self.flow in _FROM_A_RAY:
            angles = np.arctan2(*self._offsets(grid)[::-1])
            np.degrees(angles, out=angles)
            angles += _FROM_A_RAY[self.flow]
        else:
            if self.flow == "waves":
                angles = np.sin(2 * np.pi * self.repeats * grid.phase(self.direction))
            else:
                angles = smooth_noise(grid.size, self.repeats, key.noise_seed(self.seed))
            angles *= _SWAY[self.flow] if self.sway is None else self.sway
        angles += self.turn
        return np.asarray(angles)

    def _offsets(self, grid: Grid) -> list[np.ndarray]:
        offsets = [axis - at for axis, at in zip(grid.axes, self.center, strict=False)]
        if self.seamless:
            offsets = [np.sin(2 * np.pi * offset) for offset in offsets]
        # Rounded, so that a cell in line with the center is so on every machine.
        return [
            np.round(each * side, 9) + 0.0 for each, side in zip(offsets, grid.size, strict=True)
        ]
