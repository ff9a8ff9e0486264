"""The frames of Young's automaton: its growth, or one perfect round of its loop."""

from collections.abc import Iterator
from functools import lru_cache
from math import gcd, lcm, prod

import numpy as np

from artkit.engine.shifts import moved
from artkit.machine import require_memory
from artkit.models.growth import Film, Growth
from artkit.models.young.run import YoungRun
from artkit.recipe.schema.young import YoungRecipe

_MOST_KEPT = 2**23  # Cells, of the states that a slide comes back to.


def film(recipe: YoungRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    facts = grown.facts
    shift = tuple(facts.get("shift") or [0] * len(recipe.size))[::-1]
    if loop:
        # A slide is home again once it has gone a whole number of times round the torus.
        laps = lcm(
            *(side // gcd(side, move) for side, move in zip(recipe.shape, shift, strict=True))
        )
        length = facts["period"] * laps
        count = min(length, most or 600)
        # It goes on from its last cells, unless `tone`, paint or its lattice has changed those.
        is_changed = recipe.tone is not None or recipe.is_hexagonal or recipe.painted
        start = None if is_changed else grown.cells
        first = facts["onset"] if start is None else 0
        phase = recipe.steps - first if start is None else 0
        moments = [divmod(phase + i * length // count, facts["period"]) for i in range(count)]
        moments = [(laps, first + step) for laps, step in moments]
    else:
        start, last = None, facts["onset"] if facts["outcome"] == "equilibrium" else facts["steps"]
        moments = [(0, step) for step in _easing(last, min(last + 1, most or 60))]
    require_memory(len(moments) * grown.cells.size / 8, "look.frames", "Use fewer.")

    def frames() -> Iterator[Growth]:
        run, wanted = (
            YoungRun(recipe, facts["device"], start),
            sorted({step for _, step in moments}),
        )
        states = {}
        for step in wanted:
            run.advance_to(step)
            states[step] = np.packbits(run.as_grown().cells)

        @lru_cache(maxsize=_MOST_KEPT // grown.cells.size if any(shift) else 0)
        def state(step: int) -> Growth:
            cells = np.unpackbits(states[step], count=prod(recipe.lattice)).view(bool)
            return Growth(cells.reshape(recipe.lattice), grown.wraps)

        for laps, step in moments:
            unmoved, shown = state(step), recipe.steps if loop or step == wanted[-1] else step
            slid = (unmoved, tuple(laps * each for each in shift)) if any(shift) else None
            yield run.toned(
                Growth(moved(unmoved.cells, shift, laps), grown.wraps, slid=slid), shown
            )

    return Film(len(moments), frames(), loop)


def _easing(last: int, count: int) -> list[int]:
    """Every step at first, when most happens, and then ever longer strides up to the last."""
    return [i + round((last + 1 - count) * (i / max(count - 1, 1)) ** 4) for i in range(count)]
