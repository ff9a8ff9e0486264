"""SVG, drawn by resvg at whatever size is wanted. It may reach for nothing outside itself."""

import re
import zlib
from dataclasses import replace
from math import ceil, sqrt
from pathlib import PurePath
from xml.etree import ElementTree

from artkit.errors import ArtkitError
from artkit.inputs.fonts import bundled_folder
from artkit.inputs.images.common import read_common
from artkit.inputs.images.picture import Picture
from artkit.inputs.images.svg_styles import replace_fonts, restate_colors

_SVG = "http://www.w3.org/2000/svg"
_NEVER_FOLLOWED = [f"{{{_SVG}}}{tag}" for tag in ("a", "color-profile", "font-face-uri", "script")]
_FIRST_SIDE = 512
_MOST_PIXELS = 2**26
_MOST_BYTES = 2**27
_INSIDE = re.compile(r"\s*(#|data:(image|img)/(png|jpe?g|gif|webp)[;,]|$)", re.IGNORECASE)
_PIXELS = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}


def is_svg(data: bytes) -> bool:
    head = data[: 2**16].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return data.startswith(b"\x1f\x8b") or (head.startswith(b"<") and b"svg" in head)


def read_svg(data: bytes, name: str) -> Picture:
    if data.startswith(b"\x1f\x8b"):
        data = zlib.decompressobj(31).decompress(data, _MOST_BYTES)
    if b"\0" not in data[:64]:  # Some programs say UTF-16, and write UTF-8.
        data = re.sub(rb"(?i)^([^>]{0,99}encoding=.)utf-?16", rb"\1utf-8", data)
    root = ElementTree.fromstring(data)  # It fetches no entity, and bounds those that it expands.
    if root.tag.rpartition("}")[2] != "svg":
        raise ValueError("it is XML, but not SVG")
    for element in root.iter():
        element.tag = element.tag if "}" in element.tag else f"{{{_SVG}}}{element.tag}"
        for key, link in element.attrib.items():
            is_link = key.rpartition("}")[2] == "href" and element.tag not in _NEVER_FOLLOWED
            if is_link and not _INSIDE.match(link):
                raise ArtkitError(
                    f"{name}: it links to {link[:60]!r}, and a drawing may not open other files. "
                    "Embed that as a PNG or a JPEG, and save it again."
                )
    has_text = root.find(f".//{{{_SVG}}}text") is not None
    restate_colors(root)
    remark = replace_fonts(root, PurePath(name).name) if has_text else ""
    box = re.split(r"[\s,]+", root.get("viewBox", "").strip())
    sides = [_length(root.get(key, "")) for key in ("width", "height")]
    if all(sides) and len(box) != 4:
        root.set("viewBox", f"0 0 {sides[0]} {sides[1]}")
    elif not all(sides) and len(box) == 4:
        sides = [float(side) for side in box[2:]]

    def drawn(width: int, height: int) -> Picture:
        import resvg_py

        root.set("width", str(width))
        root.set("height", str(height))
        text = ElementTree.tostring(root, "unicode")
        fonts = [str(bundled_folder())] * has_text
        png = resvg_py.svg_to_bytes(text, skip_system_fonts=not has_text, font_dirs=fonts, dpi=96)
        return replace(read_common(bytes(png), name), remark=remark)

    if not all(side > 0 for side in sides):
        raise ArtkitError(f"{name}: it states no size. Give it a viewBox, or a width and a height.")

    def redraw(width: int, height: int) -> Picture:
        zoom = min(
            max(width / sides[0], height / sides[1]), sqrt(_MOST_PIXELS / sides[0] / sides[1])
        )
        return drawn(*(max(1, min(ceil(zoom * side - 1e-6), 2**16)) for side in sides))

    longer = sides[0] >= sides[1]
    return replace(redraw(_FIRST_SIDE * longer, _FIRST_SIDE * (not longer)), redraw=redraw)


def _length(text: str) -> float:
    found = re.fullmatch(r"\s*([\d.]+(?:e[-+]?\d+)?)\s*([a-z]*)\s*", text.lower())
    return float(found[1]) * _PIXELS.get(found[2], 0) if found else 0
