"""The contours of a picture, for `angle`."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.images.exact import box_blur, depths, slopes
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.recipe.schema.maps.base import Grid, Map, Size
from artkit.recipe.schema.maps.image import Fit, as_read, copy_warnings
from artkit.recipe.schema.sources import Source, Takes, source_of
from artkit.recipe.schema.values import Accepts, Angle, Number, checked

FOLLOWED_KEYS = ("tone", "mask", "threshold")
_CELLS_A_PERIOD = 4  # Directions are worked out on a grid about this coarse.
_WIDER = 3.5


def _followed(value: Any) -> Any:
    return value if value in FOLLOWED_KEYS else source_of("image")(value)


class Follow(Map):
    only_angles: ClassVar = True

    follow: Annotated[
        Any, checked(_followed), Accepts("a file, `tone`, `mask` or `threshold`"), Takes.FILE
    ]
    """An image; or the word `tone`, `mask` or `threshold`, to follow the picture or the outline in
    that key."""
    fit: Fit = "cover"
    """For an image of another shape, as in a map from an image."""
    smooth: Annotated[float, checked(Number(0.25, 20))] = 1.0
    """Larger values give calmer lines, which pass over more detail."""
    turn: Angle = 0.0
    """Added to every angle, in degrees. At 90 the stripes cross the contours."""

    def settled(self, grid: Grid) -> Self:
        if isinstance(self.follow, str):
            return self
        return self.model_copy(update={"follow": as_read(self.follow, grid.size, grid.key, "tone")})

    def warnings(self, size: Size, key: str) -> Iterator[str]:
        if isinstance(self.follow, Source):
            yield from copy_warnings(self.follow, size, self.fit, key, "follow")

    def extremes(self) -> Iterator[float]:
        yield from ()

    def values_on(self, grid: Grid) -> np.ndarray:
        shape = grid.size[1::-1]
        zoom = max(1, round(grid.period * min(self.smooth, 1) / _CELLS_A_PERIOD))
        coarse = tuple(-(-side // zoom) for side in shape)
        period = grid.period * self.smooth / zoom
        if isinstance(self.follow, Source):
            gray = fit_image(self.follow.data, shape, self.fit)
        else:
            gray = self._gray_of_a_key(grid)
        gray = fit_image(gray, coarse, "stretch")
        if self.follow in ("mask", "threshold"):
            along = _contours(depths(gray > WHITE // 2, max(coarse)), period / 2, True)
        else:
            along = _contours(gray, period, False)
        rows, columns = (
            np.arange(side) * few // side for side, few in zip(shape, coarse, strict=True)
        )
        return np.asarray((along + self.turn)[rows].take(columns, axis=1))

    def _gray_of_a_key(self, grid: Grid) -> np.ndarray:
        if (values := grid.beside(self.follow)) is None:
            raise ArtkitError(
                f"{grid.key}: it follows {self.follow}, which is not set. Set {self.follow}, or "
                f"give {grid.key}.follow an image."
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
