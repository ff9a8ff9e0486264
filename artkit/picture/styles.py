"""Paint one overlay over a window of pixels.

A window has one spare pixel all round, for slopes. Paint is RGBA from 0 to 1, with the color
already multiplied by the alpha, so that mixing never bleeds a clear color into an edge.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from artkit.errors import ArtkitError
from artkit.picture.palettes import outline_color, ramp, two_tones
from artkit.picture.sampling import Window
from artkit.picture.scene import Overlay

if TYPE_CHECKING:
    from artkit.geometry.curves.filling import Filler

_RAMP_STEPS = 4096
_INNER = np.s_[1:-1, 1:-1]
_HEIGHT = 0.9  # Of relief, in widths of a feature.


def premultiplied(colors: np.ndarray) -> np.ndarray:
    colors = colors.astype(np.float32) / (255 if colors.dtype == np.uint8 else 1)
    colors[..., :3] *= colors[..., 3:]
    return colors


def _slopes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (values[1:-1, 2:] - values[1:-1, :-2]) / 2, (values[2:, 1:-1] - values[:-2, 1:-1]) / 2


def _covered(excess: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The share of each pixel where `excess` is positive, if it climbs as `values` does."""
    dx, dy = _slopes(values)
    return np.asarray(
        np.clip(0.5 + excess / (np.sqrt(dx * dx + dy * dy) + np.float32(1e-20)), 0, 1)
    )


def mix(under: np.ndarray, over: np.ndarray, share: np.ndarray) -> np.ndarray:
    return np.asarray(under + (over - under) * share[..., None])


class Brush:
    """`zoom` is pixels to a cell. Without a `filler` of its curves, it paints the cells."""

    def __init__(
        self, overlay: Overlay, window: Window, zoom: float, filler: Callable[[], "Filler"] | None
    ) -> None:
        self._overlay, self._growth, self._look = overlay, overlay.growth, overlay.look
        self._window, self._zoom = window, zoom
        self._filler, self._crisp = filler, filler is None

    def _read(self, values: np.ndarray) -> np.ndarray:
        return self._window.nearest(values) if self._crisp else self._window.smooth(values)

    def cover(self) -> np.ndarray:
        """The share of each pixel that is on."""
        if self._filler is None:
            return self._window.nearest(self._growth.cells)[_INNER].astype(np.float32)
        return self._filler().at(self._window.x[1:-1], self._window.y[1:-1])

    def line(self) -> np.ndarray:
        """The share of each pixel that the outline covers."""
        away = np.abs(self._read(self._growth.distance)[_INNER]) * np.float32(self._zoom)
        half = self._overlay.outline / 2 * self._zoom
        return np.asarray(np.clip(half - away + 0.5, 0, min(1, 2 * half)))

    def height(self) -> np.ndarray:
        tone = self._read(self._growth.tone)[_INNER].clip(0, 1)
        return 1 - tone if self._look.invert else tone

    def normals(self) -> np.ndarray:
        """x to the right, y up the picture, z out of it, as OpenGL has them."""
        lift = _HEIGHT * self._growth.feature * self._zoom
        lift *= -1 if self._look.invert and self._look.style == "normal" else 1
        dx, dy = _slopes(self._read(self._growth.tone) * np.float32(lift))
        normals = np.stack([-dx, dy, np.ones_like(dx)], axis=-1)
        return np.asarray(normals / np.sqrt(dx * dx + dy * dy + 1)[..., None])

    def paint(self, clear: bool) -> np.ndarray:
        """With `clear`, the off cells are left out."""
        style = self._look.style
        off, on = premultiplied(two_tones(self._look))
        if style == "flat":
            paint = mix(off * (not clear), on, self.cover())
        elif style == "outline":
            paint = np.broadcast_to(off * (not clear), (*self.line().shape, 4))
        else:
            paint = {"bands": self._bands, "relief": self._relief, "scales": self._scales}.get(
                style, self._ramp
            )()
            paint = paint * self.cover()[..., None] if clear else paint
        if self._overlay.outline:
            paint = mix(paint, premultiplied(outline_color(self._look)), self.line())
        return paint

    def _tone(self) -> np.ndarray:
        return self._read(self._growth.tone)

    def _ramp(self) -> np.ndarray:
        steps = self._tone()[_INNER].clip(0, 1) * (_RAMP_STEPS - 1) + 0.5
        return premultiplied(ramp(self._look, _RAMP_STEPS)).take(steps.astype(np.intp), axis=0)

    def _bands(self) -> np.ndarray:
        count = self._look.bands
        colors = premultiplied(ramp(self._look, count))
        levels = self._tone() * np.float32(count)
        nearest = np.rint(levels[_INNER]).clip(1, count - 1)
        excess = levels[_INNER] - nearest
        above = (excess > 0).astype(np.float32) if self._crisp else _covered(excess, levels)
        index = nearest.astype(np.intp)
        return mix(colors.take(index - 1, axis=0), colors.take(index, axis=0), above)

    def _relief(self) -> np.ndarray:
        turn, tilt = np.radians([self._look.light, 42])
        light = np.array([np.cos(turn) * np.cos(tilt), -np.sin(turn) * np.cos(tilt), np.sin(tilt)])
        halfway = light + np.array([0, 0, 1])
        halfway /= np.linalg.norm(halfway)
        normals, paint = self.normals(), self._ramp()
        diffuse = 0.42 + 0.58 * (normals @ light.astype(np.float32)).clip(0) / np.float32(light[2])
        gleam = 0.3 * (normals @ halfway.astype(np.float32)).clip(0) ** 60
        paint[..., :3] = paint[..., :3] * diffuse[..., None] ** 0.7 + gleam[..., None]
        return np.asarray(np.minimum(paint, paint[..., 3:]))

    def _scales(self) -> np.ndarray:
        hues = self._growth.hues
        if hues is None:
            raise ArtkitError('look.style: "scales" is for model = "multiscale". Try "ramp".')
        colors = premultiplied(ramp(self._look, len(hues)))
        # Cubing favors the leading scale, since an even mix of colors is mud.
        shares = np.stack([self._read(share)[_INNER] for share in hues], axis=-1).clip(1e-3) ** 3
        paint = shares / shares.sum(axis=-1, keepdims=True) @ colors
        tone = self._tone()[_INNER].clip(0, 1)[..., None]
        lighter = paint[..., :3] + (paint[..., 3:] - paint[..., :3]) * (2 * tone - 1).clip(0) ** 2
        paint[..., :3] = lighter * (0.06 + 1.88 * tone).clip(0, 1)
        return np.asarray(paint.clip(0, 1))
