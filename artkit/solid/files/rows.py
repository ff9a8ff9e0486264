"""Write a long table of numbers as text."""

from typing import IO

import numpy as np

ROWS = 2**15  # Handled at once.


def write_rows(file: IO[bytes], line: str, rows: np.ndarray) -> None:
    """Nine digits are enough to give back each 32-bit coordinate exactly."""
    for first in range(0, len(rows), ROWS):
        chunk = rows[first : first + ROWS]
        file.write((line * len(chunk) % tuple(chunk.ravel().tolist())).encode())
