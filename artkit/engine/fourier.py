"""Neighborhood sums by FFT, in NumPy and SciPy alone, rounded back to exact whole numbers."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import log2, prod, sqrt

import numpy as np
from scipy import fft

from artkit.engine.rule import Rule, Stencil
from artkit.engine.scatter import ScatteredSums
from artkit.machine import threads

# A convolution of x and k by FFT errs by at most c * epsilon * log2(n) * |x| * |k|, in Euclidean
# norms, with c near 13 for radix 2 (Percival, Math. Comp. 72, 2003). The rest of this margin is
# for other radices and for the three longer transforms that a prime length takes.
_ERROR = 64 * 2.0**-53
_CHUNK = 2**20


def _digits(values: np.ndarray, bits: int) -> list[tuple[int, np.ndarray]]:
    """(shift, part) pairs that add up to `values`, each part at most 2**bits in size."""
    parts, shift = [], 0
    while max(int(values.max()), -int(values.min())) > 1 << bits:
        parts.append((shift, values & ((1 << bits) - 1)))
        values, shift = values >> bits, shift + bits
    return [*parts, (shift, values)]


def safe_bits(stencil: Stencil, cells: int) -> tuple[int, int]:
    """The widest parts of the weights and of the gain that keep the error under a half."""
    gain = 1 if stencil.gain is None else max(int(stencil.gain.max()), -int(stencil.gain.min()))
    bits = [int(np.abs(stencil.weights).max()).bit_length() or 1, gain.bit_length() or 1]
    slack = 0.49 / (_ERROR * log2(cells + 1) * sqrt(cells))
    while max(bits) > 1:
        parts = _digits(stencil.weights, bits[0])
        norm = max(np.linalg.norm(part.astype(float)) for _, part in parts)
        if norm * min(gain, 1 << bits[1]) < slack:
            break
        wider = bits.index(max(bits))
        bits[wider] = (bits[wider] + 1) // 2
    return bits[0], bits[1]


def spectrum_of(weights: np.ndarray, origin: tuple[int, ...], shape: tuple[int, ...]) -> np.ndarray:
    """Each axis is laid out at full length only as its turn comes, which spares the empty lines."""
    values = weights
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
            gains = [(0, None)] if stencil.gain is None else _digits(stencil.gain, gain_bits)
            for shift, weights in _digits(stencil.weights, weight_bits):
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
        work = fft.ifftn(work, axes=self._axes, overwrite_x=True, workers=workers)
        for slab in slabs:
            found = fft.irfft(work[slab], width, workers=workers)
            yield slab, np.rint(found, out=found)

    def fill(self, state: np.ndarray, sums: np.ndarray) -> None:
        """Compute every sum afresh from the low bit of `state`."""
        width = self._shape[2]
        for index, (shift, spectrum, gain) in enumerate(self._passes):

            def sent(slab: slice, gain: np.ndarray | None = gain) -> np.ndarray:
                cells = (state[slab] & 1)[..., :width].astype(float)
                return cells if gain is None else cells * np.broadcast_to(gain, self._shape)[slab]

            for slab, found in self._convolved(sent, spectrum):
                out = sums[slab, :, :width]
                if len(self._passes) == 1:
                    np.copyto(out, found, casting="unsafe")
                else:  # Parts may wrap on the way; their total fits.
                    part = (found.astype(np.int64) << shift).astype(sums.dtype)
                    out[...] = out + part if index else part

    @cached_property
    def _single_spectrum(self) -> np.ndarray:
        ((_, spectrum, _),) = self._passes
        return spectrum.astype(np.complex64)

    def add_flips(self, state: np.ndarray, sums: np.ndarray) -> None:
        """Add what the cells send that bit 1 of `state` marks as flipped. This takes half the time,
        and is exact for up to `cost.most_changes` of them."""
        width = self._shape[2]

        def sent(slab: slice) -> np.ndarray:
            born, died = ((state[slab] == code).view(np.int8) for code in (3, 2))
            return np.asarray((born - died)[..., :width].astype(np.float32))

        for slab, found in self._convolved(sent, self._single_spectrum):
            sums[slab, :, :width] += found.astype(np.int32).astype(sums.dtype, copy=False)


class FixedCells:
    """Sums of one state under many stencils, which share its spectrum."""

    def __init__(self, volume: np.ndarray) -> None:
        self._shape, self._spectrum = volume.shape, fft.rfftn(volume.astype(float))

    def sums(self, stencil: Stencil) -> np.ndarray:
        total = np.zeros(self._shape, np.int64)
        for shift, weights in _digits(stencil.weights, safe_bits(stencil, total.size)[0]):
            product = spectrum_of(weights, stencil.origin, self._shape) * self._spectrum
            total += np.rint(fft.irfftn(product, self._shape)).astype(np.int64) << shift
        return total


class FourierStepper:
    """The engine for a machine that has neither Taichi nor Quadrants: every step by FFT, or by
    scattering if the kernel varies."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._method = FourierSums(rule) if rule.levels is None else ScatteredSums(rule)
        self._sums = np.empty(rule.volume, rule.dtype)

    def load(self, cells: np.ndarray) -> None:
        self._cells = cells.reshape(self._rule.volume).copy()
        self._flips = np.zeros_like(self._cells)

    def cells(self) -> np.ndarray:
        return self._cells.reshape(self._rule.shape).copy()

    def advance(self, most: int) -> np.ndarray:
        self._method.fill(self._cells.view(np.uint8), self._sums)
        if self._rule.keep_ties:
            self._sums += self._cells
        cells = self._sums > self._rule.limits
        flips = cells ^ self._cells
        tally = [np.count_nonzero(part) for part in (flips, flips & cells, flips & self._flips)]
        self._cells, self._flips = cells, flips
        return np.array([tally])
