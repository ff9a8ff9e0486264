"""A gradient."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from artkit.fields.base import Map, MapKey, Point, Seed, Value, Way
from artkit.fields.noise import smooth_noise
from artkit.fields.places import Places
from artkit.keys.uses import Only, only_with
from artkit.keys.values import (
    Choice,
    Number,
    Switch,
    Whole,
    checked,
)

_RADIAL = only_with("gradient", "radial")
_SEAMS = Only(
    "a wave, or a linear or radial gradient on a grid",
    lambda table, situation: (
        table.gradient == "wave"
        or (not situation & {"surface", "interior"} and table.gradient != "noise")
    ),
)


class Gradient(Map):
    gradient: Annotated[str, checked(Choice("linear", "radial", "wave", "noise", "depth"))] = (
        "linear"
    )
    """`linear` and `wave` go from `from` to `to` and back, so they tile; `radial` goes outward; and
    `noise`, which tiles too, wanders between them. On an object, `linear` runs once. In an
    interior, `depth` runs from the skin to the deepest place."""
    first: Value = Field(alias="from")
    """The value at the tile's edge, the object's foot, or the center of a radial gradient."""
    last: Value = Field(alias="to")
    """The value furthest from there."""
    direction: Annotated[Way, only_with("gradient", "linear", "wave")] = (1, 0)
    """`x`, `y`, `z`, `diagonal`, or the number of waves along each axis, as [3, 1]. On an
    object the default is `z`."""
    repeats: Annotated[int, checked(Whole(1, 1000))] = 1
    """How many times it runs. A radial gradient turns back each time, which makes rings."""
    center: Annotated[Point, _RADIAL] = (0.5, 0.5)
    """The center of a radial gradient. With three numbers it is a ball in a volume."""
    radius: Annotated[float, checked(Number(0, 2, above=True)), _RADIAL] = 0.5
    """Where a radial gradient ends."""
    seamless: Annotated[Switch, _SEAMS] = True
    """With `false`, it runs once from edge to edge and does not wrap."""
    seed: Annotated[Seed, only_with("gradient", "noise")] = None
    """Of the noise. By default the recipe's."""

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        is_directed = str(given.get("gradient", "linear")).lower() in ("linear", "wave")
        return (defaults if is_directed and "project" not in given else {}) | given

    def beyond(self, default: float) -> float:
        return self.first

    def extremes(self) -> Iterator[float]:
        yield from (self.first, self.last)

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        if self.gradient == "noise":
            bends = min(self.repeats, 64)
            size = places.raster(min(24 * bends, 192))
            noise = places.read(smooth_noise(size, bends, key.noise_seed(self.seed)))
            return self.first + (self.last - self.first) / 2 * (noise + 1)
        return self.first + (self.last - self.first) * _progress(self, places)


def _zigzag(turns: np.ndarray) -> np.ndarray:
    """0 at even numbers, 1 at odd ones, and straight between."""
    return np.asarray(1 - np.abs(turns % 2 - 1))


def _progress(gradient: Gradient, places: Places) -> np.ndarray:
    """0 at `from`, 1 at `to`."""
    if gradient.gradient == "depth":
        return _zigzag(places.depths * gradient.repeats)
    if gradient.gradient == "radial":
        distance = places.distance_from(gradient.center, gradient.seamless) / gradient.radius
        return _zigzag(np.minimum(distance, 1) * gradient.repeats)
    phase = places.phase(gradient.direction)
    # A tile must meet itself, so a ramp comes back. An object has two ends, so there it runs once.
    if gradient.seamless and (places.wraps or gradient.gradient == "wave"):
        ramp = _zigzag(2 * gradient.repeats * phase)
    else:
        counts = gradient.direction[: len(places.sides)]
        phase = (phase - sum(min(n, 0) for n in counts)) / max(1, sum(map(abs, counts)))
        ramp = np.where(phase < 1, phase * gradient.repeats % 1, 1)
    return ramp if gradient.gradient == "linear" else (1 - np.cos(np.pi * ramp)) / 2
