"""What the studio's brushes leave in a recipe: layers of numbers, coarser than the tile."""

from dataclasses import dataclass

import numpy as np

from artkit.inputs.images.fitting import fit_image
from artkit.keys.sources import Source
from artkit.recipe.schema.base import Recipe

_ZERO, _ONE = 2**15, 2**12
_MOST_SIDE = 384


@dataclass(frozen=True, eq=False)
class Stroke:
    """On the painting's grid: how fully it covers each place, and twice its angle there, as a
    complex number."""

    brush: str
    cover: np.ndarray
    ways: np.ndarray


def grid_for(recipe: Recipe) -> tuple[int, ...]:
    """The shape of a painting on it."""
    fewer = max(max(recipe.shape) / _MOST_SIDE, 1)
    return tuple(max(round(side / fewer), 1) for side in recipe.shape)


def layers_of(painted: Source | None, count: int, shape: tuple[int, ...]) -> list[np.ndarray]:
    """Each at that shape, and the same on every machine. One that is all zero has a single cell."""
    if painted is None:
        return [np.zeros((1, 1))] * count
    return [
        (fit_image(each, shape, "stretch").astype(float) - _ZERO) / _ONE
        if (each != _ZERO).any()
        else np.zeros((1, 1))
        for each in painted.data
    ]


def as_source(layers: list[np.ndarray], shape: tuple[int, ...]) -> Source | None:
    """None if nothing is painted."""
    whole = [np.broadcast_to(np.rint(each * _ONE + _ZERO), shape) for each in layers]
    data = np.clip(whole, 0, 2**16 - 1).astype(np.uint16)
    return Source("painted.npy", "array", data) if (data != _ZERO).any() else None


def amounts(painted: Source) -> np.ndarray:
    """How far each layer is from zero, at each place."""
    return np.abs(painted.data.astype(float) - _ZERO) / _ONE
