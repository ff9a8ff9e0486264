"""`tone`: thicken and thin the grown lines, until each place has the share of on cells it asks for.

Each cell finds the cosine of its phase across the stripes: 1 along the middle of an on line and -1
along that of a gap, however wide or strong they are. A line is then cut at the phase that its tone
gives. Blurs are in whole numbers, and the rest is single operations that IEEE 754 fixes, so the
cells are the same on every machine.
"""

from dataclasses import dataclass
from math import ceil, log2

import numpy as np

from artkit.inputs.images.exact import box_blur, feature_width, slopes
from artkit.machine import require_memory
from artkit.models.young.maps import Maps
from artkit.models.young.symmetry import fold
from artkit.recipe.schema.maps import Map
from artkit.recipe.schema.young import YoungRecipe

_ONE = 2**14
_STEPS = 1024  # Of tone.
_CORRECTIONS = 2


@dataclass(frozen=True, eq=False)
class Toning:
    """`shares` count in `_STEPS`, and `sizes` are the map of `scale` over its least value."""

    recipe: YoungRecipe
    shares: np.ndarray
    sizes: np.ndarray
    allowed: np.ndarray | None

    def values(self, cells: np.ndarray) -> np.ndarray:
        """Smooth, and positive on the cells that are then on."""
        within = np.broadcast_to(True if self.allowed is None else self.allowed, cells.shape)
        if not (cells.any() and (within & ~cells).any()):
            return np.where(cells, np.float32(1), np.float32(-1))
        feature = feature_width(cells) / float(np.median(self.sizes))
        height = self._heights(cells, within, feature)
        steepness = np.rint(sum(slope**2 for slope in slopes(height)) * self.sizes**2)
        # In a wave, the slope is to the height as their means are to each other.
        means = (int(each[within].astype(np.int64).sum()) for each in (height**2, steepness))
        ratio = next(means) / max(next(means), 1)
        cosine = fold(height / np.sqrt(height**2 + ratio * steepness + _ONE), self.recipe)
        ranked = np.sort(cosine[within])[::-1]
        cuts = ranked[np.arange(_STEPS + 1) * (len(ranked) - 1) // _STEPS]
        cuts[[0, -1]] = 1.01, -1.01
        # Forks and ends hold more ink than lines do, so each place makes up for its own error.
        shares = self.shares.astype(np.int64)
        room = np.minimum(shares, _STEPS - shares) * 3 // 5
        change = np.zeros(cells.shape, np.int64)
        for _ in range(_CORRECTIONS):
            lacking = (shares - _STEPS * (cosine > cuts[shares + change])) * within
            change = np.clip(change + self._blurred(lacking, 1.1 * feature) // 256, -room, room)
        values = fold(cosine - cuts[shares + change], self.recipe).astype(np.float32)
        return np.where(within, values, np.minimum(values, np.float32(-0.3)))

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
        octaves = np.round(np.log2(self.sizes), 6)
        total = np.zeros(values.shape, np.int64)
        for octave in range(ceil(log2(self.sizes.max())) + 1):
            weights = np.rint(256 * np.maximum(1 - np.abs(octaves - octave), 0)).astype(np.int64)
            total += weights * box_blur(values, sigma * 2**octave)
        return total


def toning_for(maps: Maps, allowed: np.ndarray | None) -> Toning | None:
    recipe = maps.recipe
    if recipe.tone is None:
        return None
    require_memory(80 * int(np.prod(recipe.size)), "size", "Use a smaller size.")
    shares = fold(np.rint(maps.values("tone") * _STEPS).astype(np.int16), recipe)
    sizes = fold(maps.values("scale"), recipe) if isinstance(recipe.scale, Map) else np.ones(1)
    return Toning(recipe, shares, sizes / sizes.min(), allowed)
