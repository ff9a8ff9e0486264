"""Neighborhood sums by FFT, in NumPy and SciPy alone, rounded back to exact whole numbers."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import prod

import numpy as np
from scipy import fft

from artkit.engine.fourier_error import digits, most_changes, safe_bits
from artkit.engine.rule import CHANGED, Rule, Stencil
from artkit.engine.scatter import ScatteredSums
from artkit.machine import threads

_CHUNK = 2**20


def _octant(
    weights: np.ndarray, origin: tuple[int, ...], shape: tuple[int, ...]
) -> np.ndarray | None:
    """The weights from the center outward, if each axis is a mirror of them on the torus."""
    for axis, (start, side) in enumerate(zip(origin, shape, strict=True)):
        length = weights.shape[axis]
        if length < side and 2 * start != 1 - length:
            return None
        outward = np.arange(length // 2 + 1)
        ahead, behind = (weights.take((way * outward - start) % side, axis) for way in (1, -1))
        if not np.array_equal(ahead, behind):
            return None
        weights = ahead
    return weights


def spectrum_of(weights: np.ndarray, origin: tuple[int, ...], shape: tuple[int, ...]) -> np.ndarray:
    """Divided by the number of cells, so that the way back need not be. Each axis is laid out at
    full length only as its turn comes, which spares the empty lines."""
    if (octant := _octant(weights, origin, shape)) is not None:  # Its spectrum is real.
        values = fft.hfft(octant / prod(shape), shape[2], workers=threads())
        values = fft.hfft(values[..., : shape[2] // 2 + 1], shape[1], 1, workers=threads())
        return np.asarray(fft.hfft(values, shape[0], 0, workers=threads()), complex)
    values = weights / prod(shape)
    for axis in (2, 1, 0):
        laid = np.zeros(
            (*values.shape[:axis], shape[axis], *values.shape[axis + 1 :]),
            float if axis == 2 else complex,
        )
        places = (np.arange(values.shape[axis]) + origin[axis]) % shape[axis]
        np.moveaxis(laid, axis, 0)[places] = np.moveaxis(values, axis, 0)
        transform = fft.rfft if axis == 2 else fft.fft
        values = transform(laid, axis=axis, overwrite_x=True, workers=threads())
    return values


class FourierSums:
    """Transforms run in place, a slab at a time, to hold the spectra and little else."""

    def __init__(self, rule: Rule) -> None:
        self._shape = rule.volume
        self._axes = (0, 1) if rule.volume[1] > 1 else (0,)
        self._passes = []
        for stencil in rule.stencils:
            weight_bits, gain_bits = safe_bits(stencil, rule.size)
            gains = [(0, None)] if stencil.gain is None else digits(stencil.gain, gain_bits)
            for shift, weights in digits(stencil.weights, weight_bits):
                spectrum = spectrum_of(weights, stencil.origin, self._shape)
                self._passes += [(shift + more, spectrum, gain) for more, gain in gains]

    def _slabs(self) -> Iterator[slice]:
        thickness = max(1, _CHUNK // prod(self._shape[1:]))
        return (slice(z, z + thickness) for z in range(0, self._shape[0], thickness))

    def _convolved(
        self, sent: Callable[[slice], np.ndarray], spectrum: np.ndarray
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Slab by slab, rounded, and as precise as the spectrum."""
        width, workers, slabs = self._shape[2], threads(), list(self._slabs())
        if len(slabs) == 1:
            work = fft.rfft(sent(slabs[0]), workers=workers)
        else:
            work = np.empty_like(spectrum)
            for slab in slabs:
                work[slab] = fft.rfft(sent(slab), workers=workers)
        work = fft.fftn(work, axes=self._axes, overwrite_x=True, workers=workers)
        work *= spectrum
        work = fft.ifftn(work, axes=self._axes, norm="forward", overwrite_x=True, workers=workers)
        for slab in slabs:
            found = fft.irfft(work[slab], width, norm="forward", workers=workers)
            yield slab, np.rint(found, out=found)

    def fill(self, cells: np.ndarray, sums: np.ndarray) -> None:
        """Compute every sum afresh."""
        for index, (shift, spectrum, gain) in enumerate(self._passes):

            def sent(slab: slice, gain: np.ndarray | None = gain) -> np.ndarray:
                on = cells[slab].astype(float)
                return on if gain is None else on * np.broadcast_to(gain, self._shape)[slab]

            for slab, found in self._convolved(sent, spectrum):
                if len(self._passes) == 1:
                    np.copyto(sums[slab], found, casting="unsafe")
                else:  # Parts may wrap on the way; their total fits.
                    part = (found.astype(np.int64) << shift).astype(sums.dtype)
                    sums[slab] = sums[slab] + part if index else part

    @cached_property
    def _single_spectrum(self) -> np.ndarray:
        ((_, spectrum, _),) = self._passes
        return spectrum.astype(np.complex64)

    def add_flips(self, cells: np.ndarray, flipped: np.ndarray, sums: np.ndarray) -> None:
        """Add what those cells now send, less what they sent before. This takes 32 bits and half
        the time, and is exact for up to `most_changes` of them."""

        def sent(slab: slice) -> np.ndarray:
            before = cells[slab] ^ flipped[slab]
            return np.asarray((cells[slab].view(np.int8) - before.view(np.int8)).astype(np.float32))

        for slab, found in self._convolved(sent, self._single_spectrum):
            sums[slab] += found.astype(np.int32).astype(sums.dtype, copy=False)


