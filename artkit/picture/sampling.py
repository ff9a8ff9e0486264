"""Read a tile's arrays at any resolution, across its seams and repeats."""

from dataclasses import dataclass, replace

import numpy as np


def places(steps: np.ndarray, per_tile: int, mirror: bool) -> np.ndarray:
    """Where in the tile, from 0 to 1, pixels fall. They may lie a little outside the picture."""
    copy, step = np.divmod(steps, per_tile)
    return np.asarray(
        (np.where(mirror & (copy % 2 == 1), per_tile - 1 - step, step) + 0.5) / per_tile
    )


def _taps(where: np.ndarray, side: int, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    """The four nearest cells of each place, and their Catmull-Rom weights."""
    spot = where * side - 0.5
    below = np.floor(spot)
    t = spot - below
    cells = below.astype(int) + np.arange(-1, 3)[:, None]
    weights = [
        t * ((2 - t) * t - 1),
        t * t * (3 * t - 5) + 2,
        t * ((4 - 3 * t) * t + 1),
        t * t * (t - 1),
    ]
    return cells % side if wraps else cells.clip(0, side - 1), (np.array(weights) / 2).astype(
        np.float32
    )


@dataclass(frozen=True, eq=False)
class Window:
    """A lattice of places in a tile, as fractions of it."""

    x: np.ndarray
    y: np.ndarray
    wraps: tuple[bool, ...]

    def nearest(self, values: np.ndarray) -> np.ndarray:
        rows, columns = (
            np.minimum((where * side).astype(int), side - 1)
            for where, side in zip((self.y, self.x), values.shape, strict=True)
        )
        return np.asarray(values[rows].take(columns, axis=1))

    def trimmed(self, values: np.ndarray) -> tuple["Window", tuple[int, int]]:
        """Without the columns at its sides where `smooth` is level, and how many those are."""
        part = values[np.unique(_taps(self.y, values.shape[0], self.wraps[0])[0])]
        varies = (part != part[0, 0]).any(axis=0)
        busy = np.flatnonzero(varies[_taps(self.x, values.shape[1], self.wraps[1])[0]].any(axis=0))
        first, last = (max(int(busy[0]) - 3, 0), int(busy[-1]) + 4) if len(busy) else (0, 3)
        return replace(self, x=self.x[first:last]), (first, max(len(self.x) - last, 0))

    def smooth(self, values: np.ndarray) -> np.ndarray:
        rows, down = _taps(self.y, values.shape[0], self.wraps[0])
        columns, across = _taps(self.x, values.shape[1], self.wraps[1])
        used, rows = np.unique(rows, return_inverse=True)
        part = values[used]
        wide = sum(
            part.take(tap, axis=1) * weight for tap, weight in zip(columns, across, strict=True)
        )
        taps = zip(rows.reshape(4, -1), down, strict=True)
        return np.asarray(sum(np.asarray(wide)[tap] * weight[:, None] for tap, weight in taps))
