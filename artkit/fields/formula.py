"""A formula."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from inspect import signature
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import PlainSerializer

from artkit.errors import ArtkitError
from artkit.fields.base import Map, MapKey
from artkit.fields.places import Grid, Places
from artkit.formulas import Formula, Inputs, call
from artkit.keys.sources import Source
from artkit.keys.values import Accepts, checked, show


@dataclass(frozen=True)
class Measured:
    """A formula, and the least and the greatest value that it has on the recipe's domain."""

    formula: Formula
    extremes: tuple[float, float]


def as_formula(value: Any) -> Any:
    """A recipe has given it its params by now. A program may give a function in its place."""
    if isinstance(value, Formula):
        _ = value.trees
    elif not (isinstance(value, Measured) or callable(value)):
        raise ValueError(f'{show(value)} does not fit. Give text in quotes, as "1 + 0.3 * x".')
    return value


def _bare(value: Any) -> Any:
    return value.formula if isinstance(value, Measured) else value


AS_TEXT = PlainSerializer(lambda value: getattr(_bare(value), "text", value))


def inputs_at(places: Places, names: Collection[str]) -> Inputs:
    """From -1 to 1 along the longest side, with y up in a picture. `names` are those in use."""
    longest, inputs = max(places.sides), {}
    for name, axis, side in zip("xyz", places.axes, places.sides, strict=False):
        way = -1 if name == "y" and isinstance(places, Grid) else 1
        inputs[name] = np.round((2 * axis - 1) * way * side / longest, 12) + 0.0
    return inputs | ({"depth": places.depths} if "depth" in names else {})


class FormulaMap(Map):
    tiles: ClassVar = False

    formula: Annotated[Any, checked(as_formula), Accepts("a formula"), AS_TEXT]
    """Of `x`, `y` and `z`, which run from -1 to 1 along the longest side; or of `r`, `theta` and
    `depth`. In `angle` or `flow` it may be a direction, as "-y, x"."""

    @property
    def typed(self) -> Formula | None:
        """Unless it is a program's function."""
        return formula if isinstance(formula := _bare(self.formula), Formula) else None

    def extremes(self) -> Iterator[float]:
        yield from self.formula.extremes if isinstance(self.formula, Measured) else ()

    def beyond(self, default: float) -> float:
        return default if self.is_projected else min(self.extremes(), default=default)

    def parts_at(self, places: Places, name: str) -> list[np.ndarray]:
        """Its one value, or the parts of its direction. `name` is that of its key."""
        try:
            if self.typed:
                return self.typed(inputs_at(places, self.typed.names))
            return call(self.formula, inputs_at(places, signature(self.formula).parameters))
        except ValueError as error:
            raise ArtkitError(f"{name}{'.formula' * bool(self.typed)}: {error}") from error

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        values, *others = self.parts_at(places, key.name)
        if others and (key.name != "angle" or not isinstance(places, Grid)):
            raise ArtkitError(f"{key.name}: only a tile's angle takes a direction. Give one value.")
        if others:
            return np.asarray(np.degrees(np.arctan2(-others[0] + 0.0, values + 0.0)))
        if key.name == "angle":
            return np.asarray(np.fmod(values, 360))
        return values.clip(*self.formula.extremes) if isinstance(self.formula, Measured) else values

    def directions_at(self, places: Places) -> np.ndarray:
        """A unit vector for each point of an object, or zero where it gives none."""
        count = len(places.axes[0])
        parts = [
            np.broadcast_to(each, count) for each in (*self.parts_at(places, "flow"), np.zeros(1))
        ]
        ways = np.column_stack(parts[:3])
        ways /= np.abs(ways).max(axis=1, keepdims=True).clip(1e-300)
        return np.asarray(ways / np.linalg.norm(ways, axis=1, keepdims=True).clip(1))

    def measured(self, places: Places, key: MapKey, box: Places | None = None) -> dict[str, Any]:
        """The keys of a map to take its place: itself with its extremes at the `places`. For a
        function they are those of an array, with its values at those places or in a `box`."""
        keys, values = self.model_dump(exclude_none=True), self.values_at(places, key)
        if not np.isfinite(values).all():
            raise ArtkitError(f"{key.name}: its function gave NaN or infinity. Replace those.")
        extremes = round(float(values.min()), 9), round(float(values.max()), 9)
        if self.typed:
            return keys | {"formula": Measured(self.typed, extremes)}
        if box:
            with np.errstate(all="ignore"):  # It need have no value off the object.
                values = np.nan_to_num(self.values_at(box, key), nan=values.mean()).clip(*extremes)
        data = values > 0.5 if key.is_stencil else values.astype(np.float32 if box else float)
        return keys | {"formula": None, "array": Source(f"{key.name}.npy", "array", data)}
