"""What lets a kernel on the CPU read and write whole vectors.

A vector that starts at any element of an array has to be read lane by lane. LLVM fuses such reads
into one only if it can prove that `start + lane` does not overflow. So the start is masked with
`INDEX`, which changes no value but supplies the proof.
"""

from collections.abc import Callable
from math import prod

import numpy as np

INDEX = 2**30 - 1
LANES = 8  # The 32-bit numbers in a vector.
_ALIGNMENT = 512  # Bytes.


def aligned(
    shape: tuple[int, ...], dtype: np.dtype | type, make: Callable[..., np.ndarray] = np.zeros
) -> np.ndarray:
    """An array that begins where the widest vector may."""
    size = prod(shape) * np.dtype(dtype).itemsize
    raw = make(size + _ALIGNMENT, np.uint8)
    skip = -raw.ctypes.data % _ALIGNMENT
    return raw[skip : skip + size].view(dtype).reshape(shape)


def aligned_copy(array: np.ndarray) -> np.ndarray:
    copy = aligned(array.shape, array.dtype)
    copy[...] = array
    return copy
