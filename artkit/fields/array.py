"""A map from an array."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

import numpy as np

from artkit.fields.base import Map, MapKey
from artkit.fields.places import Places
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.values import Accepts, checked


class ArrayMap(Map):
    tiles: ClassVar = False

    array: Annotated[Source, checked(source_of("array")), Accepts("a file"), Takes.FILE]
    """A `.npy` file of values, indexed [y, x] or [z, y, x]. One of another size is stretched to
    fit. On an object, a flat one is projected and a volume fills the object's box."""

    def extremes(self) -> Iterator[float]:
        yield from (float(self.array.data.min()), float(self.array.data.max()))

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        data = np.atleast_2d(self.array.data)
        data = data[len(data) // 2] if data.ndim > len(places.sides) else data
        # Between 0 and 180 degrees lies a direction that neither has.
        return places.read(data.astype(float), not (key.is_stencil or key.name == "angle"))

    @property
    def is_projected(self) -> bool:
        return self.array.data.ndim < 3 or self.project is not None

    def aspect(self, key: MapKey) -> float | None:
        shape = self.array.data.shape
        return shape[-1] / shape[-2] if len(shape) > 1 else None

    def beyond(self, default: float) -> float:
        return min(self.extremes())
