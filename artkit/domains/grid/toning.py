"""The key `tone` on a grid: after any model has grown its lines, thicken and thin them until each
place has the share of on cells that it asks for. With a photograph, that makes an engraving.

Each cell finds the cosine of its phase across the stripes: 1 along the middle of an on line and -1
along that of a gap, however wide or strong they are. A line is then cut at the phase that its tone
gives. Blurs are in whole numbers, and the rest is single operations that IEEE 754 fixes, so the
cells are the same on every machine.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, gcd, log2

import numpy as np

from artkit.domains.grid.hexagonal import to_tile
from artkit.domains.grid.smoothing import blur
from artkit.domains.grid.symmetry import fold, fold_tile
from artkit.fields.evaluator import Fields
from artkit.inputs.images.exact import box_blur, feature_width, slopes
from artkit.machine import require_memory
from artkit.recipe.schema.tiled import TiledRecipe

_ONE = 2**14
_STEPS = 1024  # Of tone.
_CORRECTIONS = 2
_CALM = 0.35  # In widths of a line.
_THINNEST = 0.11


@dataclass(frozen=True, eq=False)
class Toning:
    """What a recipe asks of each cell: the `shares` of on cells, from 0 to `_STEPS`; the `sizes` of
    the features, over the least; and whether a mask has `allowed` it to be on."""

    recipe: TiledRecipe
    shares: np.ndarray
    sizes: np.ndarray
    allowed: np.ndarray | None

    def engraved(self, cells: np.ndarray) -> tuple[np.ndarray, Callable[[bool], np.ndarray]]:
        """Smooth values that are positive on the cells that are then on; and a way to get those
        that the lines are drawn from, given whether the tones wrap."""
        within = np.broadcast_to(True if self.allowed is None else self.allowed, cells.shape)
        if not (cells.any() and (within & ~cells).any()):
            plain = np.where(cells, np.float32(1), np.float32(-1))
            return plain, lambda wraps: plain
        feature = feature_width(cells) / float(np.median(self.sizes))
        height = self._heights(cells, within, feature)
        steepness = np.rint(sum(slope**2 for slope in slopes(height)) * self.sizes**2)
        # In a wave, the slope is to the height as their means are to each other.
        means = (int(each[within].astype(np.int64).sum()) for each in (height**2, steepness))
        ratio = next(means) / max(next(means), 1)
        cosine = self._folded(height / np.sqrt(height**2 + ratio * steepness + _ONE))
        ranked = np.sort(cosine[within])[::-1]
        cuts = ranked[np.arange(_STEPS + 1) * (len(ranked) - 1) // _STEPS]
        cuts[[0, -1]] = 1.01, -1.01
        # Forks and ends hold more ink than lines do, so each place makes up for its own error.
        shares = self.shares.astype(np.int64)
        most = np.minimum(shares, _STEPS - shares) * 3 // 5
        change = np.zeros(cells.shape, np.int64)
        for _ in range(_CORRECTIONS):
            lacking = (shares - _STEPS * (cosine > cuts[shares + change])) * within
            change = np.clip(change + self._blurred(lacking, 1.1 * feature) // 256, -most, most)
        values = self._folded(cosine - cuts[shares + change]).astype(np.float32)
        values = np.where(within, values, np.minimum(values, np.float32(-0.3)))
        return values, partial(self._calmed, cosine.astype(np.float32), cuts, feature)

    def _folded(self, values: np.ndarray) -> np.ndarray:
        """A hexagonal pattern's tile is only as true to its group as its square cells allow."""
        return values if self.recipe.is_hexagonal else fold(values, self.recipe)

    def _calmed(
        self, cosine: np.ndarray, cuts: np.ndarray, feature: float, wraps: bool
    ) -> np.ndarray:
        """A line cannot show detail that is finer than itself, and would only grow teeth from it.
        So the tones are blurred by a part of a line's width."""
        within, ends = True if self.allowed is None else self.allowed, (wraps,) * cosine.ndim
        shares = np.broadcast_to(self.shares, cosine.shape).astype(np.float32)
        shares = blur(shares, _CALM * feature, ends)
        # A line or a gap that is thinner than a cell would break up.
        rarer = np.minimum(shares, _STEPS - shares)
        most = np.minimum(0.6 * rarer, np.maximum(rarer - _THINNEST * _STEPS, 0.15 * rarer))
        # The phase is straight on each side of a crest, so even a thin line gets its true width.
        phase = -np.arccos(cosine.clip(-1, 1))
        change, cuts = np.zeros_like(shares), -np.arccos(cuts.clip(-1, 1)).astype(np.float32)
        cuts[[0, -1]] = 0.01, -3.15
        for _ in range(_CORRECTIONS):
            inked = phase > cuts.take((shares + change + 0.5).astype(np.int16))
            lacking = (shares - np.float32(_STEPS) * inked) * within
            change = (change + _wide_blur(lacking, 1.3 * feature, ends)).clip(-most, most)
        return np.asarray(phase - cuts.take((shares + change + 0.5).astype(np.int16)))

    def _heights(self, cells: np.ndarray, within: np.ndarray, feature: float) -> np.ndarray:
        """The cells, blurred until their stripes are waves."""
        share = np.count_nonzero(cells) / np.count_nonzero(within)
        signs = np.where(
            within, np.where(cells, round(_ONE * (1 - share)), -round(_ONE * share)), 0
        )
        sigma = max(0.42 * feature, 0.9)  # Less the local mean, so that thin lines are crests too.
        return (self._blurred(signs, sigma) - self._blurred(signs, 2 * sigma)) >> 7

    def _blurred(self, values: np.ndarray, sigma: float) -> np.ndarray:
        """256 times the values, blurred more widely where the features are larger."""
        if self.sizes.size == 1:
            return 256 * box_blur(values, sigma)
        octaves = np.round(np.log2(self.sizes), 6)
        total = np.zeros(values.shape, np.int64)
        for octave in range(ceil(log2(self.sizes.max())) + 1):
            weights = np.rint(256 * np.maximum(1 - np.abs(octaves - octave), 0)).astype(np.int64)
            total += weights * box_blur(values, sigma * 2**octave)
        return total


def _wide_blur(values: np.ndarray, sigma: float, wraps: tuple[bool, ...]) -> np.ndarray:
    """Of blocks of cells, which is as good and much quicker."""
    (height, width), block = values.shape, int(sigma / 1.5) + 1
    while wraps[0] and gcd(height, width) % block:
        block -= 1
    values = np.pad(values, [(0, -side % block) for side in values.shape], "symmetric")
    means = values.reshape(len(values) // block, block, -1, block).mean(axis=1).mean(axis=2)
    blurred = blur(means, sigma / block, wraps)
    return blurred.repeat(block, axis=1).repeat(block, axis=0)[:height, :width]


def toning_for(fields: Fields[TiledRecipe], allowed: np.ndarray | None) -> Toning | None:
    recipe = fields.recipe
    if recipe.tone is None:
        return None
    if recipe.is_hexagonal and allowed is not None:
        allowed = to_tile(2 * allowed.astype(int) - 1, recipe.size[1]) > 0
    require_memory(80 * int(np.prod(recipe.size)), "size", "Use a smaller size.")
    shares = fold_tile(np.rint(fields.values("tone") * _STEPS).astype(np.int16), recipe)
    sizes = fold_tile(fields.values("scale"), recipe) if "scale" in recipe.maps() else np.ones(1)
    return Toning(recipe, shares, sizes / sizes.min(), allowed)