class FixedCells:
    """Sums of one state under many stencils, which share its spectrum."""

    def __init__(self, volume: np.ndarray) -> None:
        self._shape, self._spectrum = volume.shape, fft.rfftn(volume.astype(float))

    def sums(self, stencil: Stencil) -> np.ndarray:
        total = np.zeros(self._shape, np.int64)
        for shift, weights in digits(stencil.weights, safe_bits(stencil, total.size)[0]):
            product = spectrum_of(weights, stencil.origin, self._shape)
            product *= self._spectrum
            found = fft.irfftn(product, self._shape, norm="forward", overwrite_x=True)
            total += np.rint(found, out=found).astype(np.int64) << shift
        return total


class FourierStepper:
    """Every step by FFT, or by scattering if the kernel varies. It needs no Taichi.

    `flipped` marks what the last update changed, and `sums` are what it decided by.
    """

    def __init__(self, rule: Rule) -> None:
        self._rule, self._most_changes = rule, most_changes(rule)
        self._method = FourierSums(rule) if rule.levels is None else ScatteredSums(rule)
        self.sums = np.empty(rule.volume, rule.dtype)

    def load(self, cells: np.ndarray, flipped: np.ndarray | None = None) -> None:
        self._cells = cells.reshape(self._rule.volume).copy()
        self.flipped = np.zeros_like(self._cells) if flipped is None else flipped
        self.sums.fill(0)
        self._missing, self._count = self._cells, np.count_nonzero(cells)  # From the sums.

    def cells(self) -> np.ndarray:
        return self._cells.reshape(self._rule.shape).copy()

    def advance(self, most: int) -> np.ndarray:
        before, limits = self._cells, self._rule.limits
        if isinstance(self._method, ScatteredSums):
            self._method.fill(before.view(np.uint8), self.sums)
        elif not before.any():
            self.sums.fill(0)
        elif self._count > self._most_changes:
            self._method.fill(before, self.sums)
        elif self._count:
            self._method.add_flips(before, self._missing, self.sums)
        cells = (self.sums + before if self._rule.keep_ties else self.sums) > limits
        flips = cells ^ before
        tally = [np.count_nonzero(part) for part in (flips, flips & cells, flips & self.flipped)]
        self._cells, self.flipped, self._missing, self._count = cells, flips, flips, tally[CHANGED]
        return np.array([tally])
