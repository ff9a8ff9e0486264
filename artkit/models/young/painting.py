"""Brushes, and the second run that makes their strokes local.

A painting holds shifts from the recipe's own keys, so it follows when those change. The pattern
first grows without it. It then grows again where it was painted, while all else is held as it is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from artkit.domains.grid.symmetry import fold
from artkit.domains.randomness import random_cells
from artkit.fields import ArrayMap, Map
from artkit.keys.sources import Source
from artkit.models.painting import Stroke, as_source, grid_for, layers_of, repeated
from artkit.models.steering import fields_of
from artkit.models.young.setup import set_up
from artkit.recipe.schema.young import YoungRecipe

STEPS = 60  # The most that the second run makes.
_MARGIN = 2.6  # Times `r1`: how far round a stroke the pattern may make room for it.
_BALANCE, _SCALE, _STRETCH, _ALONG, _ACROSS, _MASK = range(6)
_SPOTS, _LINED, _FLOWING = 1.55, 1.7, 2.6


def values_of(recipe: YoungRecipe, key: str) -> np.ndarray:
    """Without the painting. A `w2` counts as the `balance` that it amounts to."""
    fields = fields_of(recipe)
    if key != "balance" or recipe.balance is not None:
        return fields.values(key)
    if recipe.w2 is None:
        return np.ones((1, 1))
    level = set_up(recipe.model_copy(update={"tone": None, "mask": None, "angle": 0.0})).level
    return fields.values("w2", level) / level if level else np.ones((1, 1))


def _with_round_radii(recipe: YoungRecipe) -> YoungRecipe:
    """Much the same stripes from `stretch` and `angle`, which a brush can undo or turn."""
    (x1, y1), (x2, y2) = (np.broadcast_to(each, 2).tolist() for each in (recipe.r1, recipe.r2))
    if recipe.kernel is not None or (x1 == y1 and x2 == y2):
        return recipe
    lean = x1 * y2 / (y1 * x2)
    angle = values_of(recipe, "angle") + 90 * (lean < 1)
    radius = round((min(x1, y1) * 2 + max(x1, y1)) / 3, 4)
    keys = {"r1": radius, "r2": 2 * radius, "angle": _as_map(angle, recipe), "w2": None}
    keys["balance"] = _as_map(values_of(recipe, "balance"), recipe)
    stretch = np.minimum(values_of(recipe, "stretch") * min(max(lean, 1 / lean), 3), 8)
    return recipe.model_copy(update=keys | {"stretch": _as_map(stretch, recipe)})


def _as_map(values: np.ndarray, recipe: YoungRecipe) -> Map:
    data = np.array(np.broadcast_to(values, recipe.shape))
    return ArrayMap.model_construct(array=Source("values.npy", "array", data))


def painted(recipe: YoungRecipe, stroke: Stroke) -> dict[str, Any]:
    cover, shape, recipe = stroke.cover, stroke.cover.shape, _with_round_radii(recipe)
    layers = layers_of(recipe.painted, 6, shape)

    def own(key: str) -> np.ndarray:
        values = values_of(recipe, key)
        rows, columns = (
            ((np.arange(few) + 0.5) * many / few).astype(int)
            for few, many in zip(shape, values.shape, strict=True)
        )
        return np.asarray(values[np.ix_(rows, columns)])

    goals: dict[int, Any] = {}
    match stroke.brush:
        case "spots":
            goals = {_BALANCE: _SPOTS - own("balance"), _STRETCH: 1 - own("stretch")}
        case "stripes":
            goals = {_BALANCE: 1 - own("balance"), _STRETCH: np.maximum(_LINED - own("stretch"), 0)}
        case "larger":
            goals = {_SCALE: 0.75}
        case "finer":
            goals = {_SCALE: -1}
        case "flow" if stroke.ways.any():
            ways = stroke.ways / (np.abs(stroke.ways) + 1e-9)
            goals = {_ALONG: ways.real, _ACROSS: ways.imag, _BALANCE: 1 - own("balance")}
            goals[_STRETCH] = np.maximum(_FLOWING - own("stretch"), 0)
        case "erase":
            goals = {_MASK: 1}
        case "restore":
            goals = dict.fromkeys(range(6), 0)
    if _BALANCE in goals and stroke.brush != "restore":  # Half of such a change would not show.
        cover = np.minimum(2 * cover, 1)
    for number, goal in goals.items():
        layers[number] = layers[number] + (goal - layers[number]) * cover
    return {"painted": as_source(layers, shape)}


def following(recipe: YoungRecipe, key: str, value: Any) -> dict[str, Any]:
    """A painting is repeated by a new symmetry, and its spots stay round under a new stretch."""
    if key == "symmetry":
        return repeated(recipe, value, _ALONG)
    if key != "stretch" or not recipe.painted or not isinstance(value, int | float | None):
        return {}
    shape, plain = grid_for(recipe), _with_round_radii(recipe)
    layers = layers_of(recipe.painted, 6, shape)
    own, balance, old = (
        float(np.median(values_of(each, name)))
        for each, name in ((recipe, "stretch"), (plain, "balance"), (plain, "stretch"))
    )
    level = max(balance, 1)
    spotted = (balance + layers[_BALANCE] - level) / max(_SPOTS - level, 0.1)
    spotted = np.maximum(2 * spotted - 0.6, -layers[_STRETCH] / max(old - 1, 0.1)).clip(0, 1)
    rounded = 1 - old * (value or 1) / own
    layers[_STRETCH] = layers[_STRETCH] + (rounded - layers[_STRETCH]) * spotted
    return {"painted": as_source(layers, shape)}


def erased(recipe: YoungRecipe) -> np.ndarray | None:
    """The share of each cell that is rubbed out, which is over a half where it must stay off."""
    layers = recipe.painted and Source("mask", "array", recipe.painted.data[_MASK:])
    [layer] = layers_of(layers, 1, recipe.shape)
    return layer if layer.size > 1 else None


@dataclass(frozen=True, eq=False)
class Retouch:
    """`recipe` has the painting in its maps. On the lattice: the cells that are `free` to change,
    and those that begin `anew`, from `start`."""

    recipe: YoungRecipe
    free: np.ndarray
    anew: np.ndarray
    start: np.ndarray


def retouch_of(recipe: YoungRecipe) -> Retouch:
    shape, layers = recipe.shape, layers_of(recipe.painted, 6, recipe.shape)
    recipe = _with_round_radii(recipe) if any(map(np.any, layers[:_MASK])) else recipe
    balance, scale, stretch, along, across, mask = layers
    keys: dict[str, Any] = {}
    if balance.any():
        keys["balance"] = (values_of(recipe, "balance") + balance).clip(0)
    if scale.any():
        least = min(2.2 / float(np.min(recipe.r1)), 1)  # Any finer is only noise.
        usual = values_of(recipe, "scale")
        # About a power of two, as a polynomial that every machine agrees on.
        keys["scale"] = np.maximum(
            usual * (1 + 0.71 * scale + 0.24 * scale**2), np.minimum(usual, least)
        )
    if stretch.any() and recipe.kernel is None:
        keys["stretch"] = (values_of(recipe, "stretch") + stretch).clip(1, 8)
    if along.any() or across.any():
        own = np.round(np.exp(2j * np.radians(values_of(recipe, "angle"))), 9)
        way = along + 1j * across
        keys["angle"] = np.round(np.degrees(np.angle(own * (1 - np.abs(way)) + way)) / 2, 6)
    if mask.any():
        keys["mask"] = (mask < 0.5) & (
            True if recipe.mask is None else fields_of(recipe).dark("mask")
        )
    maps: dict[str, Map | None] = dict.fromkeys(["painted", "w2"][: 1 + balance.any()])
    # An angle may follow the mask as it was; and as a map, it turns with a group's copies.
    if ("mask" in keys and isinstance(recipe.angle, Map)) or "stretch" in keys:
        keys.setdefault("angle", values_of(recipe, "angle"))
    changed = recipe.model_copy(update=maps | {k: _as_map(v, recipe) for k, v in keys.items()})

    amount = np.zeros(shape)
    for layer in layers[:_MASK]:
        amount = np.maximum(amount, np.abs(layer))
    radius = float(np.min(recipe.r1)) * values_of(changed, "scale")
    margin = int(_MARGIN * np.min(recipe.r1) * np.median(values_of(recipe, "scale"))) + 1
    free = scipy.ndimage.maximum_filter(
        (amount > 0.02) | (mask >= 0.5), 2 * margin + 1, mode="wrap"
    )
    # Spots come to life only from a start that is sparse for their size.
    is_even = np.abs(values_of(changed, "balance") - 1) < 0.12
    start = random_cells(recipe.seed, shape, np.round(np.where(is_even, 0.4, 0.4 / radius**2), 6))
    return Retouch(changed, *(fold(each, recipe) for each in (free, amount > 0.06, start)))
