"""Write a film as a GIF, a WebP or numbered frames."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from artkit.errors import ArtkitError, dimensions
from artkit.growth import Film, Growth, Progress
from artkit.machine import require_memory
from artkit.picture.raster import Raster, draw
from artkit.picture.scene import Canvas, Scene
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look
from artkit.recipe.stored import carriers

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_PIXELS = 2**29  # Over all the frames of a GIF or a WebP, which are encoded in memory.
LEAST_SIDE = 512
_MOST_SIDE = 16383
_LAST_FRAME_MS = 2000
# A bare %d that runs on into a word, as in 50%dark, is only part of a name.
_NUMBER = re.compile(r"#{2,}|%(?:0(\d?)d|(\d?)d(?![^\W\d_]))")
_CLEAR = 255  # The index of a GIF's transparent color.


def is_numbered(path: Path) -> bool:
    return bool(_NUMBER.search(path.stem))


def frame_path(path: Path, number: int) -> Path:
    """frame-####.png or frame-%04d.png, with the number in."""

    def digits(found: re.Match[str]) -> str:
        return str(number).zfill(
            len(found[0]) if "#" in found[0] else int(found[1] or found[2] or 1)
        )

    return path.with_stem(_NUMBER.sub(digits, path.stem))


def stale_frames(path: Path, count: int) -> tuple[str, ...]:
    """A warning, if frames of an earlier and longer film follow on from the `count` written."""
    last = count
    while frame_path(path, last + 1).exists():
        last += 1
    if last == count:
        return ()
    first, final = frame_path(path, count + 1), frame_path(path, last)
    names = f"{first} is" if last == count + 1 else f"{first} to {final.name} are"
    return (
        f"{names} left over from an earlier film, and would play on after frame {count}. "
        "Delete them, or choose another name.",
    )


class Animation(ABC):
    """`count` pictures of a `size`. One that `loops` runs on into its first."""

    size: tuple[int, int]
    count: int
    loops: bool

    @abstractmethod
    def rasters(self, bits: int | None = None) -> Iterator[Raster]: ...

    @abstractmethod
    def still(self) -> Raster:
        """One that has all its colors, in 8 bits."""

    def images(self, finish: "Callable[[Image], Image]" = lambda image: image) -> Iterator["Image"]:
        return (finish(_image(raster)) for raster in self.rasters(8))


class TileAnimation(Animation):
    """Its layers hold still, but for those whose numbers have frames in `moving`."""

    def __init__(
        self, scene: Scene, film: Film, canvas: Canvas, progress: Progress,
        moving: dict[int, Iterator[Growth]],
    ) -> None:  # fmt: skip
        self._moving = {0: film.frames} | moving
        self._scene, self._canvas, self._progress = scene, canvas, progress
        self.size, self.count, self.loops = (canvas.width, canvas.height), film.count, film.loops

    def _scenes(self) -> Iterator[Scene]:
        for number, growths in enumerate(zip(*self._moving.values(), strict=True)):
            self._progress("Drawing frames", number, self.count)
            scene = [*self._scene]
            for layer, growth in zip(self._moving, growths, strict=True):
                scene[layer] = replace(
                    scene[layer], growth=growth.slice_at(scene[layer].look.slice)
                )
            yield scene

    def rasters(self, bits: int | None = None) -> Iterator[Raster]:
        return (draw(scene, self._canvas, bits) for scene in self._scenes())

    def still(self) -> Raster:
        return draw(self._scene, self._canvas, 8)

    def images(self, finish: "Callable[[Image], Image]" = lambda image: image) -> Iterator["Image"]:
        """A frame that is an earlier one moved by whole pixels is not drawn again."""
        from PIL import ImageChops

        canvas, drawn = self._canvas, WeakKeyDictionary[Growth, "Image"]()
        for scene in self._scenes():
            first, *layers = scene
            zoom, left_over = np.divmod(canvas.tile[::-1], first.growth.cells.shape)
            if not first.growth.slid or layers or canvas.mirror or left_over.any():
                yield finish(_image(draw(scene, canvas, 8)))
                continue
            unmoved, shift = first.growth.slid
            if unmoved not in drawn:
                drawn[unmoved] = finish(_image(draw([replace(first, growth=unmoved)], canvas, 8)))
            yield ImageChops.offset(
                drawn[unmoved], *(zoom * shift % canvas.tile[::-1])[::-1].tolist()
            )


