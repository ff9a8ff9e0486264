"""A typed kernel as whole numbers, turned, scaled, stretched and balanced."""

from itertools import product
from math import acos, pi, prod, sqrt

import numpy as np

from artkit.errors import ArtkitError
from artkit.kernels.typed import Extent
from artkit.models.young.balls import turn, unturned
from artkit.recipe.schema.young import YoungRecipe

# The positive weights add up to about this, so that the sums fit in 16 bits; but the highest
# stays within these bounds, and the usual negative one is no fainter than this.
_MASS, _TOPS, _FAINTEST = 18_000, (40, 1000), 6


def top_weight(recipe: YoungRecipe, extent: Extent) -> int:
    """The whole number for the highest weight. It is the same for all the kernels of a recipe."""
    mass = extent.mass * recipe.largest_scale ** len(recipe.size)
    return int(max(np.clip(_MASS / mass, *_TOPS), min(_FAINTEST / extent.depth, 10**6)))


def smear(extent: Extent, stretch: float) -> float:
    """A stretch takes the mean of three copies of the kernel, which lie this far apart. That leaves
    the stripes that run along them as they are, and weakens those that run across."""
    strength = max(stretch, 1 / stretch)
    return round(extent.wave.wavelength / pi * acos(1 / sqrt(strength)), 4)


def weights_at(
    extent: Extent, steps: list[np.ndarray], angle: float, scale: float, stretch: float
) -> np.ndarray:
    steps = [np.round(step / scale, 9) for step in unturned(steps, *turn(angle))]
    axes = () if stretch == 1 else (0,) if stretch > 1 else range(1, len(steps))
    total, apart = np.zeros(np.broadcast(*steps).shape), smear(extent, stretch)
    for moves in product((-1, 0, 1), repeat=len(axes)):
        by = dict(zip(axes, moves, strict=True))
        moved = [step + apart * by.get(axis, 0) for axis, step in enumerate(steps)]
        total += prod((2 - abs(move)) / 4 for move in moves) * extent.weights_at(moved)
    return total


def whole_parts(weights: np.ndarray, balance: float) -> tuple[np.ndarray, np.ndarray]:
    """The positive part; and the negative one, weighing `balance` times as much once both are
    rounded. Rounding to six places first hides the last bits of each machine's cosine."""

    def whole(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.rint(np.round(values, 6)), np.int64)

    inner, ring = whole(weights.clip(0)), np.round(-weights, 6).clip(0)
    if not (inner.any() and ring.any()):
        raise ArtkitError(
            f"kernel: all of its {'negative' if inner.any() else 'positive'} part is lost, so "
            "nothing can grow. Raise scale, or set neighborhood=full."
        )
    wanted, best = balance * int(inner.sum()), np.zeros_like(inner)
    factor = float(f"{wanted / ring.sum():.5g}")
    for _ in range(6):  # Faint weights are rounded away, and the others make up for them.
        tried = whole(factor * ring)
        best = min(best, tried, key=lambda each: abs(each.sum() - wanted))
        factor *= sqrt(wanted / tried.sum()) if tried.any() else 2
    return inner, best
