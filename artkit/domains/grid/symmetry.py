"""Wallpaper symmetry: copy one part of a tile's values over the rest.

A start and maps that are folded so, under a symmetric rule, give a symmetric pattern.
"""

from functools import lru_cache

import numpy as np

from artkit.domains.grid import hexagonal
from artkit.errors import ArtkitError
from artkit.recipe.schema.groups import GROUPS, Move
from artkit.recipe.schema.tiled import TiledRecipe

TURNS = 48  # Levels of angle in a whole turn.


def turned(array: np.ndarray, move: Move) -> np.ndarray:
    array = array.swapaxes(-1, -2) if move.swap else array
    return array[..., :: -1 if move.flip_y else 1, :: -1 if move.flip_x else 1]


def _moved(tile: np.ndarray, move: Move) -> np.ndarray:
    slide = (len(tile) // 2 * move.half_y, tile.shape[1] // 2 * move.half_x)
    return np.roll(turned(tile, move), slide, (0, 1))


@lru_cache(maxsize=1)
def _first_copies(group: str, height: int, width: int) -> np.ndarray:
    """For each cell, the first of the cells that the group carries it to."""
    first = np.arange(height * width, dtype=np.int32).reshape(height, width)
    if group == "half-drop":  # The copy nearer to the middle, where a motif would be.
        y, x = ((2 * np.arange(side) + 1 - side) ** 2 for side in (height, width))
        away, [drop] = y[:, None] + x, GROUPS[group]
        other, further = _moved(first, drop), away - _moved(away, drop)
        return np.where((further > 0) | ((further == 0) & (other < first)), other, first)
    while True:
        before = first
        for move in GROUPS[group]:
            first = np.minimum(first, _moved(first, move))
        if np.array_equal(first, before):
            return first


def fold(values: np.ndarray, recipe: TiledRecipe) -> np.ndarray:
    """Copy one fundamental region of a tile's `values` over the whole lattice."""
    if recipe.symmetry == "p1" or values.shape[-2:] == (1, 1):
        return values
    layers = values.shape[:-2]
    if recipe.is_hexagonal:
        sites = hexagonal.orbits(recipe.symmetry, *recipe.shape[-2:])
        return np.broadcast_to(values, layers + recipe.shape[-2:])[..., sites.rows, sites.columns]
    full = np.broadcast_to(values, layers + recipe.shape[-2:]).reshape(*layers, -1)
    return np.asarray(full[..., _first_copies(recipe.symmetry, *recipe.shape[-2:])])


def refold(values: np.ndarray, recipe: TiledRecipe) -> np.ndarray:
    """The same, for values that are on the lattice already."""
    if not recipe.is_hexagonal:
        return fold(values, recipe)
    first = hexagonal.orbits(recipe.symmetry, *recipe.shape[-2:]).first
    return np.asarray(values.reshape(*values.shape[:-2], -1)[..., first.reshape(values.shape[-2:])])


def fold_tile(values: np.ndarray, recipe: TiledRecipe) -> np.ndarray:
    """The same, as values on the tile."""
    folded = fold(values, recipe)
    if not recipe.is_hexagonal or values.shape[-2:] == (1, 1):
        return folded
    return hexagonal.to_tile(folded.astype(float), recipe.size[1]).astype(values.dtype)


def fold_angles(turns: np.ndarray, count: int, recipe: TiledRecipe) -> np.ndarray:
    """Fold a map of levels of angle, which turn with the copies. They come round after `count`.

    A cell on a mirror is its own copy, so it takes the nearest angle that the mirror leaves alone.
    At the center of a hexagonal turn there is none, and the level is `count`.
    """
    if len(recipe.size) == 3:
        tile = recipe.model_copy(update={"size": recipe.size[:2]})
        return np.array([fold_angles(layer, count, tile) for layer in turns])
    if recipe.is_hexagonal:
        return _fold_hexagonal_angles(turns, count, recipe)
    moves = GROUPS[recipe.symmetry]
    if not moves:
        return turns
    signs, shifts = _turns_of_copies(recipe.symmetry, *recipe.shape)
    folded = np.zeros(recipe.shape, np.int16)
    first, turns = _first_copies(recipe.symmetry, *recipe.shape), fold(turns, recipe)
    unsettled = np.ones(recipe.shape, bool)
    for nudge in sorted(range(-count // 2, count // 2), key=abs):
        np.copyto(folded, (signs * (turns + nudge) + shifts) % count, where=unsettled)
        clashes = np.zeros(folded.size, bool)
        for move in moves:
            clashes[first[_turned_angles(_moved(folded, move), move) % count != folded]] = True
        if not (unsettled := clashes[first]).any():
            return folded
    raise ArtkitError(
        f"symmetry: {recipe.symmetry} turns about the middle of a cell here, where no angle can "
        "keep it. Make size a multiple of 4, or choose another group."
    )


def _fold_hexagonal_angles(turns: np.ndarray, count: int, recipe: TiledRecipe) -> np.ndarray:
    moves = hexagonal.moves_of(recipe.symmetry)
    sites, side = hexagonal.orbits(recipe.symmetry, *recipe.shape), recipe.size[0]
    signs = np.array([-1 if move.flips else 1 for move in moves])
    shifts = np.array([move.sixths * TURNS // 6 for move in moves])
    firsts, orbit = np.unique(sites.first, return_inverse=True)
    wanted = np.broadcast_to(fold(turns, recipe), recipe.lattice).flat[firsts]
    j, i = np.divmod(firsts, side)
    stays = np.array([b % side * side + a % side == firsts for a, b in (m(i, j) for m in moves)])
    levels = np.full(len(firsts), -1)
    for nudge in sorted(range(-count // 2, count // 2), key=abs):
        rows = np.flatnonzero(levels < 0)
        tried = (wanted[rows] + nudge) % count
        changes = (signs[:, None] * tried + shifts[:, None]) % count != tried
        levels[rows] = np.where((changes & stays[:, rows]).any(axis=0), -1, tried)
    levels = levels[orbit].reshape(recipe.lattice)
    return np.where(levels < 0, count, signs[sites.move] * (levels - shifts[sites.move]) % count)


def _turned_angles(turns: np.ndarray, move: Move) -> np.ndarray:
    turns = TURNS // 4 - turns if move.swap else turns
    turns = TURNS // 2 - turns if move.flip_x else turns
    return -turns if move.flip_y else turns


def _turns_of_copies(group: str, height: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """An angle `a` at a cell's first copy is `sign * a + shift` at the cell."""
    known = _first_copies(group, height, width) == np.arange(height * width).reshape(height, width)
    of_zero, of_one = np.zeros(known.shape, np.int16), np.ones(known.shape, np.int16)
    while not known.all():
        for move in GROUPS[group]:
            new = _moved(known, move) & ~known
            for angles in (of_zero, of_one):
                np.copyto(angles, _turned_angles(_moved(angles, move), move), where=new)
            known |= new
    return of_one - of_zero, of_zero
