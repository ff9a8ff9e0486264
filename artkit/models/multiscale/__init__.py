"""McCabe's multi-scale Turing patterns (2010)."""

from artkit.models.model import SEED, Control, Keys, Model, imported
from artkit.recipe.schema.multiscale import MultiscaleRecipe


def _size(recipe: MultiscaleRecipe) -> float:
    return max(scale.r1 for scale in recipe.scales)


def _resized(recipe: MultiscaleRecipe, size: float) -> Keys:
    times, tables = size / _size(recipe), recipe.model_dump(exclude_none=True)["scales"]
    for table in tables:
        table |= {
            "r1": round(table["r1"] * times, 2),
            "r2": max(round(table["r2"] * times, 2), 1.5),
        }
    return {"scales": list(tables)}


_ON_A_GRID = Model(
    "Multi-scale",
    imported("artkit.models.multiscale.run:MultiscaleRun"),
    (
        Control("@size", "Largest scale", (10, 200, 1), help="Sets every radius in scales."),
        Control("symmetry", "Folds", (1, 12, 1)),
        Control("steps", "Steps", (10, 400, 5)),
        SEED,
    ),
    size=_size,
    resized=_resized,
    ideas=lambda recipe, dice: [{"steps": round(dice.about(max(recipe.steps, 1), 1.5))}],
)
MODELS = {"grid": _ON_A_GRID}
