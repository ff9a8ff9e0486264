"""Young's rule inside a form, in whole numbers.

The kernel is a Mexican hat, minus the Laplacian of a Gaussian: it excites near and inhibits further
off. So a step blurs the cells, and takes second differences of that. Cells outside the form are 0.
Where the size varies, each cell mixes the two blurs nearest to its own; a flow weighs the
differences. A cell's state is its sum, cut off at `ONE` either way, so an edge can lie between two
cells.
"""

from dataclasses import dataclass
from math import ceil, e, log2, pi

import numpy as np

from artkit.compute.vectors import aligned
from artkit.domains.interior.flow import WEIGHT, second_differences
from artkit.domains.randomness import random_cells
from artkit.geometry.strips import Strips
from artkit.growth import Growth
from artkit.models.interiors.run import InteriorRun
from artkit.models.young.interior_numbers import (
    GAIN_BITS,
    ONE,
    ROUNDING,
    SHARE_BITS,
    SUM_BITS,
    TAP_BITS,
    WEIGHT_BITS,
)
from artkit.recipe.schema.young import YoungInteriorRecipe

_GAIN = 2.0  # By which a step multiplies a faint wave of the pattern's own size.
_SIGMA = 2**0.5 / pi  # In features.
_REACH = 3.2  # In sigmas.
_SQUARELY = -0.3  # A wave that would lie flat against the wall grows so much less.
_USUAL = 0.875  # The mean state, for a bias. States count from it, so that the wall is neutral.
_WORK = 2**26  # Updates of a cell in one advance.


@dataclass(frozen=True, eq=False)
class Blur:
    """A Gaussian's `taps`, from half the middle one outward. `rows` lists the strips that its
    passes along x, y and z must make. If there are `shares`, each cell takes that of the result."""

    taps: np.ndarray
    rows: list[np.ndarray]
    shares: np.ndarray | None


def _blur(strips: Strips, sigma: float, wanted: np.ndarray, shares: np.ndarray | None) -> Blur:
    taps = np.exp(-0.5 * (np.arange(int(_REACH * sigma) + 1) / sigma) ** 2)
    taps[0] /= 2
    taps = np.rint(np.round(taps / taps.sum() * 2 ** (TAP_BITS - 1), 6)).astype(np.int16)
    needed, reach = [np.asarray(wanted.any(axis=1))], range(1 - len(taps), len(taps))
    for axis in (2, 1):
        needed.insert(0, np.any([strips.shifted(needed[0], axis, by) for by in reach], axis=0))
    needed[0] &= strips.homes > 0
    needed[1] &= strips.homes > 0
    return Blur(taps, [np.flatnonzero(each).astype(np.int32) for each in needed], shares)


class YoungInteriorRun(InteriorRun):
    def __init__(self, recipe: YoungInteriorRecipe, device: str) -> None:
        super().__init__(recipe, device)
        strips, sizes = self.strips, self.features / np.float32(self.strips.pitch)
        self.blurs = self._blurs(sizes)
        across, along = np.minimum(self.stretch, 1), np.minimum(1 / self.stretch, 1)
        self.weights = self.weights_of(across, along, _SQUARELY)
        gain = -_GAIN * e * (sizes / pi) ** 2 * 2 ** (WEIGHT_BITS + GAIN_BITS) / WEIGHT
        bias = -ONE * np.log2(self.balance.astype(float))
        steering = np.broadcast_arrays(gain, bias, _USUAL * bias)
        self.steering = self.in_strips(np.rint(steering), np.int16)
        # `limits` keeps the cells that are not free at 0.
        self.state, self.sums, self.limits, *self.blurred = aligned((6, *self.free.shape), np.int16)
        self.limits[self.free] = ONE
        on = random_cells(recipe.seed, self.form.depths.shape, self.values("density"))
        if recipe.start is not None:
            on = np.broadcast_to(self.fields.dark("start"), on.shape)
        self.state[...] = strips.laid(on * np.int16(2) - np.int16(1)) * self.limits
        self.sums[...] = self.state >> SUM_BITS

    def _blurs(self, sizes: np.ndarray) -> list[Blur]:
        """At most half an octave apart."""
        strips, wanted, least, most = self.strips, self.free, float(sizes.min()), float(sizes.max())
        for axis in range(3):
            wanted = wanted | strips.shifted(wanted, axis, 1) | strips.shifted(wanted, axis, -1)
        if (count := ceil(2 * log2(most / least) - 1e-3)) == 0:
            return [_blur(strips, _SIGMA * least, wanted, None)]
        smooth, found = strips.smoothed(sizes, 2, least), []
        levels = np.round(least * (most / least) ** np.linspace(0, 1, count + 1), 6)
        for level, ones in zip(levels, np.eye(count + 1) * 2**SHARE_BITS, strict=True):
            shares = np.rint(np.interp(smooth, levels, ones)).astype(np.int16) * wanted
            found.append(_blur(strips, _SIGMA * level, shares > 0, shares))
        return found

    def advance(self, most: int | None = None) -> None:
        work = _WORK // (self.state.size * len(self.blurs)) + 1
        steps = min(self.steps - self.now, most or self.steps, work)
        if self.has_kernels:
            from artkit.models.young.interior_kernel import advance

            advance(self, steps)
        for _ in range(0 if self.has_kernels else steps):
            self._step_in_numpy()
        self.now += steps

    def _step_in_numpy(self) -> None:
        strips, mixed = self.strips, np.zeros(self.state.shape, np.int32)
        for blur in self.blurs:
            values = self.state.astype(np.int32)
            for axis in range(3):
                old, values = values, np.zeros_like(values)
                for by, tap in enumerate(blur.taps.tolist()):
                    pair = strips.shifted(old, axis, by) + strips.shifted(old, axis, -by)
                    values += pair * tap >> TAP_BITS
            mixed += values if blur.shares is None else values * blur.shares >> SHARE_BITS
        bends = enumerate(second_differences(strips, mixed))
        total = sum(bend * self.weights[:, n] >> WEIGHT_BITS for n, bend in bends)
        gain, bias, usual = self.steering.transpose(1, 0, 2)
        sums = ((total + ROUNDING) * gain >> GAIN_BITS) + bias
        bounds = -self.limits, self.limits
        self.state[...] = sums.clip(*bounds) - usual.clip(*bounds)
        self.sums[...] = (sums >> SUM_BITS).clip(1 - 2**15, 2**15 - 1)

    def look(self) -> Growth:
        fix = "all on. Raise" if self.balance.mean() < 1 else "all off. Lower"
        values = (self.sums + np.float32(0.5)) * np.float32(2**SUM_BITS / ONE)
        return self.result(values, f"The pattern is blank: {fix} balance.")
