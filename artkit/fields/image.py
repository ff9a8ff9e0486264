"""A map from an image."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from artkit.errors import dimensions
from artkit.fields.base import FlatMap, MapKey, Value
from artkit.fields.places import Grid, Size
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.uses import Only
from artkit.keys.values import (
    Accepts,
    Choice,
    checked,
)

_NOTABLE = 0.02
SMOOTH = 0.2  # The roughness of an outline with soft pixels.
_ON_OBJECTS = 1200  # Pixels along the longer side, to which a picture for an object is reduced.
_ON_GRIDS = Only(
    "a grid; an object shows the whole picture",
    lambda table, situation: not situation & {"surface", "interior"} or table.fit == "contain",
)
Fit = Annotated[str, checked(Choice("cover", "contain", "stretch")), _ON_GRIDS]


class Inked(FlatMap):
    """A map with a value for black and one for white, which may be spelled `from` and `to`."""

    tiles: ClassVar = False

    @classmethod
    def with_defaults(cls, given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        ends = {"from": "black", "to": "white"}
        return defaults | {ends.get(name, name): item for name, item in given.items()}


class ImageMap(Inked):
    image: Annotated[Source, checked(source_of("image")), Accepts("a file"), Takes.FILE]
    """The picture. In a volume it runs through every layer."""
    black: Value
    """The value where it is black; also spelled `from`. All keys but `w2` and `threshold`
    have defaults."""
    white: Value
    """The value where it is white or clear, and round it on an object; also spelled `to`."""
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

    def settled(self, key: MapKey) -> Self:
        by = {"auto": "stencil" if key.is_stencil else "tone"}.get(self.by, self.by)
        update: dict[str, Source | None] = {"image": as_read(self.image, key, by)}
        if (picture := self.image.picture) and key.name == "tone" and key.size:
            shape = picture.is_cut_out() and as_read(self.image, key, "shape")
            update["cutout"] = (
                Source(f"shape-of-{shape.name}", "image", shape.data, shape.about)
                if shape
                else None
            )
        return self.model_copy(update=update)

    def warnings(self, key: MapKey) -> Iterator[str]:
        yield from filter(None, [self.image.remark])
        yield from copy_warnings(self.image, self.fit, key, "image")

    def aspect(self, key: MapKey) -> float:
        return aspect_of(self.image)

    def beyond(self, default: float) -> float:
        return self.white

    def extremes(self) -> Iterator[float]:
        yield from (self.black, self.white)

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        return self.black + (self.white - self.black) * _tones(self, grid.size)


def aspect_of(image: Source) -> float:
    return float(image.data.shape[1] / image.data.shape[0])


def as_read(source: Source, holder: MapKey, by: str) -> Source:
    """A picture that has just been read, as the gray levels that are kept of it."""
    if (picture := source.picture) is None:
        return source
    key, size = holder.name, holder.size or (_ON_OBJECTS,) * 2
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
    if not holder.size and (fewer := max(gray.shape) / _ON_OBJECTS) > 1:
        shape = tuple(max(round(side / fewer), 1) for side in gray.shape)
        gray, about = fit_image(gray, shape, "stretch"), {}
    return Source(source.name, "image", gray, about, None, remark.strip())


def copy_warnings(image: Source, fit: str, holder: MapKey, inner: str) -> Iterator[str]:
    key, zooms = holder.name, np.divide(holder.size[:2] or 1, image.data.shape[::-1])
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


def roughness_of(image: Source, shape: tuple[int, ...]) -> float:
    """In cells: how far a picture's outline may be from the true one. Hard pixels are stairs. One
    that is finer than the grid must count like the copy of it that an output holds."""
    gray = image.data
    zoom = min(want / have for want, have in zip(shape, gray.shape, strict=True))
    if image.about.get("reduced") or gray.size > shape[0] * shape[1]:
        return float(np.clip(zoom * SMOOTH, SMOOTH, 0.9))
    dark, is_soft = gray < WHITE // 2, (gray > WHITE // 10) & (gray < WHITE - WHITE // 10)
    hard = np.count_nonzero(is_soft) < 0.3 * np.count_nonzero(dark[1:] != dark[:-1])
    return float(np.clip(zoom * (0.6 if hard else 0.4), 0.4, 0.9))
