"""Check that a kernel has the symmetry that its recipe asks the pattern to keep."""

from itertools import product

import numpy as np

from artkit.domains.grid import hexagonal
from artkit.domains.grid.symmetry import turned
from artkit.errors import ArtkitError
from artkit.models.young.kernel import Kernel
from artkit.recipe.schema.groups import GROUPS, Move
from artkit.recipe.schema.young import YoungRecipe


def check_mirrors(recipe: YoungRecipe, upright: Kernel) -> None:
    """For a kernel that turns with a map of `angle`."""
    parts = upright.inner, upright.ring
    if recipe.is_hexagonal:
        mirrors, others = hexagonal.moves_of(recipe.symmetry)[-1].flips, "p3 or p6"
        keeps = hexagonal.Move(0, True).keeps
    else:
        mirrors = any(n.swap ^ n.flip_x ^ n.flip_y for n in GROUPS[recipe.symmetry])
        keeps, others = lambda kernel: np.array_equal(kernel, kernel[::-1]), "p2 or p4"
    if mirrors and not all(map(keeps, parts)):
        raise ArtkitError(
            f"symmetry: {recipe.symmetry} has mirrors, so the kernel must be alike on both sides "
            f"of its angle, and this one is not. Change {_culprits(recipe)}, or choose {others}."
        )


def check_kernels(recipe: YoungRecipe, kernels: list[Kernel]) -> None:
    parts = [part for kernel in kernels for part in (kernel.inner, kernel.ring)]
    turns = hexagonal.moves_of(recipe.symmetry) if recipe.is_hexagonal else []
    if not all(turn.keeps(part) for turn, part in product(turns, parts)):
        raise ArtkitError(
            f"symmetry: {recipe.symmetry} needs a kernel that looks the same after a third of a "
            f"turn, and this one does not. Change {_culprits(recipe)}; or give angle a flow, "
            "such as angle.flow=circles, which turns with the pattern."
        )
    for move, part in product(GROUPS.get(recipe.symmetry, ()), parts):
        side = max(part.shape[-2:])
        square = np.pad(
            part, [(0, 0)] * (part.ndim - 2) + [((side - n) // 2,) * 2 for n in part.shape[-2:]]
        )
        if not np.array_equal(square, turned(square, move)):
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
        "direction": recipe.direction is not None,
        "angle": isinstance(recipe.angle, float) and bool(recipe.angle % 90),
        "metric": recipe.is_hexagonal and recipe.metric not in ("euclidean", 2),
        "stretch": recipe.stretch != 1,
        "r1": isinstance(recipe.r1, tuple),
        "r2": isinstance(recipe.r2, tuple),
    }
    return " or ".join(key for key, suspect in suspects.items() if suspect)
