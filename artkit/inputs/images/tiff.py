"""TIFF. Pillow reads the plain 8-bit kinds, and garbles several others without a word."""

import io
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.images.common import check_size, read_common
from artkit.inputs.images.picture import WHITE, Picture, picture_of, upright
from artkit.inputs.images.profiles import in_srgb

_WHITE_IS_ZERO, _GRAY, _RGB, _PALETTE, _CMYK, _YCBCR, _LAB = 0, 1, 2, 3, 5, 6, 8
_CHANNELS = {_WHITE_IS_ZERO: 1, _GRAY: 1, _RGB: 3, _PALETTE: 1, _CMYK: 4, _YCBCR: 3, _LAB: 3}
_PREMULTIPLIED, _STRAIGHT = 1, 2
_JPEG = (6, 7)
# None, CCITT's three, LZW, JPEG, Deflate and PackBits.
_PILLOWS_COMPRESSIONS = {1, 2, 3, 4, 5, *_JPEG, 8, 32946, 32773}


def read_tiff(data: bytes, name: str) -> Picture:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        page: Any = next(
            (p for p in file.pages[:8] if not getattr(p, "is_reduced", 0)), file.pages[0]
        )
        check_size(page.imagewidth, page.imagelength * max(page.samplesperpixel // 4, 1), name)
        colors, kind = _CHANNELS.get(page.photometric), page.photometric
        if colors is None or page.is_dng or page.imagedepth > 1 or page.dtype.kind == "c":
            what = "a camera's raw file" if page.is_dng or kind > 30000 else "not a plain picture"
            raise ArtkitError(f"{name}: this TIFF is {what}. Export it as RGB or gray.")
        if page.index == 0 and _is_plain(page, colors):
            return read_common(data, name)
        samples = page.asarray(squeeze=False)[:, 0]
        samples = upright(
            np.concatenate(list(samples), axis=-1), page.tags.valueof("Orientation", 1)
        )
        profile, extras, palette = (
            page.tags.valueof("InterColorProfile"),
            page.extrasamples,
            page.colormap,
        )
        bits = page.bitspersample
        if kind == _YCBCR and page.compression not in _JPEG:
            raise ArtkitError(f"{name}: this TIFF is in raw YCbCr. Export it as RGB or gray.")

    if kind == _PALETTE:
        channels = _scaled(palette.T[samples[..., 0].astype(int)], 16 if palette.max() > 255 else 8)
    else:
        channels = _scaled(samples[..., : 1 if kind == _LAB else colors], bits)
    channels = np.iinfo(channels.dtype).max - channels if kind == _WHITE_IS_ZERO else channels
    alphas = [colors + n for n, extra in enumerate(extras) if extra in (_PREMULTIPLIED, _STRAIGHT)]
    alpha = _scaled(samples[..., alphas[0]], bits) if alphas else None
    if alpha is not None and extras[alphas[0] - colors] == _PREMULTIPLIED:
        most = np.iinfo(channels.dtype).max
        straight = np.rint(channels * (most / np.maximum(alpha, 1).astype(np.float32))[..., None])
        channels = straight.clip(0, most).astype(channels.dtype)
    return picture_of(in_srgb(channels, profile), alpha)


def _is_plain(page: Any, colors: int) -> bool:
    extras = page.samplesperpixel - colors
    with_alpha = page.photometric == _RGB and tuple(page.extrasamples) == (_STRAIGHT,)
    return bool(
        page.bitspersample in ((1, 2, 4, 8) if page.samplesperpixel == 1 else (8,))
        and page.sampleformat == 1
        and page.compression in _PILLOWS_COMPRESSIONS
        and (page.planarconfig == 1 or page.samplesperpixel == 1)
        and (not extras or with_alpha)
        and not page.parent.is_bigtiff
    )


def _scaled(samples: np.ndarray, bits: int | tuple[int, ...]) -> np.ndarray:
    """In 8 or 16 bits. Floats and 32-bit integers have no white of their own, so it is the first
    usual one that they nearly keep under."""
    if samples.dtype.kind == "u" and bits == 8 * samples.itemsize and bits in (8, 16):
        return samples
    black: Any = 0
    if samples.dtype.kind == "f" or samples.itemsize >= 4:
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        whites = [1, 255, WHITE] if samples.dtype.kind == "f" else [255, WHITE]
        if samples.dtype.kind != "f":
            whites.append(min(np.iinfo(samples.dtype).max, 2 ** int(np.max(bits)) - 1))
        top, middle = np.percentile(samples, (99, 50))
        is_bright = samples.dtype.kind == "f" and middle <= 1 and top < 32  # Highlights past white.
        white: Any = 1 if is_bright else next((w for w in whites if top <= 1.25 * w), samples.max())
    else:
        white = 2 ** (np.array(bits) - (samples.dtype.kind == "i")) - 1
    if samples.dtype.kind == "i" and samples.min() < -white / 4:
        black = -white - 1
    shares = (samples.astype(np.float64) - black) / (white - black)
    return np.asarray(np.rint(WHITE * shares.clip(0, 1)), np.uint16)
