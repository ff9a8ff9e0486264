"""Paint one overlay over a window of pixels.

A window has one spare pixel all round, for slopes. Paint is RGBA from 0 to 1, with the color
already multiplied by the alpha, so that mixing never bleeds a clear color into an edge.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.curves.filling import Filler
from artkit.picture.palettes import outline_color, ramp, two_tones
from artkit.picture.sampling import Window
from artkit.picture.scene import Overlay
from artkit.recipe.schema.look import Look

_RAMP_STEPS = 4096
_INNER = np.s_[1:-1, 1:-1]
_HEIGHT = 0.9  # Of relief, in widths of a feature.


def premultiplied(colors: np.ndarray) -> np.ndarray:
    colors = colors.astype(np.float32) / (255 if colors.dtype == np.uint8 else 1)
    colors[..., :3] *= colors[..., 3:]
    return colors


@lru_cache(maxsize=8)
def ramp_of(look: Look) -> np.ndarray:
    return premultiplied(ramp(look, _RAMP_STEPS))


def _slopes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (values[1:-1, 2:] - values[1:-1, :-2]) / 2, (values[2:, 1:-1] - values[:-2, 1:-1]) / 2


def _covered(excess: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The share of each pixel where `excess` is positive, if it climbs as `values` does."""
    dx, dy = _slopes(values)
    return np.asarray(
        np.clip(0.5 + excess / (np.sqrt(dx * dx + dy * dy) + np.float32(1e-20)), 0, 1)
    )


def _raised(values: np.ndarray, least: float, power: float) -> np.ndarray:
    """In place, and by logarithms, which are quicker than powers."""
    np.log(np.maximum(values, least, out=values), out=values)
    values *= power
    return np.asarray(np.exp(values, out=values))


def mix(under: np.ndarray, over: np.ndarray, share: np.ndarray) -> np.ndarray:
    return np.asarray(under + (over - under) * share[..., None])


class Brush:
    """`zoom` is pixels to a cell. Without a `filler` of its curves, it paints the cells."""

    def __init__(
        self, overlay: Overlay, window: Window, zoom: float, filler: Callable[[], Filler] | None
    ) -> None:
        self._overlay, self._growth, self._look = overlay, overlay.growth, overlay.look
        self._window, self._zoom = window, zoom
        self._filler, self._crisp = filler, filler is None
        self._tones: np.ndarray | None = None

    def trim(self) -> tuple[int, int]:
        """Leave out the level ground at either side, and say how many columns that is."""
        self._window, margins = self._window.trimmed(self._growth.tone)
        return margins

    def _read(self, values: np.ndarray) -> np.ndarray:
        return self._window.nearest(values) if self._crisp else self._window.smooth(values)

    def cover(self) -> np.ndarray:
        """The share of each pixel that is on."""
        if self._filler is None:
            return self._window.nearest(self._growth.cells)[_INNER].astype(np.float32)
        if self._growth.is_passing:
            values = self._window.smooth(self._growth.quick_field)
            return _covered(values[_INNER], values)
        return self._filler().at(self._window.x[1:-1], self._window.y[1:-1])

    def line(self) -> np.ndarray:
        """The share of each pixel that the outline covers."""
        away = np.abs(self._read(self._growth.distance)[_INNER]) * np.float32(self._zoom)
        half = self._overlay.outline / 2 * self._zoom
        return np.asarray(np.clip(half - away + 0.5, 0, min(1, 2 * half)))

    def height(self) -> np.ndarray:
        tone = self._tone[_INNER].clip(0, 1)
        return 1 - tone if self._look.invert else tone

    def _tilts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The slopes of the relief across and down, and the z of its normals."""
        lift = _HEIGHT * self._growth.feature * self._zoom
        lift *= -1 if self._look.invert and self._look.style == "normal" else 1
        dx, dy = _slopes(self._tone * np.float32(lift))
        return dx, dy, 1 / np.sqrt(dx * dx + dy * dy + 1)

    def normals(self) -> np.ndarray:
        """x to the right, y up the picture, z out of it, as OpenGL has them."""
        dx, dy, z = self._tilts()
        return np.stack([-dx * z, dy * z, z], axis=-1)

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

    @property
    def _tone(self) -> np.ndarray:
        if self._tones is None:  # Python 3.11's cached_property would make threads take turns.
            self._tones = self._read(self._growth.tone)
        return self._tones

    def _ramp(self) -> np.ndarray:
        return ramp_of(self._look).take(self.ramp_steps(), axis=0)

    def ramp_steps(self) -> np.ndarray:
        """Each pixel's row of `ramp_of`."""
        return np.asarray(self._tone[_INNER].clip(0, 1) * (_RAMP_STEPS - 1) + 0.5, np.intp)

    def _bands(self) -> np.ndarray:
        count = self._look.bands
        colors = premultiplied(ramp(self._look, count))
        levels = self._tone * np.float32(count)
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
        (dx, dy, z), steps = self._tilts(), self.ramp_steps()
        diffuse, gleam = (
            (y * dy - x * dx + up) * z
            for x, y, up in ((light * 0.58 / light[2]).tolist(), halfway.tolist())
        )
        diffuse, gleam = _raised(diffuse + 0.42, 0.42, 0.7), 0.3 * _raised(gleam, 0.5, 60)
        paint = ramp_of(self._look).T.take(steps, axis=1, mode="clip")  # A channel at a time.
        paint[:3] *= diffuse
        paint[:3] += gleam
        return np.moveaxis(np.minimum(paint, paint[3].copy(), out=paint), 0, -1)

    def _scales(self) -> np.ndarray:
        hues = self._growth.hues
        if hues is None:
            raise ArtkitError('look.style: "scales" is for model = "multiscale". Try "ramp".')
        colors = premultiplied(ramp(self._look, len(hues)))
        # Cubing favors the leading scale, since an even mix of colors is mud.
        shares = np.stack([self._read(share)[_INNER] for share in hues], axis=-1).clip(1e-3) ** 3
        paint = shares / shares.sum(axis=-1, keepdims=True) @ colors
        tone = self._tone[_INNER].clip(0, 1)[..., None]
        lighter = paint[..., :3] + (paint[..., 3:] - paint[..., :3]) * (2 * tone - 1).clip(0) ** 2
        paint[..., :3] = lighter * (0.06 + 1.88 * tone).clip(0, 1)
        return np.asarray(paint.clip(0, 1))
