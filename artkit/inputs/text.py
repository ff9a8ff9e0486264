"""Decode text however it was saved."""

import codecs
import re

from artkit.errors import ArtkitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, name: str) -> str:
    """Follow a byte-order mark; else take UTF-16, UTF-8 or Windows' Western code page."""
    encoding = next((kind for mark, kind in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # Western text has a few accents among plain letters. Anything else would be a guess.
        if encoding or re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", data):
            line = data[: error.start].count(b"\n") + 1
            raise ArtkitError(
                f"{name}, line {line}: its letters are in an unknown encoding. Save it as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
    if not text.strip():
        raise ArtkitError(f"{name}: it is empty. For a recipe to start from, see `artkit presets`.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
