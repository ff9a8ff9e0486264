"""The contours of a picture, for `angle`."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from artkit.errors import ArtkitError
from artkit.fields.base import FlatMap, MapKey
from artkit.fields.image import Fit, as_read, aspect_of, copy_warnings
from artkit.fields.places import Grid
from artkit.inputs.images.exact import box_blur, depths, slopes
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.values import Accepts, Angle, Number, checked

FOLLOWED_KEYS = ("tone", "mask", "threshold")
_CELLS_A_PERIOD = 4  # Directions are worked out on a grid about this coarse.
_WIDER = 3.5


def _followed(value: Any) -> Any:
    return value if value in FOLLOWED_KEYS else source_of("image")(value)


class Follow(FlatMap):
    only_angles: ClassVar = True
    tiles: ClassVar = False

    follow: Annotated[
        Any, checked(_followed), Accepts("a file, `tone`, `mask` or `threshold`"), Takes.FILE
    ]
    """An image; or the word `tone`, `mask` or `threshold`, to follow the picture or the outline in
    that key. On an object it then lies where that picture does."""
    fit: Fit = "cover"
    """For an image of another shape, as in a map from an image."""
    smooth: Annotated[float, checked(Number(0.25, 20))] = 1.0
    """Larger values give calmer lines, which pass over more detail."""
    turn: Angle = 0.0
    """Added to every angle, in degrees. At 90 the stripes cross the contours."""

    def settled(self, key: MapKey) -> Self:
        if isinstance(self.follow, str):
            return self
        return self.model_copy(update={"follow": as_read(self.follow, key, "tone")})

    def warnings(self, key: MapKey) -> Iterator[str]:
        if isinstance(self.follow, Source):
            yield from copy_warnings(self.follow, self.fit, key, "follow")

    def aspect(self, key: MapKey) -> float | None:
        return aspect_of(self.follow) if isinstance(self.follow, Source) else None

    def values_on(self, grid: Grid, key: MapKey) -> np.ndarray:
        shape = grid.size[1::-1]
        zoom = max(1, round(key.period * min(self.smooth, 1) / _CELLS_A_PERIOD))
        coarse = tuple(-(-side // zoom) for side in shape)
        period = key.period * self.smooth / zoom
        if isinstance(self.follow, Source):
            gray = fit_image(self.follow.data, shape, self.fit)
        else:
            gray = self._gray_of_a_key(grid, key)
        gray = fit_image(gray, coarse, "stretch")
        if self.follow in ("mask", "threshold"):
            along = _contours(depths(gray > WHITE // 2, max(coarse)), period / 2, True)
        else:
            along = _contours(gray, period, False)
        rows, columns = (
            np.arange(side) * few // side for side, few in zip(shape, coarse, strict=True)
        )
        return np.asarray((along + self.turn)[rows].take(columns, axis=1))

    def _gray_of_a_key(self, grid: Grid, key: MapKey) -> np.ndarray:
        if (values := key.beside(self.follow, grid)) is None:
            raise ArtkitError(
                f"{key.name}: it follows {self.follow}, which is not set. Set {self.follow}, or "
                f"give {key.name}.follow an image."
            )
        return np.broadcast_to(np.rint(values * WHITE).astype(np.uint16), grid.size[1::-1])


def _contours(heights: np.ndarray, period: float, wraps: bool) -> np.ndarray:
    """The contours' angle, from the structure tensor. Wider averages of that fill in wherever the
    picture is flat."""
    down, across = slopes(box_blur(heights.astype(np.int64) << 8, period / 3, wraps), wraps)
    steepest = max(int(np.abs(down).max()), int(np.abs(across).max()), 1)
    down, across = (down << 16) // steepest, (across << 16) // steepest
    # Soft contours count for more than their slope would give them, beside hard edges.
    evener = np.sqrt(down**2 + across**2).astype(np.int64) + 2**11
    tensor = []
    for part in (down**2 - across**2, -2 * down * across):
        near = box_blur((part << 12) // evener, period, wraps)
        wide = box_blur(near, _WIDER * period, wraps)
        tensor.append(near + wide // 2 + box_blur(wide, _WIDER**2 * period, wraps) // 3)
    cos, sin = tensor[0], tensor[1] - 64  # Where all is flat, lines rise at 45°.
    return np.asarray(np.degrees(np.arctan2(sin, cos)) / 2)
