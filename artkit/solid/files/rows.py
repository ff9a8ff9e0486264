"""Write a long table of numbers as text."""

from concurrent.futures import ThreadPoolExecutor
from typing import IO

import numpy as np

ROWS = 2**15  # Handled at once.
_TENS = 10 ** np.arange(19)


def write_rows(file: IO[bytes], line: str, rows: np.ndarray) -> None:
    """`line` has a `{}` for each column. One batch is compressed while the next is spelled."""
    texts = [np.frombuffer(each.encode(), np.uint8)[:, None] for each in line.split("{}")]
    with ThreadPoolExecutor(1) as writer:
        written = writer.submit(int)
        for first in range(0, len(rows), ROWS):
            columns, letters = rows[first : first + ROWS].T, []
            for text, column in zip(texts, [*columns, None], strict=True):
                letters.append(np.broadcast_to(text, (len(text), columns.shape[1])))
                letters += [] if column is None else _spelled(column)
            data = np.concatenate(letters).T.tobytes().replace(b"\0", b"")
            written.result()
            written = writer.submit(file.write, data)
        written.result()


def _spelled(numbers: np.ndarray) -> list[np.ndarray]:
    """A column of letters for each number, with zero bytes to fill it. Nine digits are enough to
    give back a 32-bit coordinate exactly."""
    if numbers.dtype.kind != "f":
        return [_digits(numbers, 1)]
    sizes = np.abs(numbers)
    places = (8 - np.floor(np.log10(np.maximum(sizes, 1e-10)))).clip(0, 18).astype(int)
    whole, part = np.divmod(np.rint(sizes * _TENS[places]).astype(np.int64), _TENS[places])
    most = int(places[part > 0].max(initial=1))
    decimals = _digits(part * _TENS[(most - places).clip(0)], most)
    is_needed = np.zeros(len(numbers), bool)
    for row in decimals[::-1]:
        is_needed |= row != ord("0")
        row *= is_needed
    signs, points = (numbers < 0) * np.uint8(ord("-")), is_needed * np.uint8(ord("."))
    return [signs[None], _digits(whole, 1), points[None], decimals]


def _digits(numbers: np.ndarray, fewest: int) -> np.ndarray:
    largest = int(numbers.max())
    rest: np.ndarray = numbers.astype(np.uint32 if largest < 2**32 else np.uint64)
    letters = np.empty((max(len(str(largest)), fewest), len(numbers)), np.uint8)
    for place, row in enumerate(letters[::-1]):
        tens = rest // 10
        row[:] = (rest - 10 * tens + ord("0")) * ((rest > 0) | (place < fewest))
        rest = tens
    return letters
