"""Every format that artkit writes."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import IO, Any

from artkit.models.steering import pinned
from artkit.outputs import films
from artkit.outputs.products import Products
from artkit.picture.animation import LEAST_SIDE
from artkit.recipe.schema.base import Recipe


@dataclass(frozen=True)
class Format:
    """`writer` names a function of a file, what the format `holds`, and the recipe. It is imported
    only when it is needed. Of solids, a format `takes` `two parts`, an `open surface` or both."""

    holds: str
    writer: str
    takes: str = ""

    def write(self, file: IO[bytes], content: Any, products: Products, kind: str) -> None:
        """`kind` is the content's name in `CONTENTS`."""
        resolve_name(f"artkit.{self.writer}")(file, content, pinned(products.recipe).made_as(kind))


FORMATS = {
    ".png": Format("pixels", "picture.bitmaps:write_png"),
    ".tif": Format("pixels", "picture.bitmaps:write_tiff"),
    ".tiff": Format("pixels", "picture.bitmaps:write_tiff"),
    ".svg": Format("areas", "picture.svg:write_svg"),
    ".dxf": Format("outlines", "picture.dxf:write_dxf"),
    ".gif": Format("film", "picture.animation:write_gif"),
    ".webp": Format("film", "picture.animation:write_webp"),
    ".mp4": Format("video", "picture.video:write_mp4"),
    ".npy": Format("cells", "picture.bitmaps:write_npy"),
    ".stl": Format("solid", "solid.files.plain:write_stl"),
    ".3mf": Format("solid", "solid.files.threemf:write_3mf", "two parts"),
    ".obj": Format("colored", "solid.files.plain:write_obj", "open surface"),
    ".ply": Format("colored", "solid.files.plain:write_ply", "open surface"),
    ".glb": Format("model", "solid.gltf.document:write_glb", "two parts, open surface"),
    ".html": Format("page", "solid.page:write_page", "two parts, open surface"),
}
SOLIDS = tuple(
    e for e, each in FORMATS.items() if each.holds in ("solid", "colored", "model", "page")
)
FILMS = tuple(ending for ending, each in FORMATS.items() if each.holds in ("film", "video"))
PICTURES = (*(ending for ending in FORMATS if ending not in SOLIDS), ".glb")

CONTENTS: dict[str, Callable[[Products], Any]] = {
    "pixels": Products.picture,
    "view": Products.view,
    "areas": lambda of: of.lines(with_ground=True),
    "outlines": lambda of: of.lines(with_ground=False),
    "film": lambda of: films.of_the_tile(of, LEAST_SIDE),
    "turning film": lambda of: films.of_the_solid(of, LEAST_SIDE),
    "video": films.video_of_the_tile,
    "turning video": films.video_of_the_solid,
    "cells": lambda of: of.growth.cells,
    "solid": Products.solid,
    "colored": Products.colored,
    "model": Products.model,
    "painted model": Products.painted_model,
    "material": Products.material,
    "page": Products.page,
}
OF_SOLIDS = (
    "view",
    "turning film",
    "turning video",
    "solid",
    "colored",
    "model",
    "painted model",
    "page",
)


def content_of(recipe: Recipe, ending: str, view: bool | None) -> str:
    """With `view`, a format that can show either shows the solid, and without it the tile. If it is
    None, a model is of the solid only if the recipe has a shape, or is a volume."""
    holds, solid = FORMATS[ending].holds, recipe.solid
    if holds == "pixels" and view:
        return "view"
    if ending in FILMS and turns(recipe, view):
        return f"turning {holds}"
    if holds == "model" and not recipe.grid and solid.finish == "paint":
        return "painted model"
    as_solid = bool(solid.shape or solid.mesh or len(recipe.grid) > 2) if view is None else view
    return "material" if holds == "model" and recipe.grid and not as_solid else holds


def turns(recipe: Recipe, view: bool | None) -> bool:
    return bool(view or not recipe.grid or recipe.look.motion == "turn")
