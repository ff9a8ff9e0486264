"""One step of McCabe's rule.

Each scale compares the means of two discs. Their difference is one convolution, so a step takes
one forward transform and one back for each scale. With radii in the hundreds that is the
quickest way, so this model runs on SciPy's FFT whatever the device. The rule is chaotic, so the
order of its arithmetic must never change; threads only share out rows and columns.
"""

from math import ceil, gcd, prod

import numpy as np
from scipy import fft

from artkit.domains.randomness import uniform
from artkit.fields.evaluator import Fields
from artkit.machine import in_parallel, require_memory, threads
from artkit.models.multiscale.folds import Folds
from artkit.recipe.schema.multiscale import MultiscaleRecipe, Scale

# Cells worked on at once: enough to be worth a thread, and few enough to stay in the cache.
_LEAST, _MOST = 2**14, 2**18 + 2**16
_PULL = 0.08  # The share of the way toward its tone that a cell is moved in each step.
_GAP = 16  # After each line, so that reading across lines spreads over the cache's sets.


def _disc(radius: float, shape: tuple[int, ...]) -> np.ndarray:
    """Equal weights that add up to 1, wrapped round the torus."""
    steps = np.arange(-int(radius), int(radius) + 1)
    y, x = np.nonzero(steps[:, None] ** 2 + steps**2 <= radius**2)
    spots = steps[y] % shape[0] * shape[1] + steps[x] % shape[1]
    return np.bincount(spots, minlength=shape[0] * shape[1]).reshape(shape) / len(spots)


def _spectrum(scale: Scale, shape: tuple[int, ...]) -> np.ndarray:
    """By columns. It is real, since a disc is its own mirror image, so each value stands twice:
    for the real and the imaginary part of what it multiplies."""
    spectrum = fft.rfft2(_disc(scale.r1, shape) - _disc(scale.r2, shape))
    return np.asarray(spectrum.real.T.astype(np.float32, order="C").repeat(2, axis=1))


