"""A map from another pattern."""

import hashlib
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np

from artkit.errors import ArtkitError
from artkit.fields.base import FlatMap, MapKey, Value
from artkit.fields.places import Grid
from artkit.inputs.images.exact import STEP, box_blur, depths, feature_width
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.uses import only_with
from artkit.keys.values import Accepts, Choice, Number, checked, show
from artkit.machine import require_memory

MOST_NESTED = 3
TOO_DEEP = f"patterns may lie at most {MOST_NESTED} deep inside each other. Use fewer."
SHOWN_KEYS = ("description", "look", "solid", "layers")


def _depth(keys: dict[str, Any]) -> int:
    maps = (each for each in keys.values() if isinstance(each, dict))
    inner = (each["pattern"] for each in maps if isinstance(each.get("pattern"), dict))
    return 1 + max(map(_depth, inner), default=0)


def _keys(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{show(value)} does not fit. Give a preset, a recipe, or its keys.")
    if _depth(value) > MOST_NESTED:
        raise ValueError(TOO_DEEP)
    return value


class PatternMap(FlatMap):
    pattern: Annotated[Any, checked(_keys), Accepts("a name, or a table of keys"), Takes.RECIPE]
    """A preset, a recipe's file, or a table of keys. It takes `size`, `seed` and `symmetry` from
    the recipe that holds it, unless it has its own; one of another size is stretched to fit."""
    by: Annotated[str, checked(Choice("cells", "tone", "rim"))] = "cells"
    """Its `cells` as they are; its `tone`, which rises smoothly from deep in the off cells to deep
    in the on cells; or the `rim` between the two."""
    on: Value
    """The value on its on cells, or its rim. The defaults are those of an image's `black`."""
    off: Value
    """The value elsewhere."""
    width: Annotated[float | None, checked(Number(0, 2000, above=True)), only_with("by", "rim")] = (
        None
    )
    """Of the rim, in cells. By default half the width of the pattern's features."""
    grown: Annotated[Source | None, checked(source_of("array")), Accepts("a file"), Takes.FILE] = (
        None
    )
    """Set by artkit in outputs: the cells of a pattern that another machine might grow
    differently."""

    def settled(self, key: MapKey) -> Self:
        """Every key of the pattern is spelled out, but for those that it inherits."""
        try:
            recipe = key.nested(self.pattern).as_a_map()
        except ArtkitError as error:
            raise ArtkitError(f"{key.name}.pattern.{error}") from error
        keys = recipe.model_dump(exclude_none=True, warnings=False)
        left_out = {*SHOWN_KEYS, *key.inherited.keys() - self.pattern.keys()}
        if recipe.domain == "grid":  # It would change the names that stored cells go by.
            left_out.add("domain")
        pattern = {name: item for name, item in keys.items() if name not in left_out}
        return self.model_copy(update={"pattern": pattern})

    def cells(self, key: MapKey) -> Source:
        """The name of the cells says which keys grew them, so that stale ones are passed over."""
        recipe = key.nested(self.pattern)
        keys = repr(_digested(recipe.model_dump(exclude_defaults=True, warnings=False)))
        name = f"grown-{hashlib.sha256(keys.encode()).hexdigest()[:16]}.npy"
        if self.grown is not None and self.grown.name == name:
            return self.grown
        try:
            return Source(name, "array", key.grow(recipe))
        except ArtkitError as error:
            raise ArtkitError(f"{key.name}.pattern.{error}") from error

    def extremes(self) -> Iterator[float]:
        yield from (self.on, self.off)

    def warnings(self, key: MapKey) -> Iterator[str]:
        if np.ptp(self.cells(key).data.astype(np.uint8)) == 0:
            fix = "Render it alone to see why."
            yield f"{key.name}.pattern: it is blank, so it shapes nothing. {fix}"

    def aspect(self, key: MapKey) -> float:
        width, height, *_ = key.nested(self.pattern).size
        return float(width / height)

    def beyond(self, default: float) -> float:
        return self.off

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        cells = _stretched(self.cells(key).data != 0, grid.size[::-1])
        if self.by == "cells":
            return np.where(cells, self.on, self.off)
        require_memory(80 * cells.size, "size", "Use a smaller size.")
        feature = max(feature_width(cells), 1)
        if self.by == "rim":
            half = (self.width or feature / 2) / 2
            on_rim = np.abs(depths(cells, int(half) + 2)) <= half * STEP
            return np.where(on_rim, self.on, self.off)
        depth = box_blur(depths(cells, int(2 * feature) + 2), feature / 7)
        tone = depth / np.where(depth > 0, max(depth.max(), 1), max(-depth.min(), 1))
        return np.asarray(self.off + (self.on - self.off) * (tone + 1) / 2)


def _digested(value: Any) -> Any:
    if isinstance(value, dict):
        return sorted((key, _digested(item)) for key, item in value.items())
    if isinstance(value, list | tuple):
        return [_digested(item) for item in value]
    return value.digest if isinstance(value, Source) else value


def _stretched(cells: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A tile runs through every layer of a volume, and a volume gives a tile its middle layer."""
    cells = cells[len(cells) // 2] if cells.ndim > len(shape) else np.atleast_2d(cells)
    sides = list(zip(cells.shape, shape[-cells.ndim :], strict=True))
    if all(have == want for have, want in sides):
        return cells
    nearest = cells[
        np.ix_(*((2 * np.arange(want) + 1) * have // (2 * want) for have, want in sides))
    ]
    zoom = max(want / have for have, want in sides)
    return np.asarray(
        box_blur(np.where(nearest, 2**16, -(2**16)), zoom * 0.8) > 0 if zoom > 1 else nearest
    )
