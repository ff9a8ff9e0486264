"""Young's automaton (1984), with Greenfield's variants, in two or three dimensions."""

from collections.abc import Callable

from artkit.models.growth import Growth
from artkit.models.young.film import film
from artkit.models.young.run import YoungRun, growth_of
from artkit.recipe.schema.young import YoungRecipe

__all__ = ["film", "series", "start"]

start = YoungRun


def series() -> Callable[[YoungRecipe], Growth]:
    """A `grow` for many recipes in a row, on the CPU, that shares what work it can."""
    from artkit.models.young.shortcut import SharedStart

    shared = SharedStart()

    def grow_next(recipe: YoungRecipe) -> Growth:
        if blank := shared.blank(recipe):
            return growth_of(blank.ending, "cpu", blank.w2, blank.level)
        return start(recipe, "cpu").finish()

    return grow_next
