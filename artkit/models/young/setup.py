"""From a recipe's decimals and maps to the engine's whole numbers."""

from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from artkit.domains.grid.symmetry import fold, fold_tile
from artkit.domains.grid.toning import Toning, toning_for
from artkit.domains.randomness import random_cells
from artkit.engine.rule import Rule, Term
from artkit.errors import ArtkitError
from artkit.fields import ImageMap, Map, Text
from artkit.fields.evaluator import Fields
from artkit.keys.values import PLACES
from artkit.machine import require_memory
from artkit.models.steering import fields_of
from artkit.models.young.kernel import Kernel
from artkit.models.young.levels import Levels, find_levels, is_round
from artkit.recipe.schema.young import YoungRecipe

_MOST_W2 = 200_000


@dataclass(frozen=True, eq=False)
class Setup:
    """Where the kernel varies, `kernel`, `w2` and `level` are those of the commonest one."""

    rule: Rule
    kernel: Kernel
    w2: float  # Its mean, where it has a map.
    level: float  # The w2 that would balance the kernel.
    toning: Toning | None = None
    warnings: tuple[str, ...] = ()


def set_up(recipe: YoungRecipe, device: str = "cpu") -> Setup:
    require_memory((40 if recipe.maps() else 6) * prod(recipe.size), "size", "Use a smaller size.")
    fields = fields_of(recipe, device)
    levels = find_levels(fields)
    kernels = levels.kernels
    usual = 0 if levels.which is None else int(np.bincount(levels.which.ravel()[::7]).argmax())
    balanced = [level_w2(recipe, int(each.inner.sum()), int(each.ring.sum())) for each in kernels]
    terms, w2 = _terms(fields, levels, balanced, usual)
    threshold = fold(_whole(fields.values("threshold")) * kernels[0].one, recipe)
    allowed = None if recipe.mask is None else fold(fields.dark("mask"), recipe)
    rule = Rule(recipe.lattice, terms, threshold, recipe.ties == "keep", allowed, levels.which)
    idle = isinstance(recipe.angle, Map) and is_round(recipe)
    warnings = ("angle: a round kernel is the same at every angle. Set stretch=2.",) * idle
    if recipe.kernel is not None and not (kernels[0].inner.any() or kernels[0].ring.any()):
        warnings += ("kernel: every weight is zero, to four places. Set kernel.balanced=true.",)
    warnings += _folding_warnings(fields)
    level = round(balanced[usual]) / PLACES
    toning = toning_for(fields, allowed)
    return Setup(rule, kernels[usual], round(w2 / PLACES, 4), level, toning, warnings)


def _folding_warnings(fields: Fields[YoungRecipe]) -> tuple[str, ...]:
    recipe = fields.recipe
    if recipe.symmetry == "p1" or not isinstance(recipe.mask, ImageMap | Text):
        return ()
    art = fields.dark("mask")
    if recipe.mask.black < recipe.mask.white or getattr(recipe.mask, "outside", False):
        art = ~art
    if (fold_tile(art * 1.0, recipe)[art] < 0.5).sum() <= 0.03 * art.sum():
        overlap = art & np.roll(art, np.floor_divide(art.shape, 2), range(art.ndim))
        if recipe.symmetry != "half-drop" or overlap.sum() <= 0.01 * art.sum():
            return ()
    if isinstance(recipe.mask, Text):
        name, fix = "the text", "lower mask.fill"
        fix += ", and move mask.center off the middle" * (recipe.symmetry != "half-drop")
    elif (name := recipe.mask.image.name).startswith("painted-"):
        return ()  # A stroke is painted on every copy.
    else:
        fix = "give it a wider margin"
    return (
        f"mask: symmetry {recipe.symmetry} cuts up {name}. To keep it whole, set symmetry=p1; or "
        f"{fix}.",
    )


