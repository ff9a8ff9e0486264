"""What a recipe knows of a tile's edge, beyond its cells."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from artkit.domains.grid.symmetry import fold_tile
from artkit.fields import ImageMap, Regions, Text
from artkit.fields.cycle import Cycle
from artkit.fields.evaluator import Fields
from artkit.fields.formula import FormulaMap
from artkit.fields.image import SMOOTH, roughness_of
from artkit.fields.places import Grid
from artkit.growth import Drawn
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.recipe.schema.tiled import TiledRecipe

_FINER = 4  # Samples of regions along each side of a cell.
_MOST_SAMPLES = 2**25


def drawn(
    fields: Fields[TiledRecipe],
    cells: np.ndarray,
    engraved: Callable[[bool], np.ndarray] | None,
    between: np.ndarray | None = None,
    rubbed: np.ndarray | None = None,
    has_corners: bool = False,
) -> Drawn:
    """`engraved` is from the recipe's `Toning`. `between` are the values that a hexagonal lattice
    gives the tile, and `rubbed` the share of each cell that a brush has erased."""
    recipe, (stencil, roughness) = fields.recipe, _stencil(fields)
    wraps = not isinstance(tone := recipe.tone, ImageMap) or recipe.symmetry != "p1"
    if isinstance(tone, ImageMap) and tone.cutout is not None:
        opaque = fold_tile(1 - fit_image(tone.cutout.data, recipe.shape, tone.fit) / WHITE, recipe)
        stencil = opaque if stencil is None else np.minimum(stencil, opaque)
        roughness = max(roughness, roughness_of(tone.cutout, recipe.shape))
    if rubbed is not None:
        left = fold_tile(1 - rubbed, recipe)
        stencil, roughness = (
            left if stencil is None else np.minimum(stencil, left),
            roughness or 0.5,
        )
    values = engraved(wraps) if engraved else None
    if values is not None:
        cells = _without_specks((values > 0) & (True if stencil is None else stencil > 0.5))
    if recipe.is_hexagonal:
        roughness = max(roughness, 0.6)
        if values is None:
            return Drawn(cells, (True, True), between, stencil, roughness, stepped=True)
    return Drawn(cells, (wraps, wraps), values, stencil, roughness, has_corners and values is None)


def _without_specks(cells: np.ndarray) -> np.ndarray:
    """Whatever fits in two cells by two, with none of its kind beside it, gives way."""
    wide = np.pad(cells, 2, "wrap").view(np.int8)

    def squares(side: int, skip: int) -> np.ndarray:
        steps, (height, width) = range(skip, skip + side), cells.shape
        rows = reduce(np.add, (wide[n : n + height + 1] for n in steps))
        return np.asarray(reduce(np.add, (rows[:, n : n + width + 1] for n in steps)))

    ring = squares(4, 0) - squares(2, 1)
    for kind, alone in ((False, ring == 0), (True, ring == 12)):
        cells = np.where(
            alone[1:, 1:] | alone[1:, :-1] | alone[:-1, 1:] | alone[:-1, :-1], kind, cells
        )
    return cells


def _stencil(fields: Fields[TiledRecipe]) -> tuple[np.ndarray | None, float]:
    """The share of each cell that lies in the mask, which is over a half just where it may be on;
    and its roughness."""
    if (recipe := fields.recipe).mask is None:
        return None, 0.0
    height, width = recipe.shape
    shares = allowed = fields.dark("mask")
    roughness = 0.75
    if isinstance(recipe.mask, Text | Cycle):
        shares, roughness = fields.values("mask").clip(0, 1), SMOOTH
    elif isinstance(recipe.mask, ImageMap):
        shares = fields.values("mask").clip(0, 1)
        # Pale art is over a half only where it fills a cell, so its outline is all stairs.
        if allowed.any() and np.quantile(shares[allowed], 0.3) > 0.8:
            roughness = roughness_of(recipe.mask.image, recipe.shape)
    elif (
        isinstance(recipe.mask, Regions | FormulaMap)
        and _FINER**2 * height * width <= _MOST_SAMPLES
    ):
        finer = (_FINER * height, _FINER * width)
        inside = fields.at(Grid(finer[::-1])).dark("mask")
        shares = np.broadcast_to(inside, finer).reshape(height, _FINER, width, _FINER).mean((1, 3))
        shares = np.where(allowed, np.maximum(shares, 0.501), np.minimum(shares, 0.5))
        roughness = SMOOTH
    return fold_tile(np.broadcast_to(shares, recipe.shape).astype(float), recipe), roughness
