"""From a recipe's decimals and maps to the engine's whole numbers."""

from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from artkit.engine.rule import Rule, Term
from artkit.errors import ArtkitError
from artkit.machine import require_memory
from artkit.models.randomness import random_cells
from artkit.models.young.kernel import Kernel, build_kernel
from artkit.models.young.symmetry import check_kernel, fold
from artkit.recipe.schema.maps import ArrayMap, Grid, Map, sample
from artkit.recipe.schema.values import PLACES, Table
from artkit.recipe.schema.young import YoungRecipe

_MOST_W2 = 200_000


@dataclass(frozen=True, eq=False)
class Setup:
    rule: Rule
    kernel: Kernel
    w2: float  # Its mean, where it varies.
    level: float  # The w2 that would balance the kernel.


def set_up(recipe: YoungRecipe) -> Setup:
    maps = (recipe.w2, recipe.balance, recipe.threshold, recipe.density, recipe.mask, recipe.start)
    bytes_each = 40 if any(isinstance(value, Table) for value in maps) else 6
    require_memory(bytes_each * prod(recipe.size), "size", "Use a smaller size.")
    kernel = build_kernel(recipe)
    check_kernel(recipe, kernel)
    level = level_w2(recipe, int(kernel.inner.sum()), int(kernel.ring.sum()))
    w2 = fold(_w2(recipe, kernel, level), recipe)
    inner = round(recipe.w1 * PLACES) * kernel.inner
    if w2.min() == w2.max() or not kernel.ring.any():
        terms: tuple[Term, ...] = (Term(inner + int(w2.flat[0]) * kernel.ring),)
    else:
        common = int(np.gcd.reduce(w2, axis=None))
        terms = (Term(inner), Term(common * kernel.ring, (w2 // common).astype(np.int32)))
    threshold = _whole(sample(recipe.threshold, Grid(recipe.size, "threshold"))) * kernel.one
    allowed = None if recipe.mask is None else _dark(recipe.mask, recipe, "mask")
    threshold = fold(threshold, recipe)
    allowed = None if allowed is None else fold(allowed, recipe)
    rule = Rule(recipe.shape, terms, threshold, recipe.ties == "keep", allowed)
    return Setup(rule, kernel, round(float(w2.mean()) / PLACES, 4), round(level) / PLACES)


def start_cells(recipe: YoungRecipe, rule: Rule) -> np.ndarray:
    if recipe.start is None:
        density = sample(recipe.density, Grid(recipe.size, "density", default=0.15))
        cells = random_cells(recipe.seed, recipe.shape, density)
    else:
        cells = np.broadcast_to(_dark(recipe.start, recipe, "start"), recipe.shape).copy()
    cells = fold(cells, recipe)
    return cells if rule.allowed is None else cells & rule.allowed


def level_w2(recipe: YoungRecipe, inner: int, ring: int) -> Fraction:
    """The `w2`, in ten-thousandths, at which the ring weighs as much as the inner cells."""
    return Fraction(-round(recipe.w1 * PLACES) * inner, ring) if ring else Fraction()


def uniform_w2(recipe: YoungRecipe, level: Fraction) -> int:
    """In ten-thousandths, for a recipe without a map of it. Halves round to even."""
    if isinstance(recipe.w2, float):
        return round(recipe.w2 * PLACES)
    return _in_range(round(Fraction(repr(1 if recipe.balance is None else recipe.balance)) * level))


def _in_range(w2: Any) -> Any:
    if np.max(np.abs(w2)) > _MOST_W2 * PLACES:
        raise ArtkitError(
            f"balance: the ring is so thin that w2 would pass {_MOST_W2:,}. Raise r2, or lower w1."
        )
    return w2


def _whole(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.rint(values * PLACES), np.int64)


def _w2(recipe: YoungRecipe, kernel: Kernel, level: Fraction) -> np.ndarray:
    if isinstance(recipe.balance, Table):
        balance = sample(recipe.balance, Grid(recipe.size, "balance", default=1))
        w2 = np.rint(np.round(balance * level.numerator / level.denominator, 6))
        return np.asarray(_in_range(w2), np.int64)
    if isinstance(recipe.w2, Table):
        default = -1.0 if kernel.as_written else round(level) / PLACES
        return np.asarray(_in_range(_whole(sample(recipe.w2, Grid(recipe.size, "w2", default)))))
    as_written = kernel.as_written and recipe.w2 is None and recipe.balance is None
    return np.full((1,) * len(recipe.size), -PLACES if as_written else uniform_w2(recipe, level))


def _dark(picture: Map, recipe: YoungRecipe, key: str) -> np.ndarray:
    values = sample(picture, Grid(recipe.size, key))
    return np.asarray(values != 0 if isinstance(picture, ArrayMap) else values > 0.5)
