"""What every model has on a surface: its controls and brushes, and the frame of its run."""

from typing import Any

from artkit.models.model import SEED, STRETCH, Control, Model, imported, sized_by_feature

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
    return sized_by_feature(
        "On objects",
        run,
        controls + _CONTROLS,
        brushes=lambda recipe: _BRUSHES,
        painted=imported("artkit.models.surfaces.brushes:painted"),
        following=imported("artkit.models.surfaces.brushes:following"),
        lettered=imported("artkit.models.surfaces.brushes:lettered"),
        **own,
    )
