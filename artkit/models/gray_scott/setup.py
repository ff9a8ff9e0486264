"""From a recipe to the rates at each cell, and to its seeds."""

from dataclasses import dataclass, replace
from math import ceil, prod

import numpy as np

from artkit.machine import require_memory
from artkit.models.gray_scott.equations import RATES
from artkit.models.grids import grid_of
from artkit.models.randomness import uniform
from artkit.models.young.kernel import Kernel
from artkit.models.young.symmetry import TURNS, fold, fold_angles
from artkit.recipe.schema.gray_scott import GrayScottRecipe
from artkit.recipe.schema.maps import ArrayMap, Map, sample

PERIOD = 12.0  # Cells from stripe to stripe, about.
_DIFFUSION = 0.3  # Of the first substance, as a multiple of the Laplacian.
_STABLE = 1.61  # The most that diffusion may change a cell by, over its difference from the rest.
_LEAST_SEED, _SOME_SEEDS = 30, 1500  # Cells.
_SEED_RADII = (3.5, 9.0)


@dataclass(frozen=True, eq=False)
class Rates:
    """A step is made in so many `parts`. `cells` has a row for each rate, with one value or one for
    each cell. `weights` are the first substance's, and then the length of a part."""

    cells: np.ndarray
    weights: tuple[float, ...]
    parts: int


def values_of(recipe: GrayScottRecipe, key: str, device: str = "cpu") -> np.ndarray:
    def beside(other: str) -> np.ndarray | None:
        return (
            dark(recipe, other, device) * np.float32(1) if other == "mask" and recipe.mask else None
        )

    grid = grid_of(recipe, key, type(recipe).model_fields[key].default or 0.0, device)
    period = PERIOD * (1 if isinstance(recipe.scale, Map) else recipe.scale)
    return sample(getattr(recipe, key), replace(grid, period=period, beside=beside))


def dark(recipe: GrayScottRecipe, key: str, device: str = "cpu") -> np.ndarray:
    values = values_of(recipe, key, device)
    return values != 0 if isinstance(getattr(recipe, key), ArrayMap) else values > 0.5


def rates_of(recipe: GrayScottRecipe, device: str) -> Rates:
    require_memory(
        (160 if recipe.maps() else 34) * prod(recipe.size), "size", "Use a smaller size."
    )
    feed, kill, scale, stretch = (
        fold(values_of(recipe, key, device), recipe) for key in ("feed", "kill", "scale", "stretch")
    )
    extra, in_volume = _DIFFUSION / 2 * 0.5 * (stretch - 1), len(recipe.size) == 3
    angle = (
        np.radians(_angles(recipe, device)) if extra.any() else np.zeros((1,) * len(recipe.size))
    )
    # The second substance spreads half as fast as the first, and more along the stripes.
    if recipe.is_hexagonal:
        side, falling, rising, most = 0.2, 0.0, 0.2, 1.8
        x, y, q = ((1 + 2 * np.cos(2 * angle - way * 2 * np.pi / 3)) / 3 for way in (0, 1, -1))
        shares = x, y, 0 * x, q
    else:
        side, falling, rising, most = 0.2, 0.05, 0.05, 1.6
        cos, sin = np.cos(angle), np.sin(angle)
        shares = cos**2, sin**2, cos * sin / 2, -cos * sin / 2
    if in_volume:  # The layers above and below hold some of each neighbor's weight.
        side, most = side - 0.1, most + 0.4 * recipe.is_hexagonal
    parts = ceil(float((scale**2 * np.maximum(most, most / 2 + 4 * extra)).max()) / _STABLE)
    spread, decay = scale**2 / parts, (feed + kill) / parts
    if recipe.mask is not None:
        decay = np.where(fold(dark(recipe, "mask", device), recipe), decay, 1e15)
    own = (
        spread * (w / 2 + extra * n)
        for w, n in zip((side, side, falling, rising), shares, strict=True)
    )
    rows = [feed / parts, decay, spread, *own]
    cells = np.empty(
        (RATES, *(recipe.lattice if max(map(np.size, rows)) > 1 else (1,))), np.float32
    )
    for row, values in zip(cells, rows, strict=True):
        row[...] = values if values.size > 1 else values.item()
    return Rates(cells, (side, falling, rising, 1 / parts), parts)


def _angles(recipe: GrayScottRecipe, device: str) -> np.ndarray:
    """They turn with a group's copies."""
    angles = values_of(recipe, "angle", device)
    if recipe.symmetry == "p1" or len(recipe.size) == 3:
        return angles
    turns, dot = np.rint(angles * TURNS / 360).astype(int) % (TURNS // 2), np.ones((1, 1), int)
    return fold_angles(turns, TURNS // 2, recipe, Kernel(dot, dot)) * 360 / TURNS


def seeds_of(recipe: GrayScottRecipe, device: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """With a warning. A mask and a symmetry each keep only a part of the seeds."""
    kept, warnings = np.ones(recipe.shape, bool), tuple[str, ...]()
    if recipe.symmetry != "p1":
        kept[...] = False
        kept.flat[fold(np.arange(kept.size).reshape(kept.shape), recipe).ravel()] = True
    if recipe.mask is not None:
        kept &= dark(recipe, "mask", device)
    if recipe.start is not None:
        given = np.broadcast_to(dark(recipe, "start", device), recipe.shape)
        if (given & kept).sum() >= min(given.sum(), _LEAST_SEED):
            return fold(given, recipe), ()
        where = ["in the mask"] * (recipe.mask is not None)
        where += ["in the part that symmetry copies"] * (recipe.symmetry != "p1")
        warnings = (f"start: too little of it lies {' and '.join(where)}, so seeds are scattered.",)
    seeds = _discs(recipe, device, 1)
    wanted = min(seeds.sum(), _SOME_SEEDS, kept.sum() / 4)
    for times in (2, 4, 8, 16):
        if (seeds & kept).sum() < wanted:
            seeds = _discs(recipe, device, times)
    return fold(seeds, recipe), warnings


def _discs(recipe: GrayScottRecipe, device: str, times: int) -> np.ndarray:
    """Of several sizes, since each part of the map of patterns needs its own."""
    shape, axes = np.array(recipe.shape), len(recipe.size)
    density, scale = (values_of(recipe, key, device) for key in ("density", "scale"))
    wanted = -np.log(1 - density.clip(0, 0.999)) / (6.4 * scale) ** axes / (axes + 1.14)
    count = ceil(times * float(wanted.max()) * prod(recipe.shape))
    lots = (uniform(recipe.seed, (count, axes + 2), 1) + 1) / 2
    middles, seeds = (lots[:, :axes] * shape).astype(int), np.zeros(recipe.shape, bool)
    wanted, scale = (
        np.broadcast_to(n, recipe.shape)[tuple(middles.T)]
        for n in (wanted / max(wanted.max(), 1e-30), scale)
    )
    radii = np.rint(np.interp(lots[:, -1], (0, 1), _SEED_RADII) * scale).astype(int) * (
        lots[:, -2] < wanted
    )
    for radius in (
        np.unique(radii[radii > 0]).clip(max=max(min(recipe.shape[-2:]) // 3, 1)).tolist()
    ):
        box = np.indices((2 * radius + 1,) * axes).reshape(axes, -1).T - radius
        ball = box[(box**2).sum(axis=1) <= radius**2]
        own = middles[np.minimum(radii, max(min(recipe.shape[-2:]) // 3, 1)) == radius]
        for some in np.array_split(own, len(own) * len(ball) // 2**16 + 1):
            seeds[tuple(((some[:, None] + ball) % shape).reshape(-1, axes).T)] = True
    return seeds
