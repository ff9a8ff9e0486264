"""Write a film as an MP4 that phones and sites play: H.264 in yuv420p, with its index first.

Frames stream to ffmpeg, which runs as a process of its own.
"""

import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import IO

import numpy as np

from artkit.errors import ArtkitError, dimensions
from artkit.machine import require_memory, threads
from artkit.picture.animation import Animation, xmp_packet
from artkit.picture.palettes import two_tones
from artkit.picture.scene import Canvas
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look

SIDE, SECONDS = 1080, 6  # By default.
_LONGER_SIDE, _MOST_SIDE = 1920, 8192
_PHONE_SIDES = (2304, 4096)
_HELD = 1 / 6  # Of a film of growth, for which its end stays.
_BYTES_A_PIXEL = 300  # Most of them in the encoder's frames.
_XMP = bytes.fromhex("BE7ACFCB97A942E89C71999491E3AFAC")  # The name of its box.
_OTHERWISE = "or write a .webp, or frames with -o frame-####.png"
# The pixels stay sRGB, and are tagged so. Only their matrix and range are those of BT.709.
_COLOR = (
    "scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv"
)


def canvas_for(look: Look, size: tuple[int, ...]) -> Canvas:
    """H.264 needs even sides. The tile gains the pixel, so that the picture still repeats."""
    whole = np.multiply(size[:2], look.repeat)
    zoom = min(SIDE / whole.min(), _LONGER_SIDE / whole.max())
    zoom = look.pixels / size[0] if look.pixels else zoom
    tile = np.maximum(np.rint(zoom * np.array(size[:2])), 1).astype(int)
    width, height = (tile + tile * look.repeat % 2).tolist()
    return Canvas((width, height), look.repeat, look.mirror)


def check_size(size: tuple[int, int]) -> None:
    if max(size) > _MOST_SIDE:
        raise ArtkitError(
            f"look.pixels: frames of {dimensions(size)} are too large for a video. Accepted: "
            f"{_MOST_SIDE:,} a side. Lower look.pixels or look.repeat."
        )
    require_memory(_BYTES_A_PIXEL * size[0] * size[1], "look.pixels", "Lower it.")


def moving_frames(count: int) -> int:
    """Those of a film of growth that come before its end is held."""
    return count - int(_HELD * count)


def doubts(size: tuple[int, int], is_clear: bool) -> tuple[str, ...]:
    found = []
    if np.greater(sorted(size), _PHONE_SIDES).any():
        found.append(f"Few phones play a video of {dimensions(size)}. Lower look.pixels.")
    if is_clear:
        found.append("An MP4 cannot be clear, so it has a ground. A .webp can.")
    return tuple(found)


def encoder() -> str:
    try:
        from imageio_ffmpeg import get_ffmpeg_exe

        found = shutil.which(named := get_ffmpeg_exe())
    except (ImportError, RuntimeError):
        found, named = None, "ffmpeg"
    if found is None:
        raise ArtkitError(
            f".mp4: its encoder, {named}, was not found. Run `pip install imageio-ffmpeg`, or name "
            f"an ffmpeg in the variable IMAGEIO_FFMPEG_EXE; {_OTHERWISE}."
        )
    return found


def write_mp4(file: IO[bytes], video: tuple[Animation, int], recipe: Recipe) -> None:
    """`video` is an animation, and the frames for which its end is then held."""
    beside = Path(name).parent if isinstance(name := getattr(file, "name", None), str) else None
    with tempfile.TemporaryDirectory(prefix=".artkit-", dir=beside) as folder:
        path = Path(folder, "film.mp4")
        encode(frames_of(*video, recipe.look), video[0].size, recipe.look.fps, path)
        with path.open("rb") as encoded:
            shutil.copyfileobj(encoded, file)
    packet = xmp_packet(recipe)
    file.write(struct.pack(">I4s16s", 24 + len(packet), b"uuid", _XMP) + packet)


def frames_of(animation: Animation, held: int, look: Look) -> Iterator[np.ndarray]:
    """In RGB. Growth ends on the still picture itself, whose curves are a little fairer."""
    off = two_tones(look)[0]
    ground = off[:3] if off[3] == 255 else np.full(3, 255, np.uint8)
    for number, raster in enumerate(animation.rasters(8), 1):
        is_end = number == animation.count and not (held or animation.loops)
        yield (last := _opaque((animation.still() if is_end else raster).whole(), ground))
    if held:
        still, fading = _opaque(animation.still().whole(), ground), min(held, 8)
        change = still - last.astype(np.float32)
        for number in range(1, held + 1):
            is_fading = number < fading
            yield (last + change * (number / fading) + 0.5).astype(np.uint8) if is_fading else still


def _opaque(pixels: np.ndarray, ground: np.ndarray) -> np.ndarray:
    from PIL import Image

    if pixels.shape[2] < 4:
        return pixels if pixels.shape[2] == 3 else np.repeat(pixels, 3, axis=2)
    flat, above = Image.new("RGB", pixels.shape[1::-1], tuple(ground)), Image.fromarray(pixels)
    flat.paste(above, mask=above)
    return np.asarray(flat)


def encode(frames: Iterable[np.ndarray], size: tuple[int, int], fps: float, path: Path) -> None:
    # At most 20 Mbit/s for 1080 by 1080, which keeps noise within what a phone can decode.
    most = max(int(17 * size[0] * size[1]), 10**6)
    words = [
        *(encoder(), "-hide_banner", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"),
        *("-s", dimensions(size), "-r", str(Fraction(fps).limit_denominator(1001)), "-i", "-"),
        *("-vf", _COLOR, "-c:v", "libx264", "-profile:v", "high", "-crf", "17"),
        *("-maxrate", str(most), "-bufsize", str(2 * most), "-threads", str(threads() + 1)),
        *("-movflags", "+faststart", "-y", f"file:{path}"),
    ]
    with tempfile.TemporaryFile() as said:
        try:
            child = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=said, stderr=said)
        except OSError as error:
            raise _failure(error.strerror or "it would not start") from error
        assert child.stdin is not None
        sender = ThreadPoolExecutor(1)  # A frame is sent while the next is drawn.
        try:
            is_whole = _all_sent(frames, child.stdin, sender)
            with suppress(OSError):
                child.stdin.close()
            if child.wait() or not is_whole or not path.exists():
                said.seek(0)
                lines = said.read(2**16).decode(errors="replace").strip().splitlines()
                raise _failure(lines[0][:200] if lines else f"status {child.returncode}")
        finally:
            child.kill()
            child.wait()
            sender.shutdown()
            with suppress(OSError):
                child.stdin.close()


def _all_sent(frames: Iterable[np.ndarray], pipe: IO[bytes], sender: ThreadPoolExecutor) -> bool:
    last = None
    for frame in frames:
        if last and not last.result():
            return False
        last = sender.submit(_sent, frame, pipe)
    return not last or last.result()


def _sent(frame: np.ndarray, pipe: IO[bytes]) -> bool:
    try:
        pipe.write(np.ascontiguousarray(frame).data)
    except OSError:  # The encoder has gone, and will have said why.
        return False
    return True


def _failure(cause: str) -> ArtkitError:
    return ArtkitError(
        f".mp4: its encoder, ffmpeg, failed ({cause}). Check the free space, and that this ffmpeg "
        f"has libx264; {_OTHERWISE}."
    )
