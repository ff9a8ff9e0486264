"""The one evaluator: the values of a recipe's keys at the places of a domain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from artkit.errors import ArtkitError
from artkit.fields import ArrayMap, Map
from artkit.fields.base import MapKey
from artkit.fields.places import Flattening, Grid, OnObject, Places, read_array
from artkit.geometry.mesh import eased
from artkit.keys.values import Table

_Recipe = TypeVar("_Recipe", bound=Table, covariant=True)
_MOST_PIXELS = 2048  # Along a side of a sheet that is projected.
_VIGNETTE = 0.07  # The share of a photograph over which each of its edges fades.


@dataclass(frozen=True)
class Fields(Generic[_Recipe]):
    """A recipe's keys as values at some `places`. `key_named` tells each map about its key."""

    recipe: _Recipe
    places: Places
    key_named: Callable[[str], MapKey]

    def at(self, places: Places) -> "Fields[_Recipe]":
        return replace(self, places=places)

    def values(self, name: str, default: float | None = None) -> np.ndarray:
        """In an array that broadcasts against the places, so that a number stays one number.
        A `default` takes the place of the key's own."""
        value, places, axes = getattr(self.recipe, name), self.places, self.places.axes[-1].ndim
        if not isinstance(value, Map):
            return np.full((1,) * axes, value)
        key = replace(self.key_named(name), beside=self._beside)
        key = key if default is None else replace(key, default=default)
        if isinstance(places, OnObject) and value.is_projected:
            return _projected(value, self._guide(value, name), places, key)
        values = value.values_at(places, key)
        # Rounding hides the last bits of each machine's cosine, so that a grid's cells are exact.
        values = np.round(values, 9) if isinstance(places, Grid) else values
        return values.reshape((1,) * (axes - values.ndim) + values.shape)

    def dark(self, name: str) -> np.ndarray:
        """The places that a `start` or a `mask` marks."""
        values = self.values(name)
        return values != 0 if isinstance(getattr(self.recipe, name), ArrayMap) else values > 0.5

    def _beside(self, name: str, grid: Grid) -> np.ndarray | None:
        """The picture or the outline in a key, from 0 to 1, for a flow to follow."""
        if getattr(self.recipe, name, None) is None:
            if name not in type(self.recipe).model_fields:
                raise ArtkitError(f"angle.follow: this pattern has no {name}. Give it an image.")
            return None
        flat = self.at(grid)
        if name == "threshold":
            values = flat.values(name)
            return np.asarray(values < (values.min() + values.max()) / 2, np.float32)
        return flat.dark(name).astype(np.float32) if name == "mask" else flat.values(name)

    def _guide(self, value: Map, name: str) -> Map:
        """The map that says where another lies: itself, or the one that it follows."""
        followed = getattr(value, "follow", None)
        guide = getattr(self.recipe, followed, None) if isinstance(followed, str) else None
        if isinstance(guide, Map) and not guide.is_projected:
            raise ArtkitError(
                f"{name}: it follows {followed}, which is not flat. Set {followed}.project=wrap."
            )
        return guide if isinstance(guide, Map) else value


def _projected(value: Map, guide: Map, on: OnObject, key: MapKey) -> np.ndarray:
    """The map is drawn on a sheet, as on a tile, and each point reads that where it falls."""
    from artkit.fields.projections import projection_of, sheet_of

    projection = projection_of(guide, on, key)
    width, height = sheet_of(guide, projection, key)
    step = max(on.pitch, width / _MOST_PIXELS, height / _MOST_PIXELS)
    grid = Grid((max(round(width / step), 2), max(round(height / step), 2)))
    sheet = value.values_at(grid, replace(key, period=key.period / step))
    sheet, is_angle = np.broadcast_to(sheet, grid.size[::-1]).astype(float), key.name == "angle"
    tiles = guide.tiles or guide.project == "uv"
    beyond = 0.0 if is_angle else value.beyond(key.default)
    fade = _VIGNETTE if key.name == "tone" else 1e-9

    weights = np.array([weight for _, weight in projection.views], float)
    if is_angle:  # The mean of two directions is no direction of either.
        weights *= weights == weights.max(axis=0)
    total = np.zeros(len(on.points))
    for (flatten, _), weight in zip(projection.views, weights, strict=True):
        flat = flatten(on.points)
        x, y = flat.real / width + 0.5, flat.imag / height + 0.5
        values = read_array(sheet, [x, y], not is_angle, tiles)
        values = _turns(values, flatten, on, projection.girth) if is_angle else values
        shares = 1 if tiles else np.prod([eased((0.5 - np.abs(n - 0.5)) / fade) for n in (x, y)], 0)
        total += weight * shares * (values - beyond)
    return np.asarray(beyond + total / np.maximum(weights.sum(axis=0), 1e-12))


def _turns(angles: np.ndarray, flatten: Flattening, on: OnObject, girth: float) -> np.ndarray:
    """From angles on a sheet to angles on the object, clockwise from its `ways`."""
    ways, here, step = on.ways(), flatten(on.points), on.pitch / 100
    sideways = []
    for way in (ways, np.cross(ways, on.normals)):
        moved = flatten(on.points + step * way) - here
        moved -= girth * np.rint(moved.real / (girth or 1))
        sideways.append((moved * np.exp(-1j * np.radians(angles))).imag)
    # A stripe runs the way in which a step does not move it sideways on the sheet.
    return np.asarray(np.degrees(np.arctan2(-sideways[0], sideways[1])))
