"""Grow many recipes in a row, on the CPU, sharing what work can be shared."""

from collections.abc import Callable
from dataclasses import replace

from artkit.growth import Growth
from artkit.models.registry import start
from artkit.models.young.run import YoungRun, growth_of
from artkit.models.young.shortcut import Blank, SharedStart
from artkit.recipe.schema.young import YoungRecipe


def series() -> Callable[[YoungRecipe], Growth]:
    shared = SharedStart()

    def grow_next(recipe: YoungRecipe) -> Growth:
        if recipe.morphs:
            return start(recipe, "cpu").finish()
        first = shared.first_step(recipe)
        if isinstance(first, Blank):
            return growth_of(first.ending, "cpu", first.w2, first.level)
        if first:
            shorter = recipe.model_copy(update={"steps": recipe.steps - 1})
            rest = YoungRun(shorter, "cpu", first.cells).finish()
            facts = dict(rest.facts)
            facts["changes"] = (first.changed, *facts["changes"])
            facts |= {key: facts[key] + 1 for key in ("steps", "onset") if key in facts}
            if facts.get("onset") != 1:  # Or else the start itself may be what recurs.
                return replace(rest, facts=facts)
        return YoungRun(recipe, "cpu").finish()

    return grow_next
