"""One step of McCabe's rule.

Each scale compares the means of two discs. Their difference is one convolution, so a step takes
one forward transform and one back for each scale. With radii in the hundreds that is the
quickest way, so this model runs on SciPy's FFT whatever the device.
"""

from collections.abc import Iterator
from math import gcd, prod

import numpy as np
from scipy import fft

from artkit.machine import require_memory, threads
from artkit.models.multiscale.folds import Folds
from artkit.models.randomness import uniform
from artkit.recipe.schema.multiscale import MultiscaleRecipe, Scale

_CHUNK = 2**16  # Cells compared at once, so that they stay in the cache.


def _disc(radius: float, shape: tuple[int, ...]) -> np.ndarray:
    """Equal weights that add up to 1, wrapped round the torus."""
    steps = np.arange(-int(radius), int(radius) + 1)
    y, x = np.nonzero(steps[:, None] ** 2 + steps**2 <= radius**2)
    spots = steps[y] % shape[0] * shape[1] + steps[x] % shape[1]
    return np.bincount(spots, minlength=shape[0] * shape[1]).reshape(shape) / len(spots)


def _spectrum(scale: Scale, shape: tuple[int, ...]) -> np.ndarray:
    """Real, since a disc is its own mirror image."""
    return np.asarray(fft.rfft2(_disc(scale.r1, shape) - _disc(scale.r2, shape)).real, np.float32)


class Pigment:
    """The grid, from -1 to 1, and which scale last moved each cell."""

    def __init__(self, recipe: MultiscaleRecipe) -> None:
        bytes_each = (
            60
            + 8 * len(recipe.scales)
            + 60 * sum(set(map(recipe.folds, recipe.scales)) - {1, 2, 4})
        )
        require_memory(bytes_each * prod(recipe.size), "size", "Use a smaller size.")
        shape = recipe.shape
        self._spectra = [_spectrum(scale, shape) for scale in recipe.scales]
        self._steps = np.array([scale.step for scale in recipe.scales], np.float32)
        counts = [recipe.folds(scale) for scale in recipe.scales]
        folds = {count: Folds(shape, count) for count in {*counts, gcd(*counts)}}
        self._folds = [folds[count] for count in counts]
        self.wraps = (all(each.tiles for each in self._folds),) * 2
        shared = folds[gcd(*counts)]
        self.grid: np.ndarray = shared.exact(
            shared.rough(uniform(recipe.seed, shape).astype(np.float32))
        )
        self.winner: np.ndarray = np.zeros(shape, np.uint8)

    def _differences(self) -> Iterator[np.ndarray]:
        """For each scale, its activator's mean less its inhibitor's."""
        options = {"workers": threads(), "overwrite_x": True}
        # Turning commutes with a disc's mean, so the slow turns are made once, before it.
        spectra = {f: fft.rfft2(f.rough(self.grid), workers=threads()) for f in {*self._folds}}
        for response, folds in zip(self._spectra, self._folds, strict=True):
            half = fft.ifft(spectra[folds] * response, axis=0, **options)
            yield folds.exact(fft.irfft(half, self.grid.shape[1], **options))

    def step(self) -> None:
        # Without its sign, a float's bits sort by size. The scale's number and the sign take the
        # place of the least bits, so one running minimum finds all three.
        best = np.full(self.grid.size, 2**32 - 1, np.uint32)
        for index, difference in enumerate(self._differences()):
            for first in range(0, best.size, _CHUNK):
                part, least = (each.ravel()[first : first + _CHUNK] for each in (difference, best))
                keys = part.view(np.uint32) << 1 & np.uint32(2**32 - 32)
                keys |= (part <= 0).view(np.uint8) + np.uint8(2 * index)
                np.minimum(least, keys, out=least)
        code = best.astype(np.uint8).reshape(self.grid.shape) & 31
        self.winner = code >> 1
        self.grid += np.outer(self._steps, np.array([1, -1], np.float32)).ravel().take(code)
        low, high = self.grid.min(), self.grid.max()
        self.grid -= (low + high) / 2
        self.grid *= 2 / (high - low) if high > low else 0
