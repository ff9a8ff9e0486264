"""Sea-shell patterns, from the reaction-diffusion equations of Gierer and Meinhardt."""

from artkit.models.model import SEED, Control, Dice, Keys, Model, imported
from artkit.recipe.schema.shell import ShellRecipe


def _ideas(recipe: ShellRecipe, dice: Dice) -> list[Keys]:
    rates = {key: getattr(recipe, key) for key in ("da", "mu", "rho", "nu", "sigma")}
    return [{k: dice.about(v, 1.35)} for k, v in rates.items() if isinstance(v, float) and v]


_SHELL = Model(
    "Shells",
    imported("artkit.models.shell.run:ShellRun"),
    (
        Control("da", "Activator's spread", (0, 0.1, 0.0005)),
        Control("mu", "Activator's decay", (0.002, 0.15, 0.001)),
        Control("rho", "Source density", (0.005, 0.15, 0.001)),
        Control("ends", "Ends"),
        SEED,
    ),
    film=imported("artkit.models.shell.run:film"),
    ideas=_ideas,
    picture_first=True,
)
MODELS = {"edge": _SHELL, "sheet": _SHELL}
