"""A gradient."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from artkit.recipe.schema.maps.base import (
    Grid,
    Map,
    Point,
    Seed,
    Size,
    Value,
    Way,
    distance_from,
    wave_phase,
)
from artkit.recipe.schema.maps.noise import smooth_noise
from artkit.recipe.schema.values import (
    Choice,
    Number,
    Switch,
    Whole,
    checked,
)


class Gradient(Map):
    gradient: Annotated[str, checked(Choice("linear", "radial", "wave", "noise"))]
    """`linear` and `wave` go from `from` to `to` and back, so they tile; `radial` goes outward; and
    `noise`, which tiles too, wanders between them."""
    first: Value = Field(alias="from")
    """The value at the tile's edge, or at the center of a radial gradient."""
    last: Value = Field(alias="to")
    """The value furthest from there."""
    direction: Way = (1, 0)
    """`x`, `y`, `z`, `diagonal`, or the number of waves along each axis, as [3, 1]."""
    repeats: Annotated[int, checked(Whole(1, 1000))] = 1
    """How many times it runs. A radial gradient turns back each time, which makes rings."""
    center: Point = (0.5, 0.5)
    """The center of a radial gradient. With three numbers it is a ball in a volume."""
    radius: Annotated[float, checked(Number(0, 2, above=True))] = 0.5
    """Where a radial gradient ends."""
    seamless: Switch = True
    """With `false`, it runs once from edge to edge and does not wrap."""

    seed: Seed = None
    """Of the noise. By default the recipe's."""

    def extremes(self) -> Iterator[float]:
        yield from (self.first, self.last)

    def values_on(self, grid: Grid) -> np.ndarray:
        if self.gradient == "noise":
            seed = grid.seed if self.seed is None else self.seed
            noise = smooth_noise(grid.size, min(self.repeats, 64), f"{seed} {grid.key}")
            return self.first + (self.last - self.first) / 2 * (noise + 1)
        return self.first + (self.last - self.first) * _progress(self, grid.size)


def _zigzag(turns: np.ndarray) -> np.ndarray:
    """0 at even numbers, 1 at odd ones, and straight between."""
    return np.asarray(1 - np.abs(turns % 2 - 1))


def _progress(gradient: Gradient, size: Size) -> np.ndarray:
    """0 at `from`, 1 at `to`."""
    if gradient.gradient == "radial":
        distance = distance_from(gradient.center, size, gradient.seamless) / gradient.radius
        return _zigzag(np.minimum(distance, 1) * gradient.repeats)
    phase = wave_phase(gradient.direction, size)
    if gradient.seamless:
        ramp = _zigzag(2 * gradient.repeats * phase)
    else:
        counts = gradient.direction[: len(size)]
        phase = (phase - sum(min(n, 0) for n in counts)) / max(1, sum(map(abs, counts)))
        ramp = phase * gradient.repeats % 1
    return ramp if gradient.gradient == "linear" else (1 - np.cos(np.pi * ramp)) / 2
