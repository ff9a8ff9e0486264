"""The hexagonal lattice, on which turns by thirds and sixths are exact.

It is kept as a square array whose axes are 60° apart: site (i, j) lies at i + j/2 across and j √3/2
down, from the middle of the tile. The tile is the rectangle that holds each site twice.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import sqrt

import numpy as np

from artkit.recipe.schema.groups import HEXAGONAL

_SIXTH = np.array([[0, -1], [1, 1]])
_FLIP = np.array([[1, 1], [0, -1]])  # Upside down.
NEIGHBORS = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))
TILE_SCALE = 2**10


@dataclass(frozen=True)
class Move:
    """Upside down if it `flips`, and then so many `sixths` of a turn clockwise."""

    sixths: int
    flips: bool

    def __call__(self, i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        turn = np.linalg.matrix_power(_SIXTH, self.sixths)
        (a, b), (c, d) = (turn @ _FLIP if self.flips else turn).tolist()
        return a * i + b * j, c * i + d * j

    def keeps(self, kernel: np.ndarray) -> bool:
        *layers, j, i = np.nonzero(kernel)
        reach = kernel.shape[-1] // 2
        to_i, to_j = self(i - reach, j - reach)
        if max(np.abs(to_i).max(initial=0), np.abs(to_j).max(initial=0)) > reach:
            return False
        return np.array_equal(
            kernel[(*layers, to_j + reach, to_i + reach)], kernel[(*layers, j, i)]
        )


def moves_of(group: str) -> list[Move]:
    folds, mirror = HEXAGONAL[group]
    turns = range(0, 6, 6 // folds)
    mirrors = [] if mirror is None else [Move((n + mirror // 30) % 6, True) for n in turns]
    return [Move(n, False) for n in turns] + mirrors


def steps_within(radius: float, depth: list[int]) -> list[np.ndarray]:
    """dx, dy and perhaps dz of a box of offsets that holds all those within `radius`."""
    reach = int(radius * 2 / sqrt(3) + 1e-6)
    i = np.arange(-reach, reach + 1)
    along = [np.arange(-n, n + 1)[:, None, None] for n in depth]
    return [i + i[:, None] / 2, i[:, None] * sqrt(3) / 2 + 0 * i, *along]


def _nearest_copy(i: np.ndarray, j: np.ndarray, side: int) -> np.ndarray:
    """A number that ranks places: the nearest to the middle first, then the highest, then the
    leftmost. It is that of the best copy of each site, and has that copy in its lower digits."""
    i, j, base = i % side, j % side, 2 * side + 1
    copies = [(i - a, j - b) for a in (0, side) for b in (0, side)]
    ranks = [((a * a + a * b + b * b) * base + b + side) * base + a + side for a, b in copies]
    return np.asarray(np.minimum.reduce(ranks))


@dataclass(frozen=True, eq=False)
class Orbits:
    """For each site: the `first` of those that the group carries it to, as a place in the flat
    array; which of the group's moves takes it there; and the tile's cell at that first site."""

    first: np.ndarray
    move: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


@lru_cache(maxsize=1)
def orbits(group: str, height: int, side: int) -> Orbits:
    """The first sites make a wedge that points up from the middle of the tile."""
    j, i = np.indices((side, side))
    ranks = _nearest_copy(i, j, side)
    best, which = ranks.copy(), np.zeros((side, side), np.int8)
    for number, move in enumerate(moves_of(group)):
        to_i, to_j = move(i, j)
        there = ranks[to_j % side, to_i % side]
        which[there < best] = number
        np.minimum(best, there, out=best)
    j, i = (part % (2 * side + 1) - side for part in np.divmod(best, 2 * side + 1))
    rows, columns = (j + side) * height // (2 * side) % height, (2 * i + j + side) // 2 % side
    return Orbits(j % side * side + i % side, which, rows, columns)


def to_tile(values: np.ndarray, height: int) -> np.ndarray:
    """Each cell mixes the three sites round it. Whole numbers stay exact, and are scaled up."""
    side, whole = values.shape[-1], values.dtype.kind == "i"
    j = ((2 * np.arange(height)[:, None] + 1 - height) * side * TILE_SCALE + height // 2) // height
    i = (2 * np.arange(side) + 1 - side) * (TILE_SCALE // 2) - j // 2
    (i, across), (j, down) = np.divmod(i, TILE_SCALE), np.divmod(j, TILE_SCALE)
    far = across + down > TILE_SCALE

    def at(more_i: np.ndarray | int, more_j: np.ndarray | int) -> np.ndarray:
        return np.asarray(values[..., (j + more_j) % side, (i + more_i) % side])

    mixed = at(1, 0) * np.where(far, TILE_SCALE - down, across) + at(0, 1) * np.where(
        far, TILE_SCALE - across, down
    )
    mixed += at(far, far) * np.abs(TILE_SCALE - across - down)
    return np.asarray(mixed if whole else mixed / TILE_SCALE)


def tile_values(cells: np.ndarray, height: int, passes: int) -> np.ndarray:
    """Whole numbers that are positive on the tile's on cells, and run smoothly between the sites.
    What a blur takes away is blurred and added back, so that nothing shrinks."""

    def blurred(values: np.ndarray) -> np.ndarray:
        for _ in range(passes):
            values = sum((np.roll(values, way, (-1, -2)) for way in NEIGHBORS), 2 * values)
        return values

    once = blurred(np.where(cells, np.int32(1), np.int32(-1)))
    return to_tile(2 * 8**passes * once - blurred(once), height)
