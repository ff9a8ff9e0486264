"""Grown symmetry. Sums are exact, so a symmetric start under a symmetric rule stays so."""

from functools import lru_cache

import numpy as np

from artkit.errors import ArtkitError
from artkit.models.young.kernel import Kernel
from artkit.recipe.schema.groups import GROUPS, Move
from artkit.recipe.schema.young import YoungRecipe


def _turned(array: np.ndarray, move: Move) -> np.ndarray:
    array = array.swapaxes(-1, -2) if move.swap else array
    return array[..., :: -1 if move.flip_y else 1, :: -1 if move.flip_x else 1]


@lru_cache(maxsize=1)
def _first_copies(group: str, height: int, width: int) -> np.ndarray:
    """For each cell, the first of the cells that the group carries it to."""
    first = np.arange(height * width, dtype=np.int32).reshape(height, width)
    while True:
        before = first
        for move in GROUPS[group]:
            slide = (height // 2 * move.half_y, width // 2 * move.half_x)
            first = np.minimum(first, np.roll(_turned(first, move), slide, (0, 1)))
        if np.array_equal(first, before):
            return first


def fold(values: np.ndarray, recipe: YoungRecipe) -> np.ndarray:
    """Copy one fundamental region of `values` over the whole tile."""
    if not GROUPS[recipe.symmetry] or values.shape[-2:] == (1, 1):
        return values
    layers = values.shape[:-2]
    full = np.broadcast_to(values, layers + recipe.shape[-2:]).reshape(*layers, -1)
    return np.asarray(full[..., _first_copies(recipe.symmetry, *recipe.shape[-2:])])


def check_kernel(recipe: YoungRecipe, kernel: Kernel) -> None:
    for move in GROUPS[recipe.symmetry]:
        for part in (kernel.inner, kernel.ring):
            side = max(part.shape[-2:])
            square = np.pad(
                part, [(0, 0)] * (part.ndim - 2) + [((side - n) // 2,) * 2 for n in part.shape[-2:]]
            )
            if not np.array_equal(square, _turned(square, move)):
                raise ArtkitError(
                    f"symmetry: {recipe.symmetry} needs a kernel that looks the same {_how(move)}, "
                    f"and this one does not. Change {_culprits(recipe)}, or choose another group."
                )


def _how(move: Move) -> str:
    if move.swap:
        return "after a quarter turn"
    return "after a half turn" if move.flip_y else "mirrored left to right"


def _culprits(recipe: YoungRecipe) -> str:
    suspects = {
        "kernel": recipe.kernel is not None,
        "neighborhood": recipe.neighborhood != "full",
        "angle": bool(recipe.angle % 90),
        "r1": isinstance(recipe.r1, tuple),
        "r2": isinstance(recipe.r2, tuple),
    }
    return " or ".join(key for key, suspect in suspects.items() if suspect)
