"""The range of `balance` in which a pattern lives, found by growing it."""

from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.models.registry import start
from artkit.recipe.loading.nesting import at_time

_FURTHEST = 5  # Times 1, either way.
_HALVINGS = 6
_FLICKER = 0.3  # A pattern that changes this much more than at 1 only blinks.
_LEAST = 0.1  # The share of the cells that the rarer state must keep.
_MOST_STEPS = 120
_MOST_SIDE = {2: 512, 3: 64}


def living_balances(recipe: Any) -> tuple[float, float] | None:
    """Its ends are the furthest values that were seen to live. None if not even 1 does."""
    keys: dict[str, Any] = {"steps": min(recipe.steps, _MOST_STEPS), "tone": None}
    if recipe.morphs:
        recipe = at_time(recipe, recipe.look.time)
    if recipe.grid:
        keys |= {"w2": None, "painted": None}
        side = max(_MOST_SIDE[len(recipe.grid)], 2 * round(3 * recipe.period))
        if max(recipe.grid) > side and not recipe.maps():
            keys |= {"size": tuple(min(each, side) for each in recipe.grid), "symmetry": "p1"}

    def grown(balance: float) -> tuple[float, float]:
        """The share of its cells that are on, and the share of those that still change."""
        try:
            run = start(recipe.model_copy(update=keys | {"balance": balance}), "cpu")
        except ArtkitError:  # Too little of the kernel is left.
            return 0.0, 0.0
        growth = run.finish()
        on = np.count_nonzero(growth.cells)
        return on / growth.cells.size, growth.facts.get("changed", 0) / max(on, 1)

    middle, restless = grown(1.0)
    if not 0 < middle < 1:
        return None
    # A mask or plain parts leave only some of the cells free, and about half of those are on now.
    is_confined = not recipe.grid or getattr(recipe, "mask", None) is not None
    full = grown(1 / _FURTHEST**2)[0] if is_confined else 1.0
    ends = []
    for beyond in (1 / _FURTHEST, float(_FURTHEST)):
        alive = 1.0
        for _ in range(_HALVINGS):
            tried = round((alive * beyond) ** 0.5, 2)
            share, changing = grown(tried)
            lives = _LEAST < share / max(full, middle) < 1 - _LEAST
            lives &= changing < 2 * restless + _FLICKER
            alive, beyond = (tried, beyond) if lives else (alive, tried)
        ends.append(alive)
    return ends[0], ends[1]
