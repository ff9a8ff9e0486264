"""How each kind of output carries its recipe, and how to get it back out.

PNG has chunks for it. The other formats hold one token, wherever each allows a comment.
"""

import base64
import io
import mmap
import re
import struct
import zipfile
import zlib

from artkit.errors import ArtkitError
from artkit.recipe.schema.base import Recipe
from artkit.recipe.stored.document import to_toml
from artkit.recipe.stored.limits import Allowance

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
ZIP_MEMBER = "Metadata/recipe.toml"
_KEYWORD = b"artkit-recipe\0\0\0\0\0"  # An iTXt header: not compressed, and in no language.
_FILES_CHUNK = b"arTk"  # Not text, of which readers accept only so much.
_OPEN, _CLOSE = b"artkit-recipe(", b")"
_LINE = 160
_DAMAGE = (
    ValueError,
    EOFError,
    RuntimeError,
    OSError,
    OverflowError,
    struct.error,
    zlib.error,
    zipfile.BadZipFile,
)
Data = bytes | mmap.mmap


def png_chunks(recipe: Recipe) -> list[tuple[bytes, bytes]]:
    document = to_toml(recipe)
    files = zlib.compress(document.files.encode(), int(document.compressible))
    chunks = [(b"iTXt", _KEYWORD + document.keys.encode())]
    return chunks + ([(_FILES_CHUNK, files)] if document.files else [])


def token(recipe: Recipe, between_lines: str = "\n") -> str:
    """The recipe, deflated, in short lines of base64: safe inside any kind of comment."""
    document = to_toml(recipe)
    text = base64.b64encode(zlib.compress(document.text.encode(), -document.compressible)).decode()
    lines = (f"|{text[i : i + _LINE]}" for i in range(0, len(text), _LINE))
    return _OPEN.decode() + between_lines.join(lines) + _CLOSE.decode()


def add_to_zip(archive: zipfile.ZipFile, recipe: Recipe) -> None:
    document = to_toml(recipe)
    method = zipfile.ZIP_DEFLATED if document.compressible else zipfile.ZIP_STORED
    archive.writestr(ZIP_MEMBER, document.text, method)


def extract(data: Data, name: str) -> tuple[str, Allowance] | None:
    """The recipe inside a file that artkit wrote, and what its files may take. None if there is
    no recipe in it."""
    read = (
        _from_png if data[:8] == PNG_SIGNATURE else _from_zip if data[:2] == b"PK" else _from_token
    )
    allowance = Allowance(name, 0)
    try:
        text = read(data, allowance).decode()
    except ArtkitError:
        raise
    except _DAMAGE as error:
        raise ArtkitError(f"{name}: it is cut short or damaged. Make or copy it again.") from error
    return (text, allowance) if text else None


def _inflate(data: bytes, allowance: Allowance) -> bytes:
    allowance.stored = len(data)
    inflater = zlib.decompressobj()
    text = inflater.decompress(data, allowance.text + 1)
    if len(text) > allowance.text:
        raise allowance.refusal(allowance.text)
    if not inflater.eof:
        raise EOFError
    return text


def _from_png(data: Data, allowance: Allowance) -> bytes:
    keys, files, at, kind = b"", b"", 8, b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", data, at)
        (checksum,) = struct.unpack_from(">I", data, at + 8 + length)
        if kind in (b"iTXt", _FILES_CHUNK):
            body = data[at + 8 : at + 8 + length]
            if zlib.crc32(kind + body) != checksum:
                raise ValueError("bad checksum")
            if kind == _FILES_CHUNK:
                files = body
            elif body.startswith(_KEYWORD):
                keys = body[len(_KEYWORD) :]
        at += length + 12
    return keys and keys + (files and _inflate(files, allowance))


def _from_zip(data: Data, allowance: Allowance) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if ZIP_MEMBER not in archive.namelist():
            return b""
        entry = archive.getinfo(ZIP_MEMBER)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("only these two can be inflated a little at a time")
        allowance.stored = min(entry.compress_size, len(data))
        with archive.open(entry) as member:
            text = member.read(allowance.text + 1)
    if len(text) > allowance.text:
        raise allowance.refusal(allowance.text)
    return text


def _from_token(data: Data, allowance: Allowance) -> bytes:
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
    return _inflate(base64.b64decode(b"".join(re.findall(rb"\|([\w+/=]*)", body))), allowance)
