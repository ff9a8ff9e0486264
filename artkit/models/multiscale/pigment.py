"""One step of McCabe's rule.

Each scale compares the means of two discs. Their difference is one convolution, so a step takes
one forward transform and one back for each scale. With radii in the hundreds that is the
quickest way, so this model runs on SciPy's FFT whatever the device. The rule is chaotic, so the
order of its arithmetic must never change; threads only share out rows and columns.
"""

from collections.abc import Iterator
from math import gcd, prod

import numpy as np
from scipy import fft

from artkit.machine import in_parallel, require_memory
from artkit.models.multiscale.folds import Folds
from artkit.models.randomness import uniform
from artkit.recipe.schema.multiscale import MultiscaleRecipe, Scale

_CHUNK = 2**16 + 2**13  # Cells worked on at once, so that they stay in the cache.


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
            + 16 * len(recipe.scales)
            + 60 * sum(set(map(recipe.folds, recipe.scales)) - {1, 2, 4})
        )
        require_memory(bytes_each * prod(recipe.size), "size", "Use a smaller size.")
        shape = recipe.shape
        self._spectra = in_parallel(lambda scale: _spectrum(scale, shape), recipe.scales)
        self._moves = (
            np.outer([scale.step for scale in recipe.scales], [1, -1]).astype(np.float32).ravel()
        )
        self._halves = np.empty((len(recipe.scales), *self._spectra[0].shape), np.complex64)
        self._differences = np.empty((len(recipe.scales), *shape), np.float32)
        counts = [recipe.folds(scale) for scale in recipe.scales]
        folds = {count: Folds(shape, count) for count in {*counts, gcd(*counts)}}
        self._folds = [folds[count] for count in counts]
        self._scales = {
            each: [index for index, own in enumerate(self._folds) if own is each]
            for each in self._folds
        }
        self.wraps = (all(each.tiles for each in self._folds),) * 2
        shared = folds[gcd(*counts)]
        self.grid: np.ndarray = shared.exact(
            shared.rough(uniform(recipe.seed, shape).astype(np.float32))
        )
        self.winner: np.ndarray = np.zeros(shape, np.uint8)

    def _transform(self) -> None:
        """Each scale's activator's mean less its inhibitor's, still transformed along x."""
        for folds, scales in self._scales.items():
            # Turning commutes with a disc's mean, so the slow turns are made once, before it.
            rough, across = folds.rough(self.grid), np.empty_like(self._halves[0])

            def along_rows(
                rows: slice, rough: np.ndarray = rough, out: np.ndarray = across
            ) -> None:
                out[rows] = fft.rfft(rough[rows])

            def along_columns(
                columns: slice, across: np.ndarray = across, scales: list[int] = scales
            ) -> None:
                spectrum = fft.fft(across[:, columns], axis=0)
                for scale in scales:
                    product = spectrum * self._spectra[scale][:, columns]
                    self._halves[scale, :, columns] = fft.ifft(product, axis=0, overwrite_x=True)

            in_parallel(along_rows, _parts(*rough.shape))
            in_parallel(along_columns, _parts(across.shape[1], 2 * len(across)))

    def _winners(self) -> np.ndarray:
        """Twice the number of the scale that differs least, and 1 more if that is negative."""
        height, width = self.grid.shape
        code = np.empty(self.grid.shape, np.uint8)
        if all(folds.quarters == 1 for folds in self._folds):

            def at_once(rows: slice) -> None:
                code[rows] = _least(fft.irfft(half[rows], width) for half in self._halves)

            in_parallel(at_once, _parts(height, width))
            return code

        def back(rows: slice) -> None:
            for half, difference in zip(self._halves, self._differences, strict=True):
                difference[rows] = fft.irfft(half[rows], width)

        # What a turn repeats to the last bit is worked out only once.
        shared = min(folds.quarters for folds in self._folds) if height % 2 == 0 else 1
        tall, wide = height // min(shared, 2), width // max(shared // 2, 1)

        def compare(rows: slice) -> None:
            pairs = zip(self._folds, self._differences, strict=True)
            code[rows, :wide] = _least(
                folds.exact(each, np.s_[rows, :wide]) for folds, each in pairs
            )

        in_parallel(back, _parts(height, width))
        in_parallel(compare, _parts(tall, wide))
        if shared == 4:
            code[:tall, wide:] = np.rot90(code[:tall, :wide], -1)
        if shared > 1:
            code[tall:] = code[:tall][::-1, ::-1]
        return code

    def step(self) -> None:
        self._transform()
        code, parts = self._winners(), _parts(*self.grid.shape)
        self.winner = code >> 1

        def move(rows: slice) -> tuple[float, float]:
            self.grid[rows] += self._moves.take(code[rows])
            return self.grid[rows].min(), self.grid[rows].max()

        ends = np.array(in_parallel(move, parts))
        low, high = ends.min(), ends.max()
        self.grid -= (low + high) / 2
        self.grid *= 2 / (high - low) if high > low else 0


def _parts(count: int, each: int) -> list[slice]:
    """Of `count` lines of `each` cells. Whole multiples of 16 fill the transform's vectors."""
    step = max(16, _CHUNK // each // 16 * 16)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def _least(differences: Iterator[np.ndarray]) -> np.ndarray:
    # Without its sign, a float's bits sort by size. The scale's number and the sign take the place
    # of the least bits, so one running minimum finds all three.
    best = None
    for index, part in enumerate(differences):
        keys = part.view(np.uint32) << 1
        keys &= np.uint32(2**32 - 32)
        keys |= (part <= 0).view(np.uint8) + np.uint8(2 * index)
        best = keys if best is None else np.minimum(best, keys, out=best)
    return np.asarray(best).astype(np.uint8) & 31
