"""How each kind of output carries its recipe, and how to get it back out.

PNG has chunks for it. The other formats hold one token, wherever each allows a comment.
"""

import base64
import mmap
import re
import shlex
import struct
import zipfile
import zlib
from pathlib import Path

from artkit.errors import ArtkitError
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored.document import to_toml

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
ZIP_MEMBER = "Metadata/recipe.toml"
_KEYWORD = b"artkit-recipe\0\0\0\0\0"  # An iTXt header: not compressed, and in no language.
_FILES_CHUNK = b"arTk"  # Not text, of which readers accept only so much.
_OPEN, _CLOSE = b"artkit-recipe(", b")"
_MOST_TEXT = 2**30
_LINE = 160


def png_chunks(recipe: Recipe) -> list[tuple[bytes, bytes]]:
    keys, files = to_toml(recipe)
    chunks = [(b"iTXt", _KEYWORD + keys.encode())]
    return chunks + ([(_FILES_CHUNK, zlib.compress(files.encode(), 1))] if files else [])


def token(recipe: Recipe, between_lines: str = "\n") -> str:
    """The recipe, deflated, in short lines of base64: safe inside any kind of comment."""
    text = base64.b64encode(zlib.compress("".join(to_toml(recipe)).encode())).decode()
    lines = (f"|{text[i : i + _LINE]}" for i in range(0, len(text), _LINE))
    return _OPEN.decode() + between_lines.join(lines) + _CLOSE.decode()


def extract(path: Path) -> str:
    """The recipe inside a file that artkit wrote."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if data[:8] == PNG_SIGNATURE:
                text = _from_png(data)
            elif data[:2] == b"PK":
                text = _from_zip(path)
            else:
                text = _from_token(data)
        if text:
            return text.decode()
    except (ValueError, EOFError, RuntimeError, struct.error, zlib.error, zipfile.BadZipFile) as e:
        raise ArtkitError(f"{path}: it is cut short or damaged. Make or copy it again.") from e
    if path.suffix.lower() in (".stl", ".npy"):
        raise ArtkitError(
            f"{path}: this format has no room for a recipe. Use the recipe, a picture or a 3MF."
        )
    setting = shlex.quote(f"threshold.image={path}")
    raise ArtkitError(
        f"{path}: there is no recipe in it; artkit did not write it, or an editor saved it since. "
        f"To grow from a picture, try: artkit render portrait -s {setting}"
    )


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    text = inflater.decompress(data, _MOST_TEXT)
    if not inflater.eof:
        raise EOFError
    return text


def _from_png(data: mmap.mmap) -> bytes:
    keys, files, at, kind = b"", b"", 8, b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", data, at)
        (checksum,) = struct.unpack_from(">I", data, at + 8 + length)
        if kind in (b"iTXt", _FILES_CHUNK):
            body = data[at + 8 : at + 8 + length]
            if zlib.crc32(kind + body) != checksum:
                raise ValueError("bad checksum")
            if kind == _FILES_CHUNK:
                files = _inflate(body)
            elif body.startswith(_KEYWORD):
                keys = body[len(_KEYWORD) :]
        at += length + 12
    return keys and keys + files


def _from_zip(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        if ZIP_MEMBER not in archive.namelist():
            return b""
        with archive.open(ZIP_MEMBER) as member:
            return member.read(_MOST_TEXT)


def _from_token(data: mmap.mmap) -> bytes:
    start = data.find(_OPEN)
    if start < 0:
        return b""
    if data[:3] == b"GIF":  # A comment comes in short blocks, each behind its length.
        blocks = []
        while length := data[start - 1 : start].strip(b"\0"):
            blocks.append(data[start : start + length[0]])
            start += length[0] + 1
        body = b"".join(blocks)
    else:
        body = data[start : data.find(_CLOSE, start)]
    return _inflate(base64.b64decode(b"".join(re.findall(rb"\|([\w+/=]*)", body))))
