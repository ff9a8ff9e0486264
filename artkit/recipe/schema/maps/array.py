"""A map from an array."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from artkit.errors import ArtkitError, dimensions
from artkit.recipe.schema.maps.base import (
    Grid,
    Map,
)
from artkit.recipe.schema.sources import Source, Takes, source_of
from artkit.recipe.schema.values import (
    Accepts,
    checked,
)


class ArrayMap(Map):
    array: Annotated[Source, checked(source_of("array")), Accepts("a file"), Takes.FILE]
    """A `.npy` file with a value for each cell, indexed [y, x] or [z, y, x]."""

    def extremes(self) -> Iterator[float]:
        yield from (float(self.array.data.min()), float(self.array.data.max()))

    def values_on(self, grid: Grid) -> np.ndarray:
        data, size = self.array.data, grid.size
        if data.shape not in (size[::-1], size[1::-1]):
            raise ArtkitError(
                f"{grid.key}: {self.array.name} is {dimensions(data.shape[::-1])}, but size is "
                f"{dimensions(size)}. Make them agree; arrays are indexed [y, x] or [z, y, x]."
            )
        return data.astype(float)
