"""Write PNG and TIFF a strip at a time, with the recipe inside; and bare cells."""

import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from artkit.machine import in_parallel
from artkit.picture.raster import Raster
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored import carriers

_PNG_COLOR_TYPES = {1: 0, 3: 2, 4: 6}
_PNG_FILTER_UP = 2
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x5e", b"\x03\x00"
_DEFLATED_AT_ONCE = 2**18


def _rows(raster: Raster, byte_order: str) -> Iterator[np.ndarray]:
    """Each strip as rows of bytes."""
    for strip in raster.strips:
        flat = strip.reshape(len(strip), -1)
        if raster.bits == 1:
            yield np.packbits(flat, axis=1)
        else:
            yield flat.astype(f"{byte_order}u{raster.bits // 8}", order="C", copy=False).view(
                np.uint8
            )


def _deflated(piece: np.ndarray) -> bytes:
    """Blocks that end on a whole byte, so that those of other threads can follow them."""
    deflater = zlib.compressobj(5, wbits=-zlib.MAX_WBITS)
    return deflater.compress(piece.data) + deflater.flush(zlib.Z_SYNC_FLUSH)


def write_png(file: IO[bytes], raster: Raster, recipe: Recipe | None) -> None:
    """Pillow can write neither in strips nor 16-bit color, and the format is short."""

    def chunk(kind: bytes, body: bytes) -> None:
        file.write(struct.pack(">I4s", len(body), kind) + body)
        file.write(struct.pack(">I", zlib.crc32(body, zlib.crc32(kind))))

    file.write(carriers.PNG_SIGNATURE)
    color_type = _PNG_COLOR_TYPES[raster.channels]
    chunk(b"IHDR", struct.pack(">IIBB3x", raster.width, raster.height, raster.bits, color_type))
    if raster.dpi:
        per_meter = min(max(round(raster.dpi / 0.0254), 1), 2**31 - 1)
        chunk(b"pHYs", struct.pack(">IIB", per_meter, per_meter, 1))
    for kind, body in carriers.png_chunks(recipe) if recipe else ():
        chunk(kind, body)
    chunk(b"IDAT", _ZLIB_HEADER)
    checksum, above = zlib.adler32(b""), np.uint8(0)
    for rows in _rows(raster, ">"):
        lines = np.full((len(rows), 1 + rows.shape[1]), _PNG_FILTER_UP, np.uint8)
        lines[0, 1:] = rows[0] - above
        np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
        above = rows[-1]
        checksum = zlib.adler32(lines.data, checksum)
        pieces = np.array_split(lines.ravel(), lines.size // _DEFLATED_AT_ONCE + 1)
        chunk(b"IDAT", b"".join(in_parallel(_deflated, pieces)))
    chunk(b"IDAT", _LAST_BLOCK + struct.pack(">I", checksum))
    chunk(b"IEND", b"")


def write_tiff(file: Any, raster: Raster, recipe: Recipe | None) -> None:
    import tifffile

    dpi = raster.dpi or 72  # Without any, some readers take it for 1 dpi.
    tifffile.imwrite(
        file,
        (zlib.compress(rows.data, 5) for rows in _rows(raster, "<")),
        shape=(raster.height, raster.width, raster.channels)[: 2 + (raster.channels > 1)],
        dtype={1: "bool", 8: "u1", 16: "<u2"}[raster.bits],
        byteorder="<",
        bigtiff=raster.width * raster.height * raster.channels * raster.bits // 8 > 2**32 - 2**28,
        photometric="rgb" if raster.channels > 1 else "minisblack",
        extrasamples=["unassalpha"] if raster.channels == 4 else None,
        compression="adobe_deflate",
        rowsperstrip=raster.rows,
        resolution=(dpi, dpi),
        resolutionunit="inch",
        description=carriers.token(recipe) if recipe else None,
        software="artkit",
        metadata=None,
    )


def write_npy(file: IO[bytes], cells: np.ndarray, recipe: Recipe) -> None:
    """The format has no room for the recipe."""
    np.save(file, cells)
