"""Young's automaton (1984), with Greenfield's variants, in two or three dimensions."""

from dataclasses import replace

import numpy as np

from artkit import models
from artkit.fields import Map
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
from artkit.models.surfaces import on_a_surface
from artkit.recipe.schema.base import sources_in
from artkit.recipe.schema.young import YoungRecipe, YoungSurfaceRecipe

BALANCE = Control("balance", "Holes to spots", (0.7, 1.8, 0.01))
_LIVING = {"balance": imported("artkit.models.young.living:living_balances")}
_MAPPED_STEPS = 150  # A kernel that varies may never settle.
_MM_A_CELL = 0.6  # From an `r1` in the picker to a `feature`.
_BALANCES, _RADII = (0.8, 1.5), (10.0, 3.5)  # Across the picker, and down it.


def _size(recipe: YoungRecipe) -> float:
    return recipe.period / 3 if recipe.typed else float(np.mean(recipe.r1))


def _resized(recipe: YoungRecipe, size: float) -> Keys:
    if recipe.typed:
        return {"scale": round(3 * size / recipe.typed.wave.wavelength, 3)}
    radii = {"r1": recipe.r1, "r2": recipe.r2}
    return {k: np.round(np.multiply(r, size / _size(recipe)), 2).tolist() for k, r in radii.items()}


def _with_map(recipe: YoungRecipe, key: str) -> Keys:
    from artkit.models.young.levels import is_round

    changes = {"stretch": 2.5} if key == "angle" and is_round(recipe) else {}
    return (
        changes | {"steps": min(recipe.steps, _MAPPED_STEPS)} if key in ("angle", "scale") else {}
    )


def _brushes(recipe: YoungRecipe) -> tuple[str, ...]:
    """Spots and flow need a kernel that is whole, made from radii, and has a ring."""
    if len(recipe.size) > 2 or recipe.morphs:
        return ()
    is_usual = recipe.kernel is None and recipe.neighborhood == "full"
    is_usual &= bool(np.min(recipe.r1) < np.max(recipe.r2))
    shaping: tuple[str, ...] = ("spots", "stripes", "larger", "finer", "flow") if is_usual else ()
    # A threshold decides for itself where spots are, and a few cells cannot be made finer.
    idle = {"spots": recipe.threshold != 0, "finer": _size(recipe) < 2.8 and recipe.scale == 1}
    return (*(each for each in shaping if not idle.get(each)), "erase", "restore")


def _usual(recipe: YoungRecipe, key: str) -> float:
    from artkit.models.young.painting import values_of

    return float(np.median(values_of(recipe, key)))


def _lettered(recipe: YoungRecipe, words: str) -> Keys:
    """New words are filled with fine stripes; or they stand solid in a pattern that must stay."""
    if key := worded_key(recipe):
        return reworded(recipe, key, words)
    if not words:
        return {}
    must_stay = is_a_piece(recipe) or recipe.tone is not None
    if must_stay and not isinstance(recipe.threshold, Map):
        fill = 0.86 if recipe.look.piece == "rectangle" else 0.7
        solid = {"text": words, "fill": fill, "white": recipe.threshold}
        return {"threshold": solid} | readable(recipe)
    keys: Keys = {"mask": {"text": words}, "steps": min(recipe.steps, _MAPPED_STEPS)}
    if _size(recipe) > 4 and recipe.kernel is None:
        keys |= _resized(recipe, 4)
        if outline := recipe.look.outline:
            keys["look"] = {"outline": round(outline * 4 / _size(recipe), 2)}
    return keys | readable(recipe, 1000)


def shared_ideas(dice: Dice) -> list[Keys]:
    return [{"balance": dice.about(1.1, 1.25)}, {"stretch": dice.one_of(1, 1.5, 2, 3, 4)}]


def _ideas(recipe: YoungRecipe, dice: Dice) -> list[Keys]:
    ideas = shared_ideas(dice)
    if recipe.kernel is None:
        ideas.append({"metric": dice.one_of("taxicab", "supremum", 4)})
    if not isinstance(recipe.tone, Map):
        flowing = _with_map(recipe, "angle")
        ideas += [{"angle": {"flow": dice.one_of(*FLOWS[1:])}} | flowing for _ in range(2)]
        swell = {"gradient": dice.one_of("radial", "noise", "wave"), "from": 0.6, "to": 1.7}
        ideas.append({"scale": swell} | _with_map(recipe, "scale"))
    return ideas


