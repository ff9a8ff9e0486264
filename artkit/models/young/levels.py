"""The kernels of a rule whose `angle`, `scale` or `stretch` is a map.

The engine cannot give every cell a kernel of its own. So each of those maps is rounded to a few
values, its levels, and one kernel is built for each combination of levels that occurs.
"""

from dataclasses import dataclass
from math import prod

import numpy as np

from artkit.domains.grid.symmetry import TURNS, fold, fold_angles
from artkit.errors import ArtkitError, listed
from artkit.fields import Map
from artkit.fields.evaluator import Fields
from artkit.machine import require_memory
from artkit.models.young.kernel import Kernel, build_kernel, centered
from artkit.models.young.symmetric import check_kernels, check_mirrors
from artkit.recipe.schema.young import SCALES_AN_OCTAVE, STRETCHES_AN_OCTAVE, YoungRecipe

_BYTES_A_WEIGHT = 48  # Its inner and ring parts, its weight, and the engine's copies.


@dataclass(frozen=True, eq=False)
class Levels:
    """The `kernels`, padded to one size, and for each cell the number of the one that it sends.
    If all cells send the same, `which` is None."""

    kernels: list[Kernel]
    which: np.ndarray | None = None

    def per_cell(self, values: list[int]) -> np.ndarray:
        """A value for each kernel, as a value for each cell."""
        return np.array(values)[0 if self.which is None else self.which]


def is_round(recipe: YoungRecipe) -> bool:
    """Whether the kernel is the same at every angle."""
    circles = all(len(set(radii)) == 1 for radii in recipe.radii(1.0))
    if recipe.typed:
        return recipe.kernel.is_round and recipe.stretch == 1 and recipe.neighborhood == "full"
    whole = recipe.neighborhood == "full" and recipe.kernel is None
    return circles and whole and recipe.metric in ("euclidean", 2)


def find_levels(fields: Fields[YoungRecipe]) -> Levels:
    recipe = fields.recipe
    scales, sizes = _powers(fields, "scale", SCALES_AN_OCTAVE)
    stretches, lengths = _powers(fields, "stretch", STRETCHES_AN_OCTAVE)
    if not isinstance(recipe.angle, Map):
        angles, turns = [recipe.angle], np.zeros((1,) * len(recipe.size), np.uint16)
    elif is_round(recipe):
        angles, turns = [0.0], np.zeros((1, 1), np.uint16)
    else:
        turns, count = _turns(fields, scales)
        angles = [360 / TURNS * turn for turn in range(count + recipe.is_hexagonal)]
        if stretches[0] == 1 and is_round(recipe.model_copy(update={"stretch": 1.0})):
            turns = turns * (lengths > 0)
    counts = len(scales), len(stretches), len(angles)
    if counts == (1, 1, 1):
        kernels, which = [build_kernel(recipe, angles[0], scales[0], stretches[0])], None
    else:
        numbers = (sizes * np.uint16(counts[1]) + lengths) * np.uint16(counts[2]) + turns
        is_used = np.zeros(prod(counts), bool)
        is_used[numbers] = True
        used = np.argwhere(is_used.reshape(counts)).tolist()
        _check_memory(recipe, len(used), build_kernel(recipe, 45.0 * (len(angles) > 1), scales[-1]))
        kernels = centered(
            [build_kernel(recipe, angles[turn], scales[n], stretches[m]) for n, m, turn in used]
        )
        for number, (*_, turn) in enumerate(used):
            if recipe.is_hexagonal and turn == len(angles) - 1 > 0:  # No angle suits it there.
                kernels[number] = Kernel(0 * kernels[0].inner, 0 * kernels[0].ring, kernels[0].one)
        which = (np.cumsum(is_used) - 1).astype(np.uint16)[numbers] if len(used) > 1 else None
    if len(angles) == 1:
        check_kernels(recipe, kernels)
    return Levels(kernels, which)


def _check_memory(recipe: YoungRecipe, count: int, largest: Kernel) -> None:
    keys = listed(key for key in ("angle", "scale", "stretch") if key in recipe.maps())
    *rows, width = largest.inner.shape
    if formula := getattr(recipe.kernel, "formula", None):
        try:
            formula.check_work(3 * count * largest.inner.size)
        except ValueError as error:
            raise ArtkitError(f"kernel.formula: {error}") from None
    require_memory(
        _BYTES_A_WEIGHT * count * prod(rows) * (width + 32),
        keys,
        f"The maps call for {count:,} kernels. Narrow their range, or use smaller radii.",
    )


def _powers(
    fields: Fields[YoungRecipe], key: str, an_octave: int
) -> tuple[list[float], np.ndarray]:
    """The levels of a key from the least to the greatest, and which of them each cell has."""
    recipe = fields.recipe
    if not isinstance(value := getattr(recipe, key), Map):
        return [value], np.zeros((1,) * len(recipe.size), np.uint16)
    steps = fields.values(key)
    np.log2(steps, out=steps)
    steps = fold(_nearest(steps, an_octave), recipe)
    low, high = int(steps.min()), int(steps.max())
    levels = [2 ** (step / an_octave) for step in range(low, high + 1)]
    return levels, (steps - low).astype(np.uint16)


def _turns(fields: Fields[YoungRecipe], scales: list[float]) -> tuple[np.ndarray, int]:
    """Each cell's level of angle, and how many differ: half a turn brings most kernels back."""
    recipe = fields.recipe
    is_even = recipe.kernel is None or bool(recipe.typed and recipe.kernel.is_round)
    two_ended = recipe.neighborhood == "full" and is_even
    count = TURNS // 2 if two_ended else TURNS
    turns = _nearest(fields.values("angle"), TURNS / 360) % count
    check_mirrors(recipe, build_kernel(recipe, 0.0, scales[-1]))
    return fold_angles(turns, count, recipe).astype(np.uint16), count


def _nearest(values: np.ndarray, steps: float) -> np.ndarray:
    """Halves round up. It works in place."""
    values *= steps
    values += 0.5 + 1e-11
    return np.asarray(np.floor(values, out=values), np.int16)
