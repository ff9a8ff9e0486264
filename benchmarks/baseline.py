"""Young's automaton as a good engineer would write it with SciPy's FFT."""

from math import gcd

import numpy as np
from scipy import fft


def kernel_parts(axes, r1, r2, half=False, exclusive=False):
    steps = np.ogrid[(slice(-int(r2), int(r2) + 1),) * axes]
    squares = sum(step**2 for step in steps)
    kept = steps[-1] > 0 if half else True
    inner = (squares < r1 * r1 if exclusive else squares <= r1 * r1) & kept
    return inner, (squares <= r2 * r2) & ~inner & kept


def whole_weights(w2):
    """w1 = 1 and `w2`, as the smallest whole numbers in the same ratio."""
    common = gcd(10_000, round(w2 * 10_000))
    return 10_000 // common, round(w2 * 10_000) // common


def spectrum(weights, shape, dtype):
    laid = np.zeros(shape, dtype)
    spots = [(np.arange(n) - n // 2) % side for n, side in zip(weights.shape, shape, strict=True)]
    np.add.at(laid, np.ix_(*spots), weights.astype(dtype))
    return fft.rfftn(laid)


def fft_sums(shape, inner, ring, w2, dtype=np.float32, workers=2):
    """A function from cells to their sums, with the kernel's spectrum cached."""
    if np.ndim(w2):
        near, far = spectrum(inner * 10_000, shape, dtype), spectrum(ring, shape, dtype)
        gain = np.rint(w2 * 10_000).astype(dtype)
    else:
        plus, minus = whole_weights(w2)
        near, gain = spectrum(plus * inner + minus * ring, shape, dtype), None

    def sums(cells):
        product = fft.rfftn(cells.astype(dtype), workers=workers)
        product *= near
        if gain is not None:
            product += far * fft.rfftn(cells * gain, workers=workers)
        return fft.irfftn(product, shape, workers=workers, overwrite_x=True)

    return sums


def loop(cells, sums, steps):
    """The cells after `steps`, or at equilibrium; and the steps that were made."""
    for step in range(1, steps + 1):
        found = sums(cells)
        new = (found > 0.5) | ((found > -0.5) & cells)
        if np.array_equal(new, cells):
            return new, step
        cells = new
    return cells, steps