def picked(x: float, y: float) -> tuple[float, float]:
    """The `balance` and the `r1` at a place in the picker."""
    balance, radius = (a + (b - a) * at for (a, b), at in ((_BALANCES, x), (_RADII, y)))
    return round(balance, 2), round(radius, 2)


def place_of(balance: object, radius: float | None) -> tuple[float, float] | None:
    if not (isinstance(balance, float) and radius):
        return None
    x, y = ((value - a) / (b - a) for (a, b), value in ((_BALANCES, balance), (_RADII, radius)))
    return x, y


def _pick(recipe: YoungRecipe, x: float, y: float) -> Keys:
    """A sparse start lets spots and holes of any size come to life."""
    balance, radius = picked(x, y)
    sparse = {"density": round(0.5 / radius**2, 4)} if recipe.start is None else {}
    return {"balance": balance} | _resized(recipe, radius) | sparse


def _pick_on_a_surface(recipe: YoungSurfaceRecipe, x: float, y: float) -> Keys:
    balance, radius = picked(x, y)
    return {"balance": balance, "feature": round(radius * _MM_A_CELL, 1)}


def _place_on_a_surface(recipe: YoungSurfaceRecipe) -> tuple[float, float] | None:
    is_plain = isinstance(recipe.feature, float)
    return place_of(recipe.balance, recipe.span("feature")[0] / _MM_A_CELL) if is_plain else None


def _heading(recipe: YoungRecipe) -> str | None:
    if models.shown_as(recipe) == ("mesh",):
        return "Solids"
    if recipe.morphs:
        return "Loops"
    if recipe.typed:
        return "Typed kernels"
    if any(sources_in(recipe.model_dump(warnings=False))):
        return "From pictures"
    if {"angle", "scale"} & recipe.maps().keys():
        return "Flow"
    return "Op-art" if recipe.look.palette == "mono" else None


PICKER = Picker(
    "Left and right go from holes to spots; up and down from large to fine.",
    {"size": [720, 400], "r1": 1, "steps": 60, "density": 0.02}
    | {"balance": ramp(_BALANCES, "x"), "scale": ramp(_RADII, "y")},
    _pick,
    lambda recipe: place_of(recipe.balance or 1.0, _size(recipe)) if recipe.w2 is None else None,
)
_ON_A_GRID = Model(
    "Tiles",
    imported("artkit.models.young.loop:start"),
    (
        BALANCE,
        Control("@size", "Feature size", (2, 24, 0.1), help="Sets r1, and r2 in proportion."),
        STRETCH,
        FLOW,
        SYMMETRY,
        SEED,
    ),
    film=imported("artkit.models.young.film:film"),
    series=imported("artkit.models.young.series:series"),
    kernel=imported("artkit.models.young.setup:kernel_weights"),
    living=_LIVING,
    size=_size,
    resized=_resized,
    ideas=_ideas,
    picker=PICKER,
    brushes=_brushes,
    painted=imported("artkit.models.young.painting:painted"),
    usual=_usual,
    following=imported("artkit.models.young.painting:following"),
    lettered=_lettered,
    with_map=_with_map,
    headings=("Flow", "Loops", "Typed kernels", "Tiles", "Op-art", "From pictures", "Solids"),
    heading=_heading,
)
_ON_A_SURFACE = on_a_surface(
    "artkit.models.young.surface_run:YoungSurfaceRun",
    (BALANCE,),
    living=_LIVING,
    ideas=lambda recipe, dice: shared_ideas(dice),
    picker=replace(PICKER, pick=_pick_on_a_surface, place=_place_on_a_surface),
)
_INSIDE_A_FORM = inside_a_form(
    "artkit.models.young.interior_run:YoungInteriorRun",
    (replace(BALANCE, label="Foam to struts"),),
    living=_LIVING,
    ideas=lambda recipe, dice: [{"balance": dice.about(1.1, 1.25)}, *flow_ideas(dice)],
)
MODELS = {"grid": _ON_A_GRID, "surface": _ON_A_SURFACE, "interior": _INSIDE_A_FORM}
