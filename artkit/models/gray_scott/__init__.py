"""Gray and Scott's reaction (1984), as Pearson mapped it (1993), in Karl Sims' form."""

from typing import Any

import numpy as np

from artkit.models.interiors import flow_ideas, inside_a_form
from artkit.models.lettering import is_a_piece, readable, reworded, worded_key
from artkit.models.model import (
    FLOW,
    FLOWS,
    SEED,
    STRETCH,
    SYMMETRY,
    Control,
    Dice,
    Keys,
    Model,
    Picker,
    imported,
    ramp,
)
from artkit.models.painting import as_source, layers_of, repeated
from artkit.models.steering import fields_of
from artkit.models.surfaces import on_a_surface
from artkit.recipe.schema.gray_scott import GrayScottRecipe

_KILLS, _FEEDS = (0.03, 0.07), (0.1, 0.0)  # Across the picker, and down it.
_RATES = (
    Control("feed", "Feed", (0.005, 0.1, 0.0005)),
    Control("kill", "Kill", (0.03, 0.07, 0.0001)),
    Control("steps", "Steps", (0, 20_000, 100)),
)


def _pick(recipe: GrayScottRecipe, x: float, y: float) -> Keys:
    kill, feed = (round(a + (b - a) * at, 4) for (a, b), at in ((_KILLS, x), (_FEEDS, y)))
    return {"feed": feed, "kill": kill}


def _place(recipe: GrayScottRecipe) -> tuple[float, float] | None:
    if not (isinstance(recipe.kill, float) and isinstance(recipe.feed, float)):
        return None
    x, y = ((n - a) / (b - a) for (a, b), n in ((_KILLS, recipe.kill), (_FEEDS, recipe.feed)))
    return x, y


def _living_rates(recipe: Any, dice: Dice) -> list[Keys]:
    from artkit.models.gray_scott.living import LIVING

    feed, least, most = dice.one_of(*LIVING.tolist())
    return [{"feed": feed, "kill": round(dice.random.uniform(least, most), 4)}] * 2


def _ideas(recipe: GrayScottRecipe, dice: Dice) -> list[Keys]:
    rates = _living_rates(recipe, dice)
    flowing = {"angle": {"flow": dice.one_of(*FLOWS[1:])}, "stretch": 2.5}
    return [*rates, flowing]


def _usual(recipe: GrayScottRecipe, key: str) -> float:
    return float(np.median(fields_of(recipe).values(key)))


def _painted(recipe: GrayScottRecipe, stroke: Any) -> Keys:
    """Seeds are dropped where it is paused; or shortly before the end, so that they change only
    their own place."""
    from artkit.models.gray_scott.run import SEEDS_GROW
    from artkit.models.gray_scott.setup import scattered

    [layer], cover = layers_of(recipe.painted, 1, stroke.cover.shape), stroke.cover
    if stroke.brush == "seeds":
        cover = scattered(cover > 0.5, _usual(recipe, "scale") * len(cover) / recipe.size[1])
    layer = layer + ((stroke.brush == "seeds") - layer) * cover
    is_kept = recipe.painted and recipe.painted_at <= recipe.steps
    at = recipe.painted_at if is_kept else max(recipe.steps - SEEDS_GROW, 0)
    at = at if stroke.step is None else min(at, stroke.step) if is_kept else stroke.step
    return {"painted": as_source([layer], layer.shape), "painted_at": at}


def _following(recipe: GrayScottRecipe, key: str, value: Any) -> Keys:
    return repeated(recipe, value) if key == "symmetry" else {}


def _lettered(recipe: GrayScottRecipe, words: str) -> Keys:
    """New words hold the pattern; or they stay plain in one that holds an object together."""
    if key := worded_key(recipe):
        return reworded(recipe, key, words)
    if not words:
        return {}
    outside = is_a_piece(recipe)
    keys: Keys = {"mask": {"text": words, "outside": outside}}
    if not outside and recipe.start is None and recipe.span("density")[1] < 0.25:
        keys["density"] = 0.25  # Or else some letters would get no seed.
    return keys | readable(recipe, 0 if outside else 560)


_LIVING = {"kill": imported("artkit.models.gray_scott.living:living_kills")}
_ON_A_GRID = Model(
    "Gray-Scott",
    imported("artkit.models.gray_scott.run:GrayScottRun"),
    (
        *_RATES,
        Control("scale", "Feature size", (0.5, 3, 0.05)),
        STRETCH,
        FLOW,
        SYMMETRY,
        SEED,
    ),
    living=_LIVING,
    ideas=_ideas,
    picker=Picker(
        "Kill rises to the right, and feed upward.",
        {"model": "gray-scott", "size": [600, 300], "scale": 0.7, "steps": 3000}
        | {"kill": ramp(_KILLS, "x"), "feed": ramp(_FEEDS, "y")},
        _pick,
        _place,
    ),
    brushes=lambda recipe: ("seeds", "restore") if len(recipe.size) == 2 else (),
    painted=_painted,
    usual=_usual,
    following=_following,
    lettered=_lettered,
    with_map=lambda recipe, key: {"stretch": 2.5} if key == "angle" and recipe.stretch == 1 else {},
    is_lively=True,
)
_ON_A_SURFACE = on_a_surface(
    "artkit.models.gray_scott.surface_run:GrayScottSurfaceRun",
    _RATES,
    living=_LIVING,
    ideas=_living_rates,
    picker=_ON_A_GRID.picker,
)
_INSIDE_A_FORM = inside_a_form(
    "artkit.models.gray_scott.interior_run:GrayScottInteriorRun",
    _RATES,
    ideas=lambda recipe, dice: flow_ideas(dice),
)
MODELS = {"grid": _ON_A_GRID, "surface": _ON_A_SURFACE, "interior": _INSIDE_A_FORM}
