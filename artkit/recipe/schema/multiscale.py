"""Multi-scale patterns: the recipe for McCabe's rule."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import model_validator

from artkit.keys.values import Number, Table, Whole, checked
from artkit.recipe.schema.steered import SteeredRecipe

Radius = Annotated[float, checked(Number(0, 2000, above=True))]
Folds = Annotated[int, checked(Whole(1, 24))]


class Scale(Table):
    r1: Radius
    """The activator's radius, in cells."""
    r2: Radius
    """The inhibitor's radius. By default twice `r1`."""
    step: Annotated[float, checked(Number(0, 1, above=True))] = 0.03
    """How far this scale moves a cell where it wins."""
    symmetry: Annotated[int | None, checked(Whole(1, 24))] = None
    """Its own number of folds, in place of the recipe's."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        return {"r2": 2 * data["r1"]} | data if isinstance(data.get("r1"), int | float) else data


_USUAL = ((100, 0.05), (20, 0.04), (10, 0.03), (5, 0.02), (1, 0.01))


class MultiscaleRecipe(SteeredRecipe):
    maps_on_tile: ClassVar = True

    model: str = "multiscale"
    steps: Annotated[int, checked(Whole(0, 1_000_000))] = 200
    """The number of updates. These patterns never settle."""
    scales: tuple[Scale, ...] = tuple(Scale(r1=r, r2=2 * r, step=step) for r, step in _USUAL)
    """Up to twelve tables, or rows of [r1, r2, step]. By default radii 100, 20, 10, 5 and 1, with
    steps from 0.05 down to 0.01."""
    symmetry: Folds = 1
    """Folds of cyclic symmetry about the center. Only 1, 2 and 4 also tile."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("scales"), list | tuple):
            data["scales"] = [
                dict(zip(Scale.key_names(), row, strict=False)) if isinstance(row, list) else row
                for row in data["scales"]
            ]
        if isinstance(look := data.get("look", {}), dict):
            data["look"] = {"style": "ramp"} | look
        return super().prepare(data)

    def folds(self, scale: Scale) -> int:
        return scale.symmetry or self.symmetry

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        if len(self.size) != 2:
            raise ValueError("size: multi-scale patterns are tiles. Give two numbers.")
        if not 1 <= len(self.scales) <= 12:
            raise ValueError("scales: give from 1 to 12 of them.")
        if any(int(scale.r1**2) >= int(scale.r2**2) for scale in self.scales):
            raise ValueError("scales: each r2 must reach further than its r1. Raise it.")
        if self.size[0] != self.size[1] and max(map(self.folds, self.scales)) > 2:
            side = max(self.size)
            raise ValueError(f"symmetry: over two folds need a square. Set size={side}x{side}.")
        return self
