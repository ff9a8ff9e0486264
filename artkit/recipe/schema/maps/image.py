"""A map from an image."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from artkit.inputs.images import WHITE, fit_image
from artkit.recipe.schema.maps.base import (
    Grid,
    Map,
    Size,
    Value,
)
from artkit.recipe.schema.sources import Source, Takes, source_of
from artkit.recipe.schema.values import (
    Choice,
    checked,
)


class ImageMap(Map):
    image: Annotated[Source, checked(source_of("image")), Takes.FILE]
    """The picture. In a volume it runs through every layer."""
    black: Value
    """The value where it is black. `balance`, `density` and `mask` have defaults."""
    white: Value
    """The value where it is white or clear."""
    fit: Annotated[str, checked(Choice("cover", "contain", "stretch"))] = "cover"
    """For a picture of another shape: crop it, pad it with white (as `start` and `mask` do by
    default), or distort it."""
    levels: Annotated[str, checked(Choice("plain", "auto", "even"))] = "plain"
    """`auto` stretches a dull photograph to full contrast; `even` spreads its tones evenly."""

    def extremes(self) -> Iterator[float]:
        yield from (self.black, self.white)

    def values_on(self, grid: Grid) -> np.ndarray:
        return self.black + (self.white - self.black) * _tones(self, grid.size)


def _tones(image: ImageMap, size: Size) -> np.ndarray:
    """0 for black to 1 for white."""
    gray = fit_image(image.image.data, (size[1], size[0]), image.fit)
    if image.levels == "plain" or gray.min() == gray.max():
        return gray / WHITE
    counts = np.bincount(gray.ravel())
    darker = (np.cumsum(counts) - counts / 2) / gray.size
    if image.levels == "even":
        return np.asarray(darker[gray])
    low, high = np.searchsorted(np.cumsum(counts), (gray.size / 100, gray.size * 0.99))
    if low == high:
        low, high = int(gray.min()), int(gray.max())
    return np.asarray(np.clip((gray - float(low)) / (high - low), 0, 1))
