"""The frames of Young's automaton: its growth, or one perfect round of its loop."""

from collections.abc import Iterator
from functools import lru_cache
from math import gcd, lcm, prod

import numpy as np

from artkit.engine.shifts import moved
from artkit.growth import Film, Growth
from artkit.machine import require_memory
from artkit.models.between import is_static
from artkit.models.young.run import YoungRun
from artkit.recipe.schema.young import YoungRecipe

_MOST_KEPT = 2**23  # Cells, of the states that a slide comes back to.


def film(recipe: YoungRecipe, grown: Growth, most: int | None, loop: bool) -> Film:
    return _loop(recipe, grown, most or 600) if loop else _growth(recipe, grown, most or 60)


def _growth(recipe: YoungRecipe, grown: Growth, most: int) -> Film:
    facts = grown.facts
    last = facts["onset"] if facts["outcome"] == "equilibrium" else facts["steps"]
    run = YoungRun(recipe, facts["device"])
    while recipe.start is None and run.now < min(last - 1, 3) and is_static(run.as_grown().cells):
        run.advance_to(run.now + 1)
    first = min(run.now, last)
    steps = [first + each for each in _easing(last - first, min(last - first + 1, most))]

    def frames() -> Iterator[Growth]:
        for step in steps:
            run.advance_to(step)
            shown = recipe.steps if step == last else step
            yield run.toned(Growth(run.as_grown().cells, grown.wraps), shown)

    # The more that a step changes, the longer it takes.
    changed = np.cumsum([0, *facts["changes"]], dtype=float).take(steps, mode="clip")
    return Film(len(steps), frames(), times=np.cumsum(np.diff(changed, prepend=0) ** 0.6 + 1))


def _loop(recipe: YoungRecipe, grown: Growth, most: int) -> Film:
    facts, period = grown.facts, grown.facts["period"]
    shift = tuple(facts.get("shift") or [0] * len(recipe.size))[::-1]
    # A slide is home again once it has gone a whole number of times round the torus.
    sides = zip(recipe.shape, shift, strict=True)
    length = period * lcm(*(side // gcd(side, move) for side, move in sides))
    count = min(length, most)
    # It goes on from its last cells, unless `tone`, paint or its lattice has changed those.
    is_changed = recipe.tone is not None or recipe.is_hexagonal or recipe.painted
    start = None if is_changed else grown.cells
    first = facts["onset"] if start is None else 0
    phase = recipe.steps - first if start is None else 0
    times = [i * length // count for i in range(count + 1)]
    moments = [divmod(phase + time, period) for time in times[:-1]]
    require_memory(min(count, period) * grown.cells.size / 8, "look.frames", "Use fewer.")

    def frames() -> Iterator[Growth]:
        run, states = YoungRun(recipe, facts["device"], start), {}
        for step in sorted({step for _, step in moments}):
            run.advance_to(first + step)
            states[step] = np.packbits(run.as_grown().cells)

        @lru_cache(maxsize=_MOST_KEPT // grown.cells.size if any(shift) else 0)
        def state(step: int) -> Growth:
            cells = np.unpackbits(states[step], count=prod(recipe.lattice)).view(bool)
            return Growth(cells.reshape(recipe.lattice), grown.wraps)

        for laps, step in moments:
            unmoved = state(step)
            is_copy = any(shift) and not recipe.is_hexagonal
            slid = (unmoved, tuple(laps * each for each in shift)) if is_copy else None
            yield run.toned(
                Growth(moved(unmoved.cells, shift, laps), grown.wraps, slid=slid), recipe.steps
            )

    drift = () if recipe.is_hexagonal else tuple(each / period for each in shift)
    return Film(count, frames(), True, np.array(times, float), drift)


def _easing(last: int, count: int) -> list[int]:
    """Every step at first, when most happens, and then ever longer strides up to the last."""
    return [i + round((last + 1 - count) * (i / max(count - 1, 1)) ** 4) for i in range(count)]
