"""From a recipe to the rates at each cell, and to its seeds."""

from dataclasses import dataclass
from math import ceil, prod

import numpy as np
import scipy

from artkit.domains.grid.symmetry import TURNS, fold, fold_angles
from artkit.domains.randomness import uniform
from artkit.fields import Regions
from artkit.fields.evaluator import Fields
from artkit.machine import require_memory
from artkit.models.gray_scott.equations import RATES
from artkit.recipe.schema.gray_scott import GrayScottRecipe

DIFFUSION = 0.3  # Of the first substance, as a multiple of the Laplacian.
_STABLE = 1.61  # The most that diffusion may change a cell by, over its difference from the rest.
_LIVING_RADIUS = 4  # Cells.
_LEAST_SEED, _SOME_SEEDS = 30, 1500  # Cells.
TILE_CELLS_A_FEATURE = 8  # A tile's wavelength is 16 cells, wherever its pattern is dense.
KILL_A_BALANCE = 0.007  # A mark's balance moves it between holes and spots, as it does Young's.
SEED_RADII = (3.5, 9.0)
EXCITABLE = 0.018  # Under this feed, there are only waves.
FIRST, PAINTED = 2, 3  # Streams of noise.
_EVEN = 0.02  # A smaller range of the second substance is no pattern.


@dataclass(frozen=True, eq=False)
class Rates:
    """A step is made in so many `parts`. `cells` has a row for each rate, with one value or one for
    each cell. `weights` are the first substance's, and then the length of a part."""

    cells: np.ndarray
    weights: tuple[float, ...]
    parts: int


def rates_of(fields: Fields[GrayScottRecipe]) -> Rates:
    recipe = fields.recipe
    require_memory(
        (160 if recipe.maps() else 34) * prod(recipe.size), "size", "Use a smaller size."
    )
    feed, kill, scale, stretch = (
        fold(fields.values(key), recipe) for key in ("feed", "kill", "scale", "stretch")
    )
    extra, in_volume = DIFFUSION / 2 * 0.5 * (stretch - 1), len(recipe.size) == 3
    angle = np.radians(_angles(fields)) if extra.any() else np.zeros((1,) * len(recipe.size))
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
        decay = np.where(fold(fields.dark("mask"), recipe), decay, 1e15)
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


def _angles(fields: Fields[GrayScottRecipe]) -> np.ndarray:
    """They turn with a group's copies."""
    recipe = fields.recipe
    angles = fields.values("angle")
    if recipe.symmetry == "p1" or (len(recipe.size) == 3 and not angles.any()):
        return angles
    turns = np.rint(angles * TURNS / 360).astype(int) % (TURNS // 2)
    return fold_angles(turns, TURNS // 2, recipe) * 360 / TURNS


def seeds_of(fields: Fields[GrayScottRecipe]) -> tuple[np.ndarray, tuple[str, ...]]:
    """With a warning. A mask and a symmetry each keep only a part of the seeds."""
    recipe = fields.recipe
    kept, warnings = np.ones(recipe.shape, bool), tuple[str, ...]()
    if recipe.symmetry != "p1":
        kept[...] = False
        kept.flat[fold(np.arange(kept.size).reshape(kept.shape), recipe).ravel()] = True
    if recipe.mask is not None:
        kept &= fields.dark("mask")
    if recipe.start is not None:
        given = np.broadcast_to(fields.dark("start"), recipe.shape)
        if (given & kept).sum() >= min(given.sum(), _LEAST_SEED):
            return _large_enough(fold(given, recipe), fields), ()
        where = ["in the mask"] * (recipe.mask is not None)
        where += ["in the part that symmetry copies"] * (recipe.symmetry != "p1")
        warnings = (f"start: too little of it lies {' and '.join(where)}, so seeds are scattered.",)
    seeds = _discs(fields, 1)
    wanted = min(seeds.sum(), _SOME_SEEDS, kept.sum() / 4)
    for times in (2, 4, 8, 16):
        if (seeds & kept).sum() < wanted:
            seeds = _discs(fields, times)
    return fold(seeds, recipe), warnings


def _large_enough(seeds: np.ndarray, fields: Fields[GrayScottRecipe]) -> np.ndarray:
    """Regions count in shares of the tile, so on a small one all may be too small to live. They are
    then widened."""
    if not isinstance(fields.recipe.start, Regions) or not seeds.any():
        return seeds
    radius = round(_LIVING_RADIUS * float(np.median(fields.values("scale"))))
    shares = scipy.ndimage.uniform_filter(seeds.astype(np.float32), 2 * radius - 1, mode="wrap")
    if shares.max() > 0.4:
        return seeds
    near = scipy.ndimage.distance_transform_edt(~np.pad(seeds, radius, "wrap")) <= radius - 1
    return np.asarray(near[(slice(radius, -radius),) * seeds.ndim])


def scattered(ground: np.ndarray, scale: float) -> np.ndarray:
    """Seeds of a size that lives, strewn over some ground. A wide patch would starve itself."""
    radius = max(round(_LIVING_RADIUS * scale), 1)
    depths = np.minimum(scipy.ndimage.distance_transform_edt(ground), radius)
    ranks = depths + 0.2 * uniform(0, ground.shape, 0)
    middles = ground & (ranks == scipy.ndimage.maximum_filter(ranks, 6 * radius + 1, mode="wrap"))
    away = scipy.ndimage.distance_transform_edt(~np.pad(middles, radius, "wrap"))
    return np.asarray(middles.any() & (away[radius:-radius, radius:-radius] <= radius))


def seeds_a_cell(density: np.ndarray, scale: np.ndarray, axes: int) -> np.ndarray:
    """How many seeds must fall on each cell, for them to cover that share of the ground."""
    return np.asarray(-np.log(1 - density.clip(0, 0.999)) / (6.4 * scale) ** axes / (axes + 1.14))


def seed_strengths(feed: np.ndarray, seed: int, stream: int) -> np.ndarray:
    """The second substance in seeds. Where feed is high, a weak one would be washed away."""
    strength = (0.25 + 5 * (feed - 0.045)).clip(0.25, 0.55)
    return np.asarray(strength + 0.05 * uniform(seed, strength.shape, stream))


def edge_level(b: np.ndarray) -> np.float32:
    """The amount of the second substance above which a cell is on."""
    low, high = float(b.min()), float(b.max())
    return np.float32((low + high) / 2 if high - low > _EVEN else 0.05)


def _discs(fields: Fields[GrayScottRecipe], times: int) -> np.ndarray:
    """Of several sizes, since each part of the map of patterns needs its own."""
    recipe = fields.recipe
    shape, axes = np.array(recipe.shape), len(recipe.size)
    density, scale = (fields.values(key) for key in ("density", "scale"))
    wanted = seeds_a_cell(density, scale, axes)
    count = ceil(times * float(wanted.max()) * prod(recipe.shape))
    lots = (uniform(recipe.seed, (count, axes + 2), 1) + 1) / 2
    middles, seeds = (lots[:, :axes] * shape).astype(int), np.zeros(recipe.shape, bool)
    wanted, scale = (
        np.broadcast_to(n, recipe.shape)[tuple(middles.T)]
        for n in (wanted / max(wanted.max(), 1e-30), scale)
    )
    radii = np.rint(np.interp(lots[:, -1], (0, 1), SEED_RADII) * scale).astype(int) * (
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
