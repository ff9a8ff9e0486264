"""Blurs and distances in whole numbers, so that what is made of them is the same everywhere."""

from math import sqrt

import numpy as np
import scipy

from artkit.machine import in_parallel

STEP = 256  # Distances count this to a cell.
_PASSES = 3
_PIECE = 2**16  # Values, which stay in the cache.


def box_blur(values: np.ndarray, sigma: float, wraps: bool = True) -> np.ndarray:
    """Nearly a Gaussian: three boxes along each axis. Each rounds down, so scale values up."""
    values, variance, reaches = values.astype(np.int64, order="C"), sigma**2, []
    for left in range(_PASSES, 0, -1):
        reach = round((sqrt(12 * max(variance, 0) / left + 1) - 1) / 2)
        variance -= reach * (reach + 1) / 3
        reaches += [reach] * bool(reach)

    def boxes(part: np.ndarray) -> None:
        """Along its rows, in place."""
        lines, side = part, part.shape[-1]
        for reach in reaches:
            reads = np.pad(np.arange(side), (reach + 1, reach), "wrap" if wraps else "symmetric")
            totals = lines.take(reads, axis=-1).cumsum(axis=-1)
            lines = (totals[..., 2 * reach + 1 :] - totals[..., :side]) // (2 * reach + 1)
        part[...] = lines

    for axis in (axis for axis, side in enumerate(values.shape) if side > 1):
        lines = np.atleast_2d(np.moveaxis(values, axis, -1))
        count = max(1, _PIECE // lines[0].size)
        in_parallel(boxes, (lines[first : first + count] for first in range(0, len(lines), count)))
    return values


def slopes(values: np.ndarray, wraps: bool = True) -> list[np.ndarray]:
    """Twice the slope along each axis of the array."""
    found = []
    for axis in range(values.ndim):
        lines = np.moveaxis(values, axis, 0)
        ends = (lines[-1:], lines[:1]) if wraps else (lines[:1], lines[-1:])
        wide = np.concatenate([ends[0], lines, ends[1]])
        found.append(np.moveaxis(wide[2:] - wide[:-2], 0, axis))
    return found


def depths(cells: np.ndarray, most: int) -> np.ndarray:
    """How far each cell lies inside the on cells, or outside them if negative, across the seams.
    It is cut off at `most` cells."""
    if cells.all() or not cells.any():
        return np.where(cells, most * STEP, -most * STEP)
    margins = [min(most + 1, side // 2 + 1) * (side > 1) for side in cells.shape]
    wide = np.pad(cells, [(each, each) for each in margins], "wrap")
    inside = tuple(slice(m, m + side) for m, side in zip(margins, cells.shape, strict=True))
    away = sum(scipy.ndimage.distance_transform_edt(each)[inside] for each in (wide, ~wide))
    steps = np.rint(STEP * np.minimum(away - 0.5, most)).astype(np.int64)
    return np.where(cells, steps, -steps)


def feature_width(cells: np.ndarray) -> float:
    """The mean length of a straight run through the rarer of the two phases, in cells."""
    edges = sum(np.count_nonzero(cells != np.roll(cells, 1, axis)) for axis in range(cells.ndim))
    on = int(np.count_nonzero(cells))
    return 2 * cells.ndim * min(on, cells.size - on) / max(int(edges), 1)
