"""Draw a scene as strips of pixels, so that a wall-sized picture is never whole in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.curves.filling import Filler
from artkit.machine import in_parallel, threads
from artkit.picture.palettes import stops, two_tones
from artkit.picture.sampling import Window, places
from artkit.picture.scene import Canvas, Overlay, Scene
from artkit.picture.styles import Brush, mix, premultiplied, ramp_of
from artkit.recipe.schema.look import Look

if TYPE_CHECKING:
    from PIL.Image import Image

_STRIP = 2**18  # Pixels.
_MAPS = ("height", "normal")
_MOST_ABREAST = 8  # Strips.
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
# As in CSS: each takes the color below and the color above.
_BLENDS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "normal": lambda below, above: above,
    "multiply": np.multiply,
    "screen": lambda below, above: below + above - below * above,
    "darken": np.minimum,
    "lighten": np.maximum,
    "difference": lambda below, above: np.abs(below - above),
}


@dataclass(frozen=True)
class Raster:
    """Strips of `rows` rows from the top: (rows, width, channels) of bool, uint8 or uint16."""

    width: int
    height: int
    channels: int
    bits: int
    rows: int
    strips: Iterator[np.ndarray]
    dpi: float | None = None

    def whole(self) -> np.ndarray:
        return np.concatenate(list(self.strips))

    def image(self) -> "Image":
        """Pillow has no 16-bit color, so that comes in 8 bits."""
        from PIL import Image

        pixels = self.whole()
        if self.channels > 1 and self.bits == 16:
            pixels = ((pixels.astype(np.uint32) + 128) // 257).astype(np.uint8)
        image = Image.fromarray(pixels[..., 0] if self.channels == 1 else pixels)
        if self.dpi:
            image.info["dpi"] = (self.dpi, self.dpi)
        return image


def raster_of(pixels: np.ndarray) -> Raster:
    """A picture that is already drawn, in 8-bit RGB or RGBA."""
    height, width, channels = pixels.shape
    return Raster(width, height, channels, 8, height, iter([pixels]))


def has_alpha(look: Look) -> bool:
    return bool(look.style not in _MAPS and (look.clear or stops(look)[:, 3].min() < 255))


def draw(scene: Scene, canvas: Canvas, bits: int | None = None) -> Raster:
    look = scene[0].look
    is_map = look.style in _MAPS
    bits = bits or look.bits or (16 if is_map else 8)
    if bits == 1 and look.style == "normal":
        raise ArtkitError("look.bits: a normal map cannot have 1 bit. Accepted: 8, 16.")
    channels = 4 if has_alpha(look) else 3
    channels = 1 if bits == 1 or look.style == "height" else channels
    is_plain = len(scene) == 1 and not scene[0].outline
    lone = is_plain and look.style == "flat"
    is_ramp, is_relief = (
        is_plain and not look.clear and look.style == n for n in ("ramp", "relief")
    )
    # With fewer pixels than cells, fields are read finer and averaged down.
    fine = ceil(scene[0].growth.cells.shape[1] / canvas.tile[0])
    lone &= fine == 1 or not scene[0].growth.is_passing
    fine = 1 if look.edges == "crisp" or lone else fine
    finer = replace(canvas, tile=(fine * canvas.tile[0], fine * canvas.tile[1]))
    rows = max(8 // fine, _STRIP // (finer.width * fine), 1)
    fillers = [_filler(overlay, canvas.tile[0], finer.tile) for overlay in scene]

    def strip(top: int, most: int = rows) -> np.ndarray:
        count = min(most, canvas.height - top)
        brushes = [
            _brush(overlay, filler, finer, fine * top, fine * count)
            for overlay, filler in zip(scene, fillers, strict=True)
        ]
        if lone:  # Two colors and the steps between them: a table is quicker.
            off, on = premultiplied(two_tones(look))
            table = mix(off * (not look.clear), on, np.linspace(0, 1, 256, dtype=np.float32))
            steps = (brushes[0].cover() * 255 + 0.5).astype(np.uint8)
            return _stored(table, scene[0], channels, bits).take(steps, axis=0)
        if is_ramp and fine == 1:
            table = _stored(ramp_of(look), scene[0], channels, bits)
            return table.take(brushes[0].ramp_steps(), axis=0)
        if is_relief and fine == 1:  # It is dear, and a growing pattern leaves much of it level.
            margins = brushes[0].trim()
            busy = _stored(brushes[0].paint(False), scene[0], channels, bits)
            return np.pad(busy, ((0, 0), margins, (0, 0)), "edge")
        paint = _map(brushes[0], look.style) if is_map else _composite(scene, brushes)
        if fine > 1:
            paint = paint.reshape(count, fine, canvas.width, fine, -1).mean(axis=(1, 3))
        return _stored(paint, scene[0], channels, bits)

    def strips() -> Iterator[np.ndarray]:
        tops, abreast = range(0, canvas.height, rows), min(threads(), _MOST_ABREAST)
        if len(tops) > 1:
            strip(0, 1)  # One row works out the fields that all of them read.
        for first in range(0, len(tops), abreast):
            yield from in_parallel(strip, tops[first : first + abreast])

    return Raster(canvas.width, canvas.height, channels, bits, rows, strips(), canvas.dpi)


def thumbnail(scene: Scene, side: int) -> Raster:
    """The scene with its repeats, in 8 bits, about `side` pixels along its longer side."""
    look, (height, width) = scene[0].look, scene[0].growth.cells.shape
    zoom = side / max(width * look.repeat[0], height * look.repeat[1])
    tile = max(1, round(width * zoom)), max(1, round(height * zoom))
    return draw(scene, Canvas(tile, look.repeat, look.mirror), bits=8)


def _filler(overlay: Overlay, pixels: int, size: tuple[int, int]) -> Callable[[], Any] | None:
    """None where the cells are to show. Not every style needs the curves, so they wait."""
    is_a_pixel_a_cell = pixels == overlay.growth.cells.shape[1] and not overlay.growth.is_engraving
    if overlay.look.edges == "crisp" or is_a_pixel_a_cell:
        return None
    return cache(lambda: Filler(overlay.growth.curves, size))


def _brush(
    overlay: Overlay, filler: Callable[[], Any] | None, canvas: Canvas, top: int, count: int
) -> Brush:
    wraps = overlay.growth.drawn.wraps if filler else overlay.growth.wraps
    x = places(np.arange(-1, canvas.width + 1), canvas.tile[0], canvas.mirror)
    y = places(np.arange(top - 1, top + count + 1), canvas.tile[1], canvas.mirror)
    # Beyond an edge that does not wrap there is nothing to slope toward.
    if not wraps[1]:
        x[[0, -1]] = x[[1, -2]]
    if not wraps[0]:
        y[[0, -1]] = y[[int(top == 0), -1 - (top + count == canvas.height)]]
    zoom = canvas.tile[0] / overlay.growth.cells.shape[1]
    return Brush(overlay, Window(x, y, wraps), zoom, filler)


def _map(brush: Brush, style: str) -> np.ndarray:
    return brush.height()[..., None] if style == "height" else brush.normals() / 2 + 0.5


def _composite(scene: Scene, brushes: list[Brush]) -> np.ndarray:
    ground = scene[0].look
    off, on = premultiplied(two_tones(ground))
    paint = brushes[0].paint(ground.clear)
    for overlay, brush in zip(scene[1:], brushes[1:], strict=True):
        if overlay.blend == "xor":
            swapped = (off * (not ground.clear) + on - paint).clip(0, 1)
            paint = mix(paint, swapped, brush.cover() * np.float32(overlay.opacity))
            continue
        see_through = overlay.look.clear or overlay.look.style in ("flat", "outline")
        above = brush.paint(see_through) * np.float32(overlay.opacity)
        under, over = paint[..., 3:], above[..., 3:]
        both = _BLENDS[overlay.blend](_straight(paint), _straight(above))
        paint = paint * (1 - over) + above * (1 - under)
        paint += under * over * np.concatenate([both, np.ones_like(over)], axis=-1)
    return paint


def _straight(paint: np.ndarray) -> np.ndarray:
    return np.asarray(paint[..., :3] / np.maximum(paint[..., 3:], 1e-6))


def _stored(paint: np.ndarray, overlay: Overlay, channels: int, bits: int) -> np.ndarray:
    if bits == 1 and paint.shape[-1] == 4:
        # The darker of the two colors prints as black, and anything clear as white.
        off, on = premultiplied(two_tones(overlay.look))
        ends = np.array([off * (not overlay.look.clear), on])
        middle = (ends[:, :3] @ _LUMA + 1 - ends[:, 3]).mean()
        return np.asarray(paint[..., :3] @ _LUMA + 1 - paint[..., 3] > middle)[..., None]
    if bits == 1:
        return paint > 0.5
    if channels == 4:
        paint = np.concatenate([_straight(paint), paint[..., 3:]], axis=-1)
    stored = np.empty((*paint.shape[:-1], channels), np.uint8 if bits == 8 else np.uint16)
    for channel in range(channels):  # One at a time is quicker than a slice of them.
        scaled = paint[..., channel].clip(0, 1)
        scaled *= 2**bits - 1
        np.add(scaled, 0.5, out=stored[..., channel], casting="unsafe")
    return stored
