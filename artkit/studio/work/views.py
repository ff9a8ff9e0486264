"""A page's view is where the artist has paused or turned to. An export shows the same."""

from artkit.keys.values import Number, Whole
from artkit.recipe.loading.load import load
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head

_CAMERA = ("turn", "tilt", "zoom", "section")


def at_its_moment(recipe: Recipe, view: Head) -> Recipe:
    """At the view's `time` if it is a loop, or else at its `step`. Without one, the very recipe."""
    if recipe.morphs and view.get("time") is not None:
        return load(recipe, look={"time": round(Number(0, 1)(view["time"]), 4)})
    if not recipe.morphs and view.get("step") is not None:
        step = Whole(0, 10**15)(view["step"])
        if step < getattr(recipe, "steps", step + 1):
            return load(recipe, steps=step)
    return recipe


def from_its_side(recipe: Recipe, view: Head) -> Recipe:
    """With the view's `camera`."""
    camera = dict(view.get("camera") or {})
    keys = {key: camera[key] for key in _CAMERA if key in camera}
    return load(recipe, look=keys) if keys else recipe
