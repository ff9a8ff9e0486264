"""What a recipe knows of a tile's edge, beyond its cells."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import WHITE
from artkit.models.grids import grid_of
from artkit.models.growth import Drawn
from artkit.models.young.maps import Maps
from artkit.models.young.painting import erased
from artkit.models.young.symmetry import fold_tile
from artkit.recipe.schema.maps import ImageMap, Regions, Text, sample
from artkit.recipe.schema.sources import Source
from artkit.recipe.schema.young import YoungRecipe

_FINER = 4  # Samples of regions along each side of a cell.
_MOST_SAMPLES = 2**25
_SMOOTH = 0.2  # The roughness of an outline with soft pixels.


def drawn(
    recipe: YoungRecipe,
    cells: np.ndarray,
    engraved: Callable[[bool], np.ndarray] | None,
    between: np.ndarray | None,
) -> Drawn:
    """`between` are the values that a hexagonal lattice gives the tile."""
    (stencil, roughness), tone = _stencil(recipe), recipe.tone
    wraps = not isinstance(tone, ImageMap) or recipe.symmetry != "p1"
    if isinstance(tone, ImageMap) and tone.cutout is not None:
        opaque = fold_tile(1 - fit_image(tone.cutout.data, recipe.shape, tone.fit) / WHITE, recipe)
        stencil = opaque if stencil is None else np.minimum(stencil, opaque)
        roughness = max(roughness, roughness_of(tone.cutout, recipe.shape))
    if recipe.painted and (rubbed := erased(recipe)) is not None:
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
    # A round kernel soon wears away any corner that it starts with.
    is_round = recipe.metric == "euclidean" and recipe.kernel is None
    angular = values is None and (not is_round or (recipe.start is not None and recipe.steps < 2))
    return Drawn(cells, (wraps, wraps), values, stencil, roughness, angular)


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


def _stencil(recipe: YoungRecipe) -> tuple[np.ndarray | None, float]:
    """The share of each cell that lies in the mask, which is over a half just where it may be on;
    and its roughness."""
    if recipe.mask is None:
        return None, 0.0
    maps, (height, width) = Maps(recipe), recipe.shape
    shares = allowed = maps.dark("mask")
    roughness = 0.75
    if isinstance(recipe.mask, Text):
        shares, roughness = maps.values("mask").clip(0, 1), _SMOOTH
    elif isinstance(recipe.mask, ImageMap):
        shares = maps.values("mask").clip(0, 1)
        # Pale art is over a half only where it fills a cell, so its outline is all stairs.
        if allowed.any() and np.quantile(shares[allowed], 0.3) > 0.8:
            roughness = roughness_of(recipe.mask.image, recipe.shape)
    elif isinstance(recipe.mask, Regions) and _FINER**2 * height * width <= _MOST_SAMPLES:
        finer = (_FINER * height, _FINER * width)
        inside = sample(recipe.mask, replace(grid_of(recipe, "mask"), size=finer[::-1])) > 0.5
        shares = np.broadcast_to(inside, finer).reshape(height, _FINER, width, _FINER).mean((1, 3))
        shares = np.where(allowed, np.maximum(shares, 0.501), np.minimum(shares, 0.5))
        roughness = _SMOOTH
    return fold_tile(np.broadcast_to(shares, recipe.shape).astype(float), recipe), roughness


def roughness_of(image: Source, shape: tuple[int, ...]) -> float:
    """In cells: how far a picture's outline may be from the true one. Hard pixels are stairs. One
    that is finer than the grid must count like the copy of it that an output holds."""
    gray = image.data
    zoom = min(want / have for want, have in zip(shape, gray.shape, strict=True))
    if image.about.get("reduced") or gray.size > shape[0] * shape[1]:
        return float(np.clip(zoom * _SMOOTH, _SMOOTH, 0.9))
    dark, is_soft = gray < WHITE // 2, (gray > WHITE // 10) & (gray < WHITE - WHITE // 10)
    hard = np.count_nonzero(is_soft) < 0.3 * np.count_nonzero(dark[1:] != dark[:-1])
    return float(np.clip(zoom * (0.6 if hard else 0.4), 0.4, 0.9))
