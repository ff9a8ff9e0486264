"""A contact sheet: one recipe, grown from the same start for each value of one or two keys."""

from dataclasses import dataclass, replace
from itertools import product
from math import ceil, prod, sqrt
from pathlib import Path
from typing import Any

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.growth import Progress
from artkit.outputs.products import Products
from artkit.pattern import Pattern
from artkit.picture.raster import thumbnail
from artkit.recipe.loading.load import Loader, recipe_of
from artkit.recipe.loading.settings import as_text, command
from artkit.report import Report
from artkit.survey.axes import Axis
from artkit.words import outcome_words

MOST_TILES = 400


@dataclass(frozen=True, eq=False)
class Tile:
    """`picture` is the tile, and `view` its solid, if any. `blank` is "all on" or "all off"."""

    values: dict[str, Any]
    picture: np.ndarray
    view: np.ndarray | None
    blank: str
    outcome: str
    report: dict[str, Any]
    command: str

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {as_text(value)}" for key, value in self.values.items())


@dataclass(frozen=True)
class Sheet:
    title: str
    description: str
    columns: int
    side: int
    tiles: list[Tile]
    inputs: frozenset[Path] = frozenset()


def make_sheet(
    name: str, changes: dict[str, Any], axes: list[Axis], device: str, progress: Progress
) -> Sheet:
    """The first key runs down the sheet, and the second across."""
    count = prod(len(axis.values) for axis in axes)
    if not 1 <= len(axes) <= 2:
        raise ArtkitError("--vary: a sheet shows one or two keys. For more, use `artkit sweep`.")
    if count > MOST_TILES:
        raise ArtkitError(f"--vary: that makes {count:,} tiles. Use at most {MOST_TILES}.")
    loader, keys = Loader(), [axis.key for axis in axes]
    data = loader.keys(name, changes)
    points = [dict(zip(keys, values, strict=True)) for values in product(*(a.values for a in axes))]
    recipes = [recipe_of(data, loader.keys(point)) for point in points]
    tiles: list[Tile] = []
    for point, recipe in zip(points, recipes, strict=True):
        progress("Growing tiles", len(tiles), count)
        as_solid = len(recipe.grid) != 2 or any(key.startswith("solid") for key in keys)
        line = command("mesh" if as_solid else "render", name, changes, point)
        products = Products(recipe, models.grow(recipe, device))
        tiles.append(tile_of(products, point, line, as_solid, side_for(count)))
    columns = len(axes[1].values) if len(axes) > 1 else columns_for(count)
    return Sheet(name, recipes[0].description, columns, side_for(count), tiles, loader.inputs)


def side_for(count: int) -> int:
    return 384 if count <= 36 else 256


def columns_for(count: int) -> int:
    return count if count <= 5 else ceil(sqrt(count))


def tile_of(
    products: Products, point: dict[str, Any], line: str, as_solid: bool, side: int
) -> Tile:
    recipe, growth = products.recipe, products.growth
    report: Report = Pattern(recipe, growth).report
    blank = "all off" if not report.active else "all on" if growth.cells.all() else ""
    view = products.view(side).whole() if as_solid and not blank else None
    if recipe.grid:
        picture = thumbnail(products.scene(), side).whole()
    else:  # A surface has only its view.
        picture, view = np.full((side, side, 3), 128, np.uint8) if view is None else view, None
    report = replace(report, **products.facts, changes=None)
    return Tile(point, picture, view, blank, outcome_words(report), report.as_dict(), line)
