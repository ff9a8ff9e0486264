"""Smooth noise that tiles, and stays the same for good."""

import hashlib
from math import prod

import numpy as np

from artkit.fields.places import Size


def smooth_noise(size: Size, bends: int, seed: str) -> np.ndarray:
    """From -1 to 1: a sum of waves, of which the shortest fit about `bends` times in the longer
    side. Its features are round on a tile of any shape."""
    tops = [max(1.0, bends * side / max(size)) for side in size[::-1]]
    counts = [np.arange(-int(1.5 * top), int(1.5 * top) + 1) for top in tops]
    shape = tuple(map(len, counts))
    bits = np.frombuffer(hashlib.shake_128(seed.encode()).digest(4 * prod(shape)), "<u4")
    rates = sum((each / top) ** 2 for each, top in zip(np.ix_(*counts), tops, strict=True))
    waves = rates * np.exp(-2 * rates) * np.exp(2j * np.pi * bits.reshape(shape) / 2**32)
    turns = [
        np.exp(2j * np.pi * np.outer(each, (np.arange(side) + 0.5) / side))
        for each, side in zip(counts, size[::-1], strict=True)
    ]
    for each in turns[:-1]:
        waves = np.tensordot(waves, each, (0, 0))
    # The last axis in real numbers, which takes half the memory.
    parts = np.concatenate([waves.real, -waves.imag]), np.vstack([turns[-1].real, turns[-1].imag])
    values = np.tensordot(*parts, (0, 0))
    values /= max(values.max(), -values.min(), 1e-6)
    return values
