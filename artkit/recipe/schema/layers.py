"""Layers: further patterns, drawn over a recipe's own."""

from typing import Annotated, Any

from pydantic import Field

from artkit.keys.values import Accepts, Choice, Share, Table, checked, show

BLENDS = ("normal", "multiply", "screen", "darken", "lighten", "difference", "xor")
_MOST = 16


class Layer(Table):
    opacity: Share = 1.0
    """0 is unseen, 1 is solid."""
    blend: Annotated[str, checked(Choice(*BLENDS))] = "normal"
    """How it mixes with what is below. `xor` swaps the two colors of the recipe's own palette."""
    keys: Annotated[dict[str, Any], Accepts("what that key accepts")] = Field(default_factory=dict)
    """Any other key changes the recipe for this layer, which by default only takes the next seed.
    `recipe = "name"` starts from a preset or a file instead."""


def as_layers(value: Any) -> tuple[Layer, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(each, dict) for each in value):
        raise ValueError(f"{show(value)} does not fit. Begin each layer with a line [[layers]].")
    if len(value) > _MOST or any(each.get("layers") for each in value):
        raise ValueError(f"use at most {_MOST} layers, and none inside another.")
    own = ("opacity", "blend")
    return tuple(
        Layer.model_validate(
            {key: item for key, item in each.items() if key in own}
            | {"keys": {key: item for key, item in each.items() if key not in own}}
        )
        for each in value
    )


def flattened(value: tuple[Layer, ...]) -> list[dict[str, Any]]:
    return [{"opacity": layer.opacity, "blend": layer.blend} | layer.keys for layer in value]
