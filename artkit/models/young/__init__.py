"""Young's automaton (1984), with Greenfield's variants, in two or three dimensions."""

from collections.abc import Callable
from typing import Any

from artkit.engine.choose import open_engine
from artkit.engine.devices import TURN
from artkit.engine.run import Ending, run
from artkit.models.growth import Growth, Progress, silent
from artkit.models.young.film import film
from artkit.models.young.setup import set_up, start_cells
from artkit.recipe.schema.young import YoungRecipe

__all__ = ["film", "grow", "series"]


def grow(recipe: YoungRecipe, device: str, progress: Progress) -> Growth:
    setup = set_up(recipe)
    progress("Compiling kernels", 0, None)

    def watch(step: int) -> None:
        progress("Growing", min(step, recipe.steps), recipe.steps)

    with TURN:
        engine = open_engine(setup.rule, device)
        start = start_cells(recipe, setup.rule)
        ending = run(setup.rule, engine.stepper, start, recipe.steps, watch)
    level = setup.level if setup.kernel.ring.any() else None
    return _growth(ending, engine.device, setup.w2, level, engine.warnings)


def series() -> Callable[[YoungRecipe], Growth]:
    """A `grow` for many recipes in a row, on the CPU, that shares what work it can."""
    from artkit.models.young.shortcut import SharedStart

    shared = SharedStart()

    def grow_next(recipe: YoungRecipe) -> Growth:
        if blank := shared.blank(recipe):
            return _growth(blank.ending, "cpu", blank.w2, blank.level)
        return grow(recipe, "cpu", silent)

    return grow_next


def _growth(
    ending: Ending, device: str, w2: float, level: float | None, warnings: tuple[str, ...] = ()
) -> Growth:
    facts: dict[str, Any] = {"device": device, "w2": w2, "outcome": "limit"}
    facts |= {
        "steps": len(ending.changes),
        "changed": ending.last_changed,
        "changes": ending.changes,
    }
    if found := ending.recurrence:
        facts |= {"period": found.period, "onset": found.onset}
        facts["outcome"] = "cycle" if found.period > 1 else "equilibrium"
        if any(found.shift):
            facts |= {"outcome": "sliding", "shift": list(found.shift[::-1])}
    blank = _blank_warning(ending, w2, level)
    wraps = (True,) * ending.cells.ndim
    return Growth(ending.cells, wraps, facts=facts, warnings=warnings + blank, blank="".join(blank))


def _blank_warning(ending: Ending, w2: float, level: float | None) -> tuple[str, ...]:
    """`level` is the `w2` that balances the kernel, or None if it has no ring."""
    full = bool(ending.cells.all())
    if ending.cells.any() and not full:
        return ()
    if not any(ending.changes) and (not full or not ending.changes):
        advice = (
            "So was the start. Check density, start and mask; w2 acts only on cells that are on."
        )
    elif level is None:
        advice = "The ring is empty, so w2 has no effect. Make r2 larger than r1."
    else:
        advice = (
            f"Lower w2 from {w2:g} (more negative), or raise balance."
            if full
            else f"Raise w2 from {w2:g} toward zero, or lower balance."
        )
        if abs(w2 - level) > 0.1 * abs(level):
            advice += f" Labyrinths lie near w2 = {level:g}, which is balance = 1."
        else:
            advice += " Check also threshold and density, and that the grid is wider than r2."
    return (f"The pattern is blank: all {'on' if full else 'off'}. {advice}",)
