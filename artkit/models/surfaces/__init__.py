"""What every model has on a surface: its controls and brushes, and the frame of its run."""

from dataclasses import replace
from typing import Any

from artkit.models.model import SEED, STRETCH, Control, Model, imported

_BRUSHES = ("plain", "spots", "stripes", "larger", "finer", "flow", "restore", "fill", "word")
_CONTROLS = (
    Control("feature", "Feature size, mm", (1.5, 10, 0.1)),
    STRETCH,
    Control("flow", "Stripes run"),
    Control("plain.inside", "Plain inside"),
    SEED,
)


def on_a_surface(run: str, controls: tuple[Control, ...], **own: Any) -> Model:
    """The descriptor of a model there, given the path of its run and its own controls."""
    model = Model(
        "On objects",
        imported(run),
        controls + _CONTROLS,
        size=lambda recipe: recipe.feature if isinstance(recipe.feature, float) else None,
        resized=lambda recipe, size: {"feature": size},
        brushes=lambda recipe: _BRUSHES,
        painted=imported("artkit.models.surfaces.brushes:painted"),
        following=imported("artkit.models.surfaces.brushes:following"),
        lettered=imported("artkit.models.surfaces.brushes:lettered"),
    )
    return replace(model, **own)
