"""Find the moves that leave a pattern as it is, so that what is added to it can follow them."""

from itertools import product

import numpy as np

_MOST_FOLDS = 24
_MISMATCH = 0.18  # Of what chance gives. Turns that do not fit the grid match only so well.


def find_symmetries(cells: np.ndarray, wraps: tuple[bool, ...]) -> np.ndarray:
    """Each as a 2x3 matrix that takes (x, y, 1) to (x, y), in cells from the tile's corner.

    They are looked for in the cells, so it does not matter how the pattern came by them: mirrors
    and turns about the middle, each with or without a slide by half the tile.
    """
    height, width = cells.shape[-2:]
    size = np.array([width, height])
    slides = [
        (0, n // 2) if wrap and n % 2 == 0 else (0,)
        for n, wrap in zip(size, wraps[::-1], strict=False)
    ]
    moves = []
    for swap, x, y in product((False, True)[: 1 + (width == height)], (1, -1), (1, -1)):
        turned = (cells.swapaxes(-1, -2) if swap else cells)[..., ::y, ::x]
        matrix = np.diag([x, y])[:, :: -1 if swap else 1]
        moves += [
            np.column_stack([matrix, size / 2 - matrix @ size / 2 + slide])
            for slide in product(*slides)
            if np.array_equal(np.roll(turned, slide, (-1, -2)), cells)
        ]
    if cells.ndim == 2 and (folds := _folds(cells)):
        turns = [_turn(2 * np.pi * k / folds, size / 2) for k in range(1, folds) if 4 * k % folds]
        moves += [turn @ np.vstack([move, (0, 0, 1)]) for turn in turns for move in moves]
    return np.unique(np.round(moves, 9) + 0.0, axis=0)


def _turn(angle: float, middle: np.ndarray) -> np.ndarray:
    matrix = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return np.column_stack([matrix, middle - matrix @ middle])


def _folds(cells: np.ndarray) -> int:
    """The most folds of a rosette about the middle, or 0."""
    radii = np.sqrt(np.linspace(0.02, 1, 61))[:, None] * (min(cells.shape) / 2 - 0.5)

    def ring(angle: float) -> np.ndarray:
        spots = radii * np.exp(1j * (angle + 2 * np.pi * np.arange(211) / 211))
        y, x = (
            part + side / 2
            for part, side in zip((spots.imag, spots.real), cells.shape, strict=True)
        )
        return np.asarray(cells[y.astype(int), x.astype(int)])

    seen = ring(0)
    by_chance = 2 * seen.mean() * (1 - seen.mean())
    for folds in range(_MOST_FOLDS, 2, -1):
        turns = (ring(2 * np.pi * k / folds) for k in (1, folds // 2))
        if all((turned != seen).mean() < _MISMATCH * by_chance for turned in turns):
            return folds
    return 0


def images_of(
    ends: np.ndarray, moves: np.ndarray, tile: np.ndarray, wraps: np.ndarray, extent: np.ndarray
) -> np.ndarray:
    """Every place where a line recurs on a sheet of copies of a tile, as (copy, end, axis).

    All are in x, y order. An axis that does not wrap repeats in a mirror. The sheet reaches from
    the origin to `extent`, and some of the images may lie just off it.
    """
    copy = np.floor(ends[0] / tile)
    home = ends - copy * tile
    home = np.where(~wraps & (copy % 2 == 1), tile - home, home)
    turned = home @ moves[:, :, :2].transpose(0, 2, 1) + moves[:, None, :, 2]
    turned -= np.floor(turned[:, :1] / tile) * tile * wraps
    counts = np.ceil(extent / tile - 1e-9).astype(int)
    copies = np.indices(counts.tolist()).reshape(2, -1).T[:, None, None]
    images = np.where(~wraps & (copies % 2 == 1), tile - turned, turned) + copies * tile
    return np.asarray(images.reshape(-1, 2, 2))