def _terms(
    fields: Fields[YoungRecipe], levels: Levels, balanced: list[Fraction], usual: int
) -> tuple[tuple[Term, ...], float]:
    """With the mean of `w2`, or that of the usual kernel."""
    recipe, kernels = fields.recipe, levels.kernels
    inner = round(recipe.w1 * PLACES) * np.array([kernel.inner for kernel in kernels])
    ring = np.array([kernel.ring for kernel in kernels])
    if levels.which is None:
        inner, ring = inner[0], ring[0]
    if isinstance(recipe.w2, Map) or isinstance(recipe.balance, Map):
        w2 = _w2_map(fields, levels, balanced)
        if w2.min() == w2.max() or not ring.any():
            return (Term(inner + int(w2.flat[0]) * ring),), float(w2.mean())
        common = int(np.gcd.reduce(w2, axis=None))
        return (Term(inner), Term(common * ring, w2 // common)), float(w2.mean())
    as_written = kernels[0].as_written and recipe.w2 is None and recipe.balance is None
    each = np.array([-PLACES if as_written else uniform_w2(recipe, level) for level in balanced])
    each = np.full_like(each, -round(recipe.w1 * PLACES)) if kernels[0].has_balance else each
    return (Term(inner + each.reshape(-1, *[1] * (ring.ndim - 1)) * ring),), float(each[usual])


def start_cells(recipe: YoungRecipe, rule: Rule, device: str = "cpu") -> np.ndarray:
    fields = fields_of(recipe, device)
    if recipe.start is None:
        cells = random_cells(recipe.seed, recipe.shape, fields.values("density"))
    else:
        cells = np.broadcast_to(fields.dark("start"), recipe.shape).copy()
    cells = fold(cells, recipe)
    return cells if rule.allowed is None else cells & rule.allowed


def kernel_weights(recipe: YoungRecipe) -> tuple[np.ndarray, str]:
    setup = set_up(recipe)
    inner, ring = setup.kernel.inner, setup.kernel.ring
    near, far = (f"{np.count_nonzero(part):,}" for part in (inner, ring))
    weights = (recipe.w1 * inner + setup.w2 * ring) / setup.kernel.one
    if recipe.is_hexagonal:  # Its rows are slanted.
        side = weights.shape[-1]
        y, x = np.indices((side, side)) - side // 2
        j = np.rint(y * 2 / 3**0.5)
        i, j = (
            (part + side // 2 + 1).astype(int).clip(0, side + 1)
            for part in (np.floor(x - j / 2 + 0.5), j)
        )
        weights = np.pad(weights, [(0, 0)] * (weights.ndim - 2) + [(1, 1)] * 2)[..., j, i]
    if recipe.typed:
        given = recipe.kernel
        return weights, given.formula.text if given.formula else (given.array or given.image).name
    return weights, f"{near} cells at w1 = {recipe.w1:g}, {far} at w2 = {setup.w2:g}"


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


def _w2_map(fields: Fields[YoungRecipe], levels: Levels, balanced: list[Fraction]) -> np.ndarray:
    if isinstance(fields.recipe.balance, Map):
        w2 = fold(fields.values("balance"), fields.recipe) * levels.per_cell(
            [each.numerator for each in balanced]
        )
        w2 /= levels.per_cell([each.denominator for each in balanced])
        np.rint(np.round(w2, 6, out=w2), out=w2)
    elif levels.which is None or getattr(fields.recipe.w2, "background", 0) is not None:
        default = -1.0 if levels.kernels[0].as_written else round(balanced[0]) / PLACES
        w2 = _whole(fold(fields.values("w2", default), fields.recipe))
    else:  # Outside the regions, each kernel has the `w2` that it would have without them.
        given = fold(fields.values("w2", np.nan), fields.recipe) * PLACES
        own = [-PLACES if levels.kernels[0].as_written else round(each) for each in balanced]
        w2 = np.where(np.isnan(given), levels.per_cell(own), np.rint(given))
    return np.asarray(_in_range(w2), np.int32)
