"""Young's automaton on the surface of an object."""

from artkit.errors import ArtkitError
from artkit.models.growth import Film, Growth
from artkit.models.surface.run import SurfaceRun
from artkit.recipe.schema.surface import SurfaceRecipe

start = SurfaceRun


def film(recipe: SurfaceRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    raise ArtkitError("model: a surface has no animation. Use `artkit mesh`.")