class Pigment:
    """The grid, from -1 to 1, and which scale last moved each cell."""

    def __init__(self, fields: Fields[MultiscaleRecipe]) -> None:
        recipe = fields.recipe
        bytes_each = (
            60
            + 16 * len(recipe.scales)
            + 70 * sum(set(map(recipe.folds, recipe.scales)) - {1, 2, 4})
        )
        require_memory(bytes_each * prod(recipe.size), "size", "Use a smaller size.")
        shape = recipe.shape
        self._spectra = in_parallel(lambda scale: _spectrum(scale, shape), recipe.scales)
        self._moves = (
            np.outer([scale.step for scale in recipe.scales], [1, -1]).astype(np.float32).ravel()
        )
        self._across = np.empty((shape[0], shape[1] // 2 + 1), np.complex64)
        # By columns, which the transforms can then work on in place.
        spaced = (len(recipe.scales), self._across.shape[1], shape[0] + _GAP // 2)
        self._halves = np.empty(spaced, np.complex64)[..., : shape[0]]
        counts = [recipe.folds(scale) for scale in recipe.scales]
        folds = {count: Folds(shape, count) for count in {*counts, gcd(*counts)}}
        self._folds = [folds[count] for count in counts]
        self._scales = {
            each: [index for index, own in enumerate(self._folds) if own is each]
            for each in self._folds
        }
        self.wraps = (all(each.tiles for each in self._folds),) * 2
        shared = folds[gcd(*counts)]

        def folded(values: np.ndarray) -> np.ndarray:
            return shared.exact(shared.rough(np.broadcast_to(values, shape).astype(np.float32)))

        noise = uniform(recipe.seed, shape)
        self.grid = folded(
            noise if recipe.start is None else fields.dark("start") + noise / 9 - 0.5
        )
        self.outside = None if recipe.mask is None else folded(fields.dark("mask")) < 0.5
        self.tone = None if recipe.tone is None else folded(fields.values("tone"))
        self.winner: np.ndarray = np.zeros(shape, np.uint8)

    def _transform(self) -> None:
        """Each scale's activator's mean less its inhibitor's, still transformed along x."""
        for folds, scales in self._scales.items():
            # Turning commutes with a disc's mean, so the slow turns are made once, before it.
            rough = folds.rough(self.grid)

            def along_rows(rows: slice, rough: np.ndarray = rough) -> None:
                self._across[rows] = fft.rfft(rough[rows])

            def along_columns(columns: slice, scales: list[int] = scales) -> None:
                spectrum = fft.fft(self._across.T[columns]).view(np.float32)
                for scale in scales:
                    half = self._halves[scale, columns]
                    np.multiply(spectrum, self._spectra[scale][columns], out=half.view(np.float32))
                    if not np.may_share_memory(half, back := fft.ifft(half, overwrite_x=True)):
                        half[:] = back

            in_parallel(along_rows, _parts(*rough.shape))
            in_parallel(along_columns, _parts(self._across.shape[1], 2 * len(rough)))

    def _differences(self, rows: slice) -> np.ndarray:
        return np.asarray(fft.irfft(self._halves[..., rows].swapaxes(1, 2), self.grid.shape[1]))

    def _turned_winners(self) -> np.ndarray:
        """What a turn repeats to the last bit is worked out only once."""
        (height, width), count = self.grid.shape, len(self._folds)
        parts = _parts(height, 2 * width)
        code = np.empty(self.grid.shape, np.uint8)
        differences = np.empty((count, height, width + _GAP), np.float32)[..., :width]
        shared = min(folds.quarters for folds in self._folds) if height % 2 == 0 else 1
        tall, wide = height // min(shared, 2), width // max(shared // 2, 1)

        def back(rows: slice) -> None:
            differences[:, rows] = self._differences(rows)

        def compare(rows: slice) -> None:
            pairs = zip(self._folds, differences, strict=True)
            turned = [folds.exact(each, np.s_[rows, :wide]) for folds, each in pairs]
            code[rows, :wide] = _least(np.array(turned))

        in_parallel(back, parts)
        in_parallel(compare, _parts(tall, 2 * wide))
        if shared == 4:
            code[:tall, wide:] = np.rot90(code[:tall, :wide], -1)
        if shared > 1:
            code[tall:] = code[:tall][::-1, ::-1]
        return code

    def step(self) -> None:
        self._transform()
        height, width = self.grid.shape
        turned = any(folds.quarters > 1 for folds in self._folds)
        code = self._turned_winners() if turned else np.empty((height, width), np.uint8)

        def move(rows: slice) -> tuple[float, float]:
            if not turned:
                code[rows] = _least(self._differences(rows))
            part = self.grid[rows]
            part += self._moves.take(code[rows], mode="wrap")
            return part.min(), part.max()

        ends = np.array(in_parallel(move, _parts(height, 2 * width)))
        low, high = ends.min(), ends.max()
        self.winner = code >> 1
        self.grid -= (low + high) / 2
        self.grid *= 2 / (high - low) if high > low else 0
        if self.tone is not None:
            self.grid += np.float32(_PULL) * (2 * self.tone - 1 - self.grid)
        if self.outside is not None:  # It then favors neither state, and no moat forms along it.
            self.grid[self.outside] = 0


def _parts(count: int, each: int) -> list[slice]:
    """Of `count` lines of `each` cells. Whole multiples of 16 fill the transform's vectors."""
    parts = ceil(count * each / _MOST / threads()) * threads()
    step = 16 * ceil(max(count / parts, _LEAST / each) / 16)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def _least(differences: np.ndarray) -> np.ndarray:
    """Twice the number of the scale that differs least, and 1 more if that is not positive. The
    `differences` are overwritten."""
    # Without its sign, a float's bits sort by size. The scale's number takes the place of the least
    # bits, so one minimum finds both.
    numbers = np.arange(len(differences), dtype=np.uint8)[:, None, None]
    falls, keys = differences <= 0, differences.view(np.uint32)
    keys &= np.uint32(2**31 - 16)
    keys |= numbers.astype(np.uint32)
    winner = keys.min(axis=0).astype(np.uint8) & 15
    falls &= winner == numbers
    return np.asarray(winner + winner + falls.any(axis=0).view(np.uint8))
