"""An image as it shows on screen, and the ways to make one gray of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

WHITE = 65535
MID_GRAY = 128 * 257
_LEAST_GROUND = 0.02  # The share of an image that must be clear, for it to be art on a ground.
_PALEST_INK = 0.125  # How far from white a color must be, to be more than the paper.


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright and in sRGB, in 16 bits. `darkest` is each pixel's darkest channel. A drawing has no
    size of its own: `redraw` makes it at least as many pixels as it is told, each way. A `remark`
    is a warning about how it was read."""

    luma: np.ndarray
    darkest: np.ndarray
    alpha: np.ndarray | None = None
    redraw: Callable[[int, int], "Picture"] | None = None
    remark: str = ""

    def tone(self, backdrop: int = WHITE) -> np.ndarray:
        """With `backdrop` behind any clear parts."""
        if self.alpha is None or self.alpha.all() or backdrop != WHITE:
            return self._over(self.luma, backdrop)
        # White art on nothing would vanish; its shape is what counts.
        is_white = self.luma[self.alpha > 0].min(initial=WHITE) >= 250 * 257
        return self.shape() if is_white else self._over(self.luma, WHITE)

    def shape(self) -> np.ndarray:
        """Black where it is opaque."""
        return self._over(np.zeros_like(self.luma), WHITE)

    def ink(self) -> np.ndarray:
        """Black wherever there is any color but white."""
        away = (WHITE - self.darkest) / np.float32(2 * _PALEST_INK)
        return self._over(np.rint(WHITE - away.clip(0, WHITE)).astype(np.uint16), WHITE)

    def is_cut_out(self) -> bool:
        return self.alpha is not None and bool((self.alpha < WHITE // 2).mean() >= _LEAST_GROUND)

    def stencil(self) -> np.ndarray:
        """Art on a clear ground counts by its shape, unless all of it is dark anyway."""
        if self.alpha is None or not self.is_cut_out():
            return self.tone()
        return (
            self.shape() if (self.luma[self.alpha > WHITE // 2] > WHITE // 2).any() else self.tone()
        )

    def pale_share(self, gray: np.ndarray) -> float:
        """Of art on white: the share that is not dark in `gray`, the soft edges aside."""
        inked = self.ink() < WHITE // 2
        if not inked.any() or inked.mean() > 0.9:
            return 0.0
        pale = inked & (gray > WHITE // 2)
        for axis in (0, 1):
            pale = pale & np.roll(pale, 1, axis) & np.roll(pale, -1, axis)
        return float(pale.sum() / max(pale.sum() + (gray <= WHITE // 2).sum(), 1))

    def light_share(self, gray: np.ndarray) -> float:
        """Of what is dark in `gray`: the share that is light in the picture, as a letter on a
        badge. None is, unless it has dark parts to stand out from."""
        tones = self.luma[gray < WHITE // 8]
        if not len(tones) or (tones < WHITE // 2).mean() < 0.1:
            return 0.0
        return float((tones > max(np.quantile(tones, 0.05) + 0.35 * WHITE, WHITE // 2)).mean())

    def _over(self, gray: np.ndarray, backdrop: int) -> np.ndarray:
        if self.alpha is None:
            return gray
        cover = self.alpha.astype(np.uint32)
        return ((gray * cover + backdrop * (WHITE - cover) + WHITE // 2) // WHITE).astype(np.uint16)


def picture_of(channels: np.ndarray, alpha: np.ndarray | None) -> Picture:
    """From one channel of gray or three of sRGB, in 8 or 16 bits. The luma is Pillow's own."""
    widen = np.uint16(257 if channels.dtype == np.uint8 else 1)
    luma = darkest = channels[..., 0]
    if channels.shape[2] == 3:
        red, green, blue = np.moveaxis(channels, 2, 0)
        darkest = np.minimum(np.minimum(red, green), blue)
        weights = np.array([19595, 38470, 7471], np.uint32)
        luma = ((red * weights[0] + green * weights[1] + blue * weights[2] + 0x8000) >> 16).astype(
            np.uint16
        )
    if alpha is not None and alpha.dtype == np.uint8:
        alpha = alpha * np.uint16(257)
    return Picture(luma * widen, darkest * widen, alpha)


def upright(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """Turned as EXIF and TIFF number the eight ways."""
    pixels = pixels.swapaxes(0, 1) if 5 <= orientation <= 8 else pixels
    down, across = orientation in (3, 4, 7, 8), orientation in (2, 3, 6, 7)
    return pixels[:: -1 if down else 1, :: -1 if across else 1]
