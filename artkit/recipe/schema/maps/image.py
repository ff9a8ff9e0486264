"""A map from an image."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np

from artkit.errors import dimensions
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.recipe.schema.maps.base import (
    Grid,
    Map,
    Size,
    Value,
)
from artkit.recipe.schema.sources import Source, Takes, source_of
from artkit.recipe.schema.values import (
    Accepts,
    Choice,
    checked,
)

_NOTABLE = 0.02
Fit = Annotated[str, checked(Choice("cover", "contain", "stretch"))]


class ImageMap(Map):
    image: Annotated[Source, checked(source_of("image")), Accepts("a file"), Takes.FILE]
    """The picture. In a volume it runs through every layer."""
    black: Value
    """The value where it is black. All keys but `w2` and `threshold` have defaults."""
    white: Value
    """The value where it is white or clear."""
    fit: Fit = "cover"
    """For a picture of another shape: crop it, pad it with white (as `start` and `mask` do by
    default), or distort it."""
    levels: Annotated[str, checked(Choice("plain", "auto", "even"))] = "plain"
    """`auto` stretches a dull photograph to full contrast; `even` spreads its tones evenly."""
    by: Annotated[str, checked(Choice("auto", "tone", "shape", "ink"))] = "auto"
    """What counts as black: dark `tone`; the `shape` of whatever is opaque; or `ink` of any color
    but white. `auto` is the tone, except that a `start` or a `mask` takes art on a clear ground by
    its shape. It acts when the file is read, so not on the copy in an output."""
    cutout: Annotated[Source | None, checked(source_of("image")), Accepts("a file"), Takes.FILE] = (
        None
    )
    """Set by artkit: the opaque part of a `tone`, outside which nothing is drawn."""

    def settled(self, grid: Grid) -> Self:
        by = {"auto": "stencil" if grid.key in ("start", "mask") else "tone"}.get(self.by, self.by)
        update: dict[str, Source | None] = {"image": as_read(self.image, grid.size, grid.key, by)}
        if (picture := self.image.picture) and grid.key == "tone":
            shape = picture.is_cut_out() and as_read(self.image, grid.size, grid.key, "shape")
            update["cutout"] = (
                Source(f"shape-of-{shape.name}", "image", shape.data, shape.about)
                if shape
                else None
            )
        return self.model_copy(update=update)

    def warnings(self, size: Size, key: str) -> Iterator[str]:
        yield from filter(None, [self.image.remark])
        yield from copy_warnings(self.image, size, self.fit, key, "image")

    def extremes(self) -> Iterator[float]:
        yield from (self.black, self.white)

    def values_on(self, grid: Grid) -> np.ndarray:
        return self.black + (self.white - self.black) * _tones(self, grid.size)


def as_read(source: Source, size: Size, key: str, by: str) -> Source:
    """A picture that has just been read, as the gray levels that are kept of it."""
    if (picture := source.picture) is None:
        return source
    about, remark = {}, picture.remark and f"{key}: {picture.remark} "
    if picture.redraw:
        picture, about = picture.redraw(size[0], size[1]), {"reduced": "yes"}
    gray = getattr(picture, by)()
    if by == "stencil" and (pale := picture.pale_share(gray)) > _NOTABLE:
        remark += (
            f"{key}: {pale:.0%} of the art in {source.name} is too light to count, and was "
            f"left out. Keep it with {key}.by=ink, or accept that with {key}.by=tone."
        )
    elif by == "stencil" and (light := picture.light_share(gray)) > _NOTABLE:
        remark += (
            f"{key}: {source.name} counts by its shape, so its light parts, {light:.0%} of it, "
            f"do not show. Leave them open with {key}.by=tone, or accept that with {key}.by=shape."
        )
    return Source(source.name, "image", gray, about, None, remark.strip())


def copy_warnings(image: Source, size: Size, fit: str, key: str, inner: str) -> Iterator[str]:
    zooms = np.divide(size[:2], image.data.shape[::-1])
    if image.about.get("reduced") and (zooms.min() if fit == "contain" else zooms.max()) > 1.25:
        yield (
            f"{key}: the copy of {image.name} in this recipe is only "
            f"{dimensions(image.data.shape[::-1])}, so it is blurred at this size. Give the "
            f"original again, with {key}.{inner}."
        )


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
