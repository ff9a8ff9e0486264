"""Is one state another one, moved?"""

import numpy as np
import scipy

Shift = tuple[int, ...]


def moved(cells: np.ndarray, shift: Shift, times: int = 1) -> np.ndarray:
    steps = [move * times % side for move, side in zip(shift, cells.shape, strict=True)]
    return np.roll(cells, steps, range(cells.ndim))


def find_shift(before: np.ndarray, after: np.ndarray) -> Shift | None:
    """The shortest shift that takes `before` to `after`, in the arrays' order of axes."""
    if np.array_equal(before, after):
        return (0,) * before.ndim
    options = []
    for axis in range(before.ndim):  # Each shadow must fit too, and shadows are quick to try.
        options.append(_rotations(_shadow(before, axis), _shadow(after, axis)))
        if not options[-1]:
            return None
    if all(len(option) == 1 for option in options):
        shifts = np.array(options).T
    else:
        shifts = _best_overlaps(before, after)
    sides = np.array(before.shape)
    shifts = np.where(2 * shifts > sides, shifts - sides, shifts)
    shortest = min(shifts.tolist(), key=lambda s: (sum(n * n for n in s), [-n for n in s[::-1]]))
    return tuple(shortest) if np.array_equal(moved(before, shortest), after) else None


def _shadow(cells: np.ndarray, axis: int) -> bytes:
    others = tuple(other for other in range(cells.ndim) if other != axis)
    return bytes(np.add.reduce(cells.view(np.uint8), others, np.uint8))


def _rotations(before: bytes, after: bytes) -> list[int]:
    """Up to two of the rolls that turn `before` into `after`."""
    doubled = after + after[:-1]
    return sorted({doubled.find(before), doubled.rfind(before)} - {-1})


def _best_overlaps(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Every shift at which the two share most cells. If any shift fits, all of these do."""
    product = scipy.fft.rfftn(before.astype(float))
    np.conjugate(product, out=product)
    product *= scipy.fft.rfftn(after.astype(float))
    overlap = scipy.fft.irfftn(product, before.shape, overwrite_x=True)
    return np.argwhere(overlap > overlap.max() - 0.5)
