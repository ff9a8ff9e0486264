"""The memory layout that lets the CPU kernels work on many cells at once.

Rows are padded to whole vectors, and a kernel sees an array as a list of those. A vector that
starts at any other cell has to be read lane by lane. LLVM fuses such reads into one only if it
can prove that `start + lane` does not overflow, so the start is masked with `INDEX`, which
changes no value but supplies the proof.
"""

from math import prod

import numpy as np

WIDE = 64  # Lanes in the running sums, which work on bytes.
BLOCK = 32  # Lanes in stamps and decisions.
TILE = 8  # Rows of one block that go stale, and are decided, together.
SLAB = 64  # Rows of one plane that share a list of flips, and take their stamps together.
INDEX = 2**30 - 1
_ALIGNMENT = WIDE * 8


def pitch(width: int) -> int:
    """A row's length in memory. An odd number of vectors spreads rows over the cache's sets."""
    return (-(-width // WIDE) | 1) * WIDE


def aligned(shape: tuple[int, ...], dtype: np.dtype | type) -> np.ndarray:
    """Zeros that begin where the widest vector may."""
    size = prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _ALIGNMENT, np.uint8)
    skip = -raw.ctypes.data % _ALIGNMENT
    return raw[skip : skip + size].view(dtype).reshape(shape)
