"""Read a .npy file of plain numbers, and never a pickle."""

import math
import tokenize
from collections.abc import Callable
from typing import IO

import numpy as np

from artkit.errors import ArtkitError
from artkit.machine import require_memory

NPY_MAGIC = b"\x93NUMPY"
_MOST_VALUES = 2**30


def read_npy(file: IO[bytes], name: str, allow: Callable[[int], None] | None = None) -> np.ndarray:
    """`allow` is told the array's size in bytes before any of it is read, and may refuse it."""
    formats = np.lib.format
    try:
        old = formats.read_magic(file) == (1, 0)
        header = formats.read_array_header_1_0 if old else formats.read_array_header_2_0
        shape, _, dtype = header(file)
        if math.prod(shape) > _MOST_VALUES:
            raise ArtkitError(f"{name}: it has over {_MOST_VALUES:,} values. Use a smaller array.")
        if allow:
            allow(math.prod(shape) * dtype.itemsize)
        require_memory(2 * math.prod(shape) * dtype.itemsize, name, "Use a smaller array.")
        file.seek(0)
        return formats.read_array(file, allow_pickle=False)
    except ArtkitError:
        raise
    except (
        ValueError,
        TypeError,
        EOFError,
        SyntaxError,
        OverflowError,
        tokenize.TokenError,
    ) as error:
        raise ArtkitError(
            f"{name} is not a whole .npy file of numbers. Save it again with numpy.save."
        ) from error