class Cropped(Animation):
    """The middle of another."""

    def __init__(self, whole: Animation, size: tuple[int, int]) -> None:
        self._whole, self.size, self.count, self.loops = whole, size, whole.count, whole.loops

    def _cut(self, raster: Raster) -> Raster:
        (width, height), (left, top) = self.size, np.subtract(self._whole.size, self.size) // 2
        pixels = np.ascontiguousarray(raster.whole()[top : top + height, left : left + width])
        return replace(raster, width=width, height=height, rows=height, strips=iter([pixels]))

    def rasters(self, bits: int | None = None) -> Iterator[Raster]:
        return map(self._cut, self._whole.rasters(bits))

    def still(self) -> Raster:
        return self._cut(self._whole.still())


def check_size(size: tuple[int, int], frames: int) -> None:
    pixels = frames * size[0] * size[1]
    if pixels > MOST_PIXELS or max(size) > _MOST_SIDE:
        what = f"look.frames: {frames:,} frames" if frames > 1 else "look.pixels: frames"
        raise ArtkitError(
            f"{what} of {dimensions(size)} are too much for one file. Accepted: {MOST_PIXELS:,} "
            f"pixels in all, {_MOST_SIDE:,} a side. Lower look.frames or look.pixels, or write "
            "an .mp4, or frames with -o frame-####.png."
        )
    require_memory(5 * pixels, "look.frames", "Lower it, or write an .mp4.")


def write_gif(file: IO[bytes], animation: Animation, recipe: Recipe) -> None:
    check_size(animation.size, animation.count)
    last = _image(animation.still())
    palette = last.convert("RGB").quantize(_CLEAR)
    first, *rest = animation.images(lambda image: _indexed(image, palette))
    options = _playing(animation, recipe.look, 10, rest)
    options |= {"transparency": _CLEAR, "disposal": 2} if last.mode == "RGBA" else {}
    first.save(file, "gif", comment=carriers.token(recipe), optimize=False, **options)


def write_webp(file: IO[bytes], animation: Animation, recipe: Recipe) -> None:
    check_size(animation.size, animation.count)
    first, *rest = animation.images()
    options = _playing(animation, recipe.look, 1, rest)
    first.save(file, "webp", xmp=xmp_packet(recipe), lossless=True, quality=40, method=2, **options)


def _held(film: Animation, look: Look) -> int:
    """Milliseconds, for which the last frame stays."""
    return 0 if film.loops or look.seconds else _LAST_FRAME_MS


def seconds_of(film: Animation, look: Look) -> float:
    """The length of a GIF or a WebP."""
    return film.count / look.fps + _held(film, look) / 1000


def _playing(film: Animation, look: Look, tick: int, rest: list["Image"]) -> dict[str, Any]:
    """Each frame ends on the `tick`, in milliseconds, that is nearest to its true time. So the
    mean rate is right, though a GIF counts only in hundredths."""
    durations = tick * np.diff(
        np.rint(np.arange(film.count + 1) * 1000 / tick / look.fps).astype(int)
    )
    durations[-1] += _held(film, look)
    duration = durations.tolist() if rest else int(durations[0])
    return {"save_all": True, "append_images": rest, "loop": 0, "duration": duration}


def xmp_packet(recipe: Recipe) -> bytes:
    """Where a film carries its recipe: as a property, which programs that add their own keep."""
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<rdf:Description rdf:about="" xmlns:artkit="urn:artkit:">'
        f"<artkit:recipe>{carriers.token(recipe)}</artkit:recipe>"
        "</rdf:Description></rdf:RDF></x:xmpmeta>"
    ).encode()


def _image(raster: Raster) -> "Image":
    from PIL import Image

    pixels = raster.whole()
    return Image.fromarray(np.repeat(pixels, 3, axis=2) if pixels.shape[2] == 1 else pixels)


def _indexed(image: "Image", palette: "Image") -> "Image":
    """Every frame shares one palette, undithered, so that nothing shimmers."""
    from PIL import Image

    indexed = image.convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE)
    if image.mode == "RGBA":
        indexed.putpalette([*(indexed.getpalette() or []), *[0] * 768][:768])
        indexed.paste(_CLEAR, mask=Image.fromarray(np.asarray(image)[..., 3] < 128))
    return indexed
