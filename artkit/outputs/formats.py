"""Every format that artkit writes."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import IO, Any

from artkit.models.grids import pinned
from artkit.outputs.products import Products
from artkit.picture.animation import LEAST_SIDE, Animation


@dataclass(frozen=True)
class Format:
    """`writer` names a function of a file, what the format `holds`, and the recipe. It is imported
    only when it is needed. Of solids, a format `takes` `two parts` or an `open surface`."""

    holds: str
    writer: str
    takes: str = ""

    def write(self, file: IO[bytes], content: Any, products: Products) -> None:
        resolve_name(f"artkit.{self.writer}")(file, content, pinned(products.recipe))


FORMATS = {
    ".png": Format("pixels", "picture.bitmaps:write_png"),
    ".tif": Format("pixels", "picture.bitmaps:write_tiff"),
    ".tiff": Format("pixels", "picture.bitmaps:write_tiff"),
    ".svg": Format("areas", "picture.svg:write_svg"),
    ".dxf": Format("outlines", "picture.dxf:write_dxf"),
    ".gif": Format("film", "picture.animation:write_gif"),
    ".webp": Format("film", "picture.animation:write_webp"),
    ".npy": Format("cells", "picture.bitmaps:write_npy"),
    ".stl": Format("solid", "solid.files.plain:write_stl"),
    ".3mf": Format("solid", "solid.files.threemf:write_3mf", "two parts"),
    ".obj": Format("colored", "solid.files.plain:write_obj", "open surface"),
    ".ply": Format("colored", "solid.files.plain:write_ply", "open surface"),
}
SOLIDS = tuple(ending for ending, each in FORMATS.items() if each.holds in ("solid", "colored"))
PICTURES = tuple(ending for ending in FORMATS if ending not in SOLIDS)

CONTENTS: dict[str, Callable[[Products], Any]] = {
    "pixels": Products.picture,
    "view": Products.view,
    "areas": lambda of: of.lines(with_ground=True),
    "outlines": lambda of: of.lines(with_ground=False),
    "film": lambda of: Animation(of.scene(), of.film(), of.canvas(LEAST_SIDE), of.progress),
    "cells": lambda of: of.growth.cells,
    "solid": Products.solid,
    "colored": Products.colored,
}


def content_of(ending: str, view: bool) -> str:
    """With `view`, pixels show the solid."""
    return "view" if view and FORMATS[ending].holds == "pixels" else FORMATS[ending].holds
