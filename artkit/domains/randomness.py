"""Random numbers that stay the same for good.

NumPy promises the raw stream of PCG64 for each seed, but not what its `Generator` makes of it.
"""

from collections.abc import Iterator
from math import prod

import numpy as np

_CHUNK = 2**20


def _words(seed: int, stream: int, count: int, skip: int = 0) -> Iterator[tuple[slice, np.ndarray]]:
    """32 random bits for each of `count` cells, a chunk at a time, after the first `skip`."""
    for first in range(0, count, _CHUNK):
        length, (pairs, odd) = min(_CHUNK, count - first), divmod(skip + first, 2)
        bits = np.random.PCG64(seed).jumped(stream).advance(pairs)
        words = bits.random_raw(length // 2 + 1).astype("<u8", copy=False).view("<u4")
        yield slice(first, first + length), words[odd : odd + length]


def random_cells(seed: int, shape: tuple[int, ...], density: np.ndarray) -> np.ndarray:
    """A cell is on where its bits, as a fraction, lie below the density there."""
    cells = np.empty(prod(shape), bool)
    limits = np.broadcast_to(np.ceil(density * 2**32).astype(np.int64), shape)
    for part, words in _words(seed, 0, cells.size):
        cells[part] = words < (int(limits.flat[0]) if density.size == 1 else limits.flat[part])
    return cells.reshape(shape)


def uniform(seed: int, shape: tuple[int, ...], stream: int = 0, skip: int = 0) -> np.ndarray:
    """Noise spread evenly over -1 to 1. Each stream of a seed is independent of the others."""
    noise = np.empty(prod(shape))
    for part, words in _words(seed, stream, noise.size, skip):
        noise[part] = (words + 0.5) / 2**31 - 1
    return noise.reshape(shape)
