"""Young's automaton on the surface of an object."""

from dataclasses import replace

from artkit.models import young
from artkit.models.model import SEED, Control, Keys, Model, imported
from artkit.recipe.schema.surface import SurfaceRecipe, ends

_BRUSHES = ("plain", "spots", "stripes", "larger", "finer", "flow", "restore", "fill", "word")
_MM_A_CELL = 0.6  # From an `r1` in the picker to a `feature`.


def _size(recipe: SurfaceRecipe) -> float | None:
    return recipe.feature if isinstance(recipe.feature, float) else None


def _pick(recipe: SurfaceRecipe, x: float, y: float) -> Keys:
    balance, radius = young.picked(x, y)
    return {"balance": balance, "feature": round(radius * _MM_A_CELL, 1)}


def _place(recipe: SurfaceRecipe) -> tuple[float, float] | None:
    return young.place_of(recipe.balance, (_size(recipe) or 0) / _MM_A_CELL)


MODEL = Model(
    "On objects",
    imported("artkit.models.surface.run:SurfaceRun"),
    (
        young.BALANCE,
        Control("feature", "Feature size, mm", (1.5, 10, 0.1)),
        young.STRETCH,
        Control("flow", "Stripes run"),
        Control("plain.inside", "Plain inside"),
        SEED,
    ),
    size=_size,
    resized=lambda recipe, size: {"feature": size},
    ideas=lambda recipe, dice: young.shared_ideas(dice),
    brushes=lambda recipe: _BRUSHES,
    painted=imported("artkit.models.surface.brushes:painted"),
    usual=lambda recipe, key: sum(ends(getattr(recipe, key))) / 2,
    following=imported("artkit.models.surface.brushes:following"),
    lettered=imported("artkit.models.surface.brushes:lettered"),
    picker=replace(young.PICKER, pick=_pick, place=_place),
)
