"""Maps: the ways in which a value can vary over the grid."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import PlainSerializer

from artkit.recipe.schema.maps.array import ArrayMap
from artkit.recipe.schema.maps.base import Grid, Map
from artkit.recipe.schema.maps.flow import Flow
from artkit.recipe.schema.maps.follow import Follow
from artkit.recipe.schema.maps.gradient import Gradient
from artkit.recipe.schema.maps.image import ImageMap
from artkit.recipe.schema.maps.pattern import PatternMap
from artkit.recipe.schema.maps.regions import Regions
from artkit.recipe.schema.maps.text import Text
from artkit.recipe.schema.sources import Source
from artkit.recipe.schema.values import Number, Table, UnknownKey

__all__ = [
    "AS_PLAIN",
    "KINDS",
    "ArrayMap",
    "Grid",
    "ImageMap",
    "Map",
    "PatternMap",
    "Regions",
    "Text",
    "Varying",
    "kind_of",
    "sample",
]

# Each kind of map, under the key that marks a table as one.
KINDS: dict[str, type[Map]] = {
    "image": ImageMap,
    "array": ArrayMap,
    "gradient": Gradient,
    "regions": Regions,
    "pattern": PatternMap,
    "text": Text,
    "flow": Flow,
    "follow": Follow,
}


def kind_of(table: dict[str, Any]) -> str | None:
    return next((kind for kind in KINDS if kind in table), None)


@dataclass(frozen=True)
class Varying:
    """A number, or a map whose values all lie in the same range. `defaults` has keys for some
    kinds of map. Some kinds serve only for `angles`."""

    number: Number
    defaults: dict[str, dict[str, Any]] = field(default_factory=dict)
    angles: bool = False

    def __call__(self, value: Any) -> float | Map:
        if isinstance(value, Source):
            value = {value.kind: value}
        elif isinstance(value, list | tuple):
            value = {"regions": value}
        if not isinstance(value, dict):
            return self.number(value)
        if (kind := kind_of(value)) is None:
            if "shape" in value:
                return self([value])
            known = [key for table in KINDS.values() for key in table.key_names()]
            if strange := [key for key in value if key not in known]:
                raise UnknownKey(strange[0], known)
            raise ValueError(f"a map needs one of these keys: {', '.join(KINDS)}.")
        table = KINDS[kind]
        if table.only_angles and not self.angles:
            raise ValueError(f"`{kind}` gives directions, so it belongs in angle. Use another map.")
        defaults = self.defaults.get(kind, {})
        if kind == "pattern" and (tones := self.defaults.get("image")):
            defaults = {"on": tones["black"], "off": tones["white"]}
        if kind == "text" and (tones := self.defaults.get("image")):
            defaults = {"black": tones["black"], "white": tones["white"]}
        found = table.model_validate(table.with_defaults(value, defaults))
        for each in found.extremes():
            Number(self.number.low, self.number.high)(each)
        return found

    def __str__(self) -> str:
        return f"{self.number}, or a map"


def sample(value: float | Map, grid: Grid) -> np.ndarray:
    """The value at each cell's center, in an array that has the grid's number of axes.

    Results are rounded to nine places, which hides the last bits of each machine's cosine.
    """
    if not isinstance(value, Map):
        return np.full((1,) * len(grid.size), value)
    values = value.values_on(grid)
    return np.round(values, 9).reshape((1,) * (len(grid.size) - values.ndim) + values.shape)


def _plain(value: Any) -> Any:
    return value.model_dump(exclude_none=True) if isinstance(value, Table) else value


AS_PLAIN = PlainSerializer(_plain)
