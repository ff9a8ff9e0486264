"""Read an image, however it was saved, as 16-bit gray; and fit it to a grid, exactly."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.machine import require_memory

if TYPE_CHECKING:
    from PIL.Image import Image

WHITE = 65535
MID_GRAY = 128 * 257
_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF")
_WHITE_IS_ZERO = (262, 0)  # A TIFF tag, and its value.


def read_gray(path: Path, backdrop: int = WHITE) -> np.ndarray:
    """The image as it shows on screen: upright, and with `backdrop` behind any clear parts."""
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Given a path, Pillow maps the file, and then garbles a TIFF that is on its side.
            with path.open("rb") as file, Image.open(file, formats=_FORMATS) as image:
                require_memory(24 * image.width * image.height, str(path), "Scale it down.")
                tags = getattr(image, "tag_v2", {})
                inverted = tags.get(_WHITE_IS_ZERO[0]) == _WHITE_IS_ZERO[1]
                gray, alpha = _channels(ImageOps.exif_transpose(image), inverted)
    except ArtkitError:
        raise
    except UnidentifiedImageError:
        with path.open("rb") as file:
            head = file.read(16)
        cause = "it is HEIC or AVIF" if b"ftyp" in head else "it is not an image that artkit knows"
        raise _unreadable(path, cause if head else "it is empty") from None
    except Image.DecompressionBombError:
        raise ArtkitError(f"{path}: it has over 178 million pixels. Scale it down.") from None
    except (OSError, SyntaxError, ValueError, EOFError, TypeError) as error:
        raise _unreadable(path, f"it is damaged: {error}") from error
    if alpha is None:
        return gray
    if backdrop == WHITE and not alpha.all() and gray[alpha > 0].min(initial=WHITE) >= 250 * 257:
        gray = np.zeros_like(gray)  # White art on nothing would vanish; its shape is what counts.
    cover = alpha.astype(np.uint32)
    return ((gray * cover + backdrop * (255 - cover) + 127) // 255).astype(np.uint16)


def _unreadable(path: Path, cause: str) -> ArtkitError:
    return ArtkitError(f"{path}: {cause}. Save it again as PNG, JPEG, TIFF, WebP, BMP or GIF.")


def _channels(image: "Image", inverted: bool) -> tuple[np.ndarray, np.ndarray | None]:
    """16-bit gray, and 8-bit alpha if there is any."""
    if image.mode == "F" or image.mode.startswith("I"):  # Pillow would clip these to 8 bits.
        values = np.nan_to_num(np.asarray(image))
        scale = WHITE if image.mode == "F" and values.max() <= 1 else 1
        scale = 257 if image.mode == "F" and 1 < values.max() <= 255 else scale
        gray = np.rint(np.clip(values * float(scale), 0, WHITE)).astype(np.uint16)
        clear = image.info.get("transparency")
        opaque = None if clear is None else np.where(values == clear, 0, 255).astype(np.uint8)
        return (WHITE - gray if inverted else gray), opaque
    if image.mode == "CMYK":
        image = _from_cmyk(image)
    elif image.mode == "LAB":
        image = image.getchannel("L")
    alpha = None
    if image.has_transparency_data:
        image = image.convert("RGBA")
        alpha = np.asarray(image.getchannel("A"))
    return np.asarray(image.convert("L")).astype(np.uint16) * 257, alpha


def _from_cmyk(image: "Image") -> "Image":
    from PIL import ImageCms

    try:
        inks = io.BytesIO(image.info["icc_profile"])
        managed = ImageCms.profileToProfile(
            image, inks, ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    except (KeyError, ImageCms.PyCMSError):
        managed = None
    return managed or image.convert("RGB")


def fit_image(gray: np.ndarray, shape: tuple[int, ...], fit: str) -> np.ndarray:
    """Resample to `shape` in whole numbers, so that every machine and library version agrees."""
    if gray.shape == shape:
        return gray
    pixels = [have / want for have, want in zip(gray.shape, shape, strict=True)]  # In one cell.
    if fit != "stretch":
        pixels = [min(pixels) if fit == "cover" else max(pixels)] * 2
    for side, scale in zip(shape, pixels, strict=True):
        weights, inside = _weights(len(gray), side, scale)
        totals = np.maximum(weights.sum(axis=1), 1)[:, None]
        mixed = (weights @ gray.astype(np.int64) + totals // 2) // totals
        gray = np.where(inside[:, None], mixed, WHITE).astype(np.uint16).T
    return np.ascontiguousarray(gray)


def _weights(pixels: int, cells: int, scale: float) -> tuple[Any, np.ndarray]:
    """What each cell takes from each pixel: an average to shrink, a linear blend to enlarge."""
    from scipy import sparse

    centers = pixels / 2 + (np.arange(cells) + 0.5 - cells / 2) * scale
    half = max(scale, 1) / 2
    taps = np.floor(centers - half).astype(int)[:, None] + np.arange(int(2 * half) + 2)
    ends = np.minimum(taps + 1, centers[:, None] + half)
    overlap = np.rint(np.maximum(ends - np.maximum(taps, centers[:, None] - half), 0) * 4096)
    rows = np.broadcast_to(np.arange(cells)[:, None], taps.shape)
    entries = (overlap.astype(np.int64).ravel(), (rows.ravel(), taps.clip(0, pixels - 1).ravel()))
    return sparse.csr_array(entries, shape=(cells, pixels)), (centers > 0) & (centers < pixels)
