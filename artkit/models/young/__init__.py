"""Young's automaton (1984), with Greenfield's variants, in two or three dimensions."""

from typing import Any

from artkit.engine.choose import open_engine
from artkit.engine.run import Ending, run
from artkit.models.growth import Growth, Progress
from artkit.models.young.film import film
from artkit.models.young.setup import Setup, balanced_w2, set_up, start_cells
from artkit.recipe.values import PLACES
from artkit.recipe.young import YoungRecipe

__all__ = ["film", "grow"]


def grow(recipe: YoungRecipe, device: str, progress: Progress) -> Growth:
    setup = set_up(recipe)
    progress("Compiling kernels", 0, None)
    engine = open_engine(setup.rule, device)
    start = start_cells(recipe, setup.rule)
    ending = run(
        setup.rule,
        engine.stepper,
        start,
        recipe.steps,
        lambda step: progress("Growing", min(step, recipe.steps), recipe.steps),
    )
    facts = _facts(ending) | {"device": engine.device, "w2": setup.w2}
    warnings = engine.warnings + _blank_warning(recipe, setup, ending)
    return Growth(ending.cells, (True,) * start.ndim, facts=facts, warnings=warnings)


def _facts(ending: Ending) -> dict[str, Any]:
    facts = {
        "steps": len(ending.changes),
        "changed": ending.last_changed,
        "changes": ending.changes,
    }
    found = ending.recurrence
    if found is None:
        return facts | {"outcome": "limit"}
    outcome = "sliding" if any(found.shift) else "cycle" if found.period > 1 else "equilibrium"
    shift = list(found.shift[::-1]) if outcome == "sliding" else None
    return facts | {
        "outcome": outcome,
        "period": found.period,
        "shift": shift,
        "onset": found.onset,
    }


def _blank_warning(recipe: YoungRecipe, setup: Setup, ending: Ending) -> tuple[str, ...]:
    full = bool(ending.cells.all())
    if ending.cells.any() and not full:
        return ()
    level = round(balanced_w2(recipe, setup.kernel)) / PLACES
    if not any(ending.changes) and (not full or not ending.changes):
        advice = "So was the start. Check density, start and mask."
    elif not setup.kernel.ring.any():
        advice = "The ring is empty, so w2 has no effect. Make r2 larger than r1."
    else:
        advice = (
            f"Lower w2 from {setup.w2:g} (more negative), or raise balance."
            if full
            else f"Raise w2 from {setup.w2:g} toward zero, or lower balance."
        )
        if abs(setup.w2 - level) > 0.1 * abs(level):
            advice += f" Labyrinths lie near w2 = {level:g}, which is balance = 1."
        else:
            advice += " Check also threshold and density, and that the grid is wider than r2."
    return (f"The pattern is blank: all {'on' if full else 'off'}. {advice}",)
