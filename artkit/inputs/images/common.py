"""The formats that Pillow reads; and for PNG, the 16 bits that it would drop."""

import io
import re
import struct
from typing import TYPE_CHECKING

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.images.picture import Picture, picture_of, upright
from artkit.inputs.images.profiles import from_gamma, in_srgb, printed
from artkit.machine import require_memory

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_PIXELS = 178_956_970  # As many as Pillow will open.
_FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "AVIF"]
_ORIENTATION = 0x0112
_HDR = (16, 18)  # The code points of the PQ and HLG curves.


def check_size(width: int, height: int, name: str) -> None:
    if width * height > MOST_PIXELS:
        raise ArtkitError(f"{name}: it has over 178 million pixels. Scale it down.")
    require_memory(40 * width * height, name, "Scale it down.")


def read_common(data: bytes, name: str) -> Picture:
    from PIL import Image

    is_png, formats = data.startswith(b"\x89PNG"), list(_FORMATS)
    if data[4:8] == b"ftyp" and b"avi" not in data[8:32]:
        from pillow_heif import register_heif_opener

        register_heif_opener()
        formats.append("HEIF")
    data = _without_long_text(data) if is_png else data
    with Image.open(io.BytesIO(data), formats=formats) as image:
        check_size(*image.size, name)
        info, curve = image.info, image.info.get("nclx_profile", {}).get("transfer_characteristics")
        if curve in _HDR or _stated_curve(data) in _HDR:
            raise ArtkitError(
                f"{name}: its tones are in high dynamic range. Export it as standard."
            )
        channels, alpha = _deep_png(data) if is_png and data[24] == 16 else _channels(image)
        turn = image.getexif().get(_ORIENTATION, 1)
        turn = (
            turn
            if isinstance(turn, int)
            else int.from_bytes(turn[-1:])
            if isinstance(turn, bytes)
            else 1
        )
        channels, alpha = upright(channels, turn), None if alpha is None else upright(alpha, turn)
    if is_png and not info.keys() & {"icc_profile", "srgb"}:
        channels = from_gamma(channels, info.get("gamma", 0))
    return picture_of(in_srgb(channels, info.get("icc_profile")), alpha)


def _stated_curve(data: bytes) -> int | None:
    """The code point in a PNG's chunk or an AVIF's box, which Pillow does not pass on."""
    head = data[: 2**16].partition(b"IDAT")[0].partition(b"mdat")[0]
    found = re.search(rb"(?s)(?:\x00\x00\x00\x04cICP.|colrnclx...)(.)", head)
    return found[1][0] if found else None


def _without_long_text(png: bytes) -> bytes:
    """Editors leave megabytes of history in text chunks, and Pillow then refuses the picture."""
    kept, at = [png[:8]], 8
    while at + 8 <= len(png):
        length, kind = struct.unpack_from(">I4s", png, at)
        if (
            kind not in (b"iTXt", b"zTXt", b"tEXt")
            or length < 1000
            or b"type exif" in png[at : at + 32]
        ):
            kept.append(png[at : at + length + 12])
        at += length + 12
    return b"".join(kept)


def _deep_png(data: bytes) -> tuple[np.ndarray, np.ndarray | None]:
    import imagecodecs

    pixels = np.atleast_3d(imagecodecs.png_decode(data))
    return (pixels, None) if pixels.shape[2] % 2 else (pixels[..., :-1], pixels[..., -1])


def _channels(image: "Image") -> tuple[np.ndarray, np.ndarray | None]:
    if image.mode.startswith("I;16"):
        return np.asarray(image).astype(np.uint16)[..., None], None
    if image.mode == "CMYK":
        image = printed(image)
    elif image.mode == "LAB":
        image = image.getchannel("L")
    colors = 1 if image.mode in ("1", "L", "LA") else 3
    if not image.has_transparency_data:
        return np.atleast_3d(np.asarray(image.convert("RGB" if colors == 3 else "L"))), None
    pixels = np.asarray(image.convert("RGBA"))
    return pixels[..., :colors], pixels[..., 3]
