"""What every model has inside a form: its controls, the frame of its run, and of its kernels."""

from typing import Any

from artkit.models.model import SEED, Control, Dice, Keys, Model, imported, sized_by_feature

_CONTROLS = (
    Control("feature", "Feature size, mm", (1.5, 10, 0.1)),
    Control("stretch", "Sheets to struts", (0.2, 5, 0.05)),
    Control("flow", "Flow"),
    SEED,
)


def flow_ideas(dice: Dice) -> list[Keys]:
    flows = ("around", "along", "outward", "twist")
    return [{"flow": dice.one_of(*flows), "stretch": stretch} for stretch in (0.3, 3)]


def inside_a_form(run: str, controls: tuple[Control, ...], **own: Any) -> Model:
    """The descriptor of a model there, given the path of its run and its own controls."""
    return sized_by_feature(
        "Sculpture",
        run,
        controls + _CONTROLS,
        following=imported("artkit.models.surfaces.brushes:following"),
        lettered=imported("artkit.models.surfaces.brushes:lettered"),
        **own,
    )
