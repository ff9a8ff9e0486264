"""How much an FFT may be asked to sum, and still round to the right whole numbers."""

from math import log2, sqrt

import numpy as np

from artkit.engine.rule import Rule, Stencil

# A convolution of x and k by FFT errs by at most c * epsilon * log2(n) * |x| * |k|, in Euclidean
# norms, with c near 13 for radix 2 (Percival, Math. Comp. 72, 2003). The rest of this margin is
# for other radices and for the three longer transforms that a prime length takes.
_ERROR = 64 * 2.0**-53
# With the kernel's spectrum worked out in 64 bits, c is near 8 in 32. This doubles that, for
# radices up to 7.
_SINGLE_ERROR = 16 * 2.0**-24


def digits(values: np.ndarray, bits: int) -> list[tuple[int, np.ndarray]]:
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
        parts = digits(stencil.weights, bits[0])
        norm = max(np.linalg.norm(part.astype(float)) for _, part in parts)
        if norm * min(gain, 1 << bits[1]) < slack:
            break
        wider = bits.index(max(bits))
        bits[wider] = (bits[wider] + 1) // 2
    return bits[0], bits[1]


def most_changes(rule: Rule) -> int:
    """So many flips can be added to the sums by a 32-bit FFT, whose error grows with the root of
    their number, and still be rounded to the right whole numbers."""
    stencil, *others = rule.stencils
    if others or stencil.gain is not None or max(map(largest_factor, rule.shape)) > 7:
        return 0
    return int((0.49 / (_SINGLE_ERROR * log2(rule.size + 1) * (stencil.norm or 1))) ** 2)


def largest_factor(number: int) -> int:
    factor = 2
    while factor * factor <= number:
        if number % factor:
            factor += 1
        else:
            number //= factor
    return number
