"""An export is what the command line would write."""

import re
from pathlib import Path
from typing import Any

from artkit import words
from artkit.errors import ArtkitError, shell_words
from artkit.models.steering import pinned
from artkit.outputs.writing import check_outputs
from artkit.pattern import Pattern
from artkit.recipe.loading.load import load
from artkit.recipe.loading.reading import Keys
from artkit.recipe.loading.settings import command
from artkit.recipe.schema.base import Recipe, sources_in
from artkit.recipe.stored.document import to_toml
from artkit.studio.messages import Head
from artkit.studio.things import RECIPE, THINGS, VIEW, exportable, shows_the_solid
from artkit.studio.work.state import State, dotted
from artkit.studio.work.views import at_its_moment, from_its_side
from artkit.studio.work.worker import Worker


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "pattern"


def recipe_for(state: State, view: Head, ending: str) -> Recipe:
    """As it is on the screen. A film has all of its moments, and only a view has a side."""
    if state.thing == "film":
        return state.recipe
    recipe = at_its_moment(state.recipe, view)
    is_a_view = state.thing == "photo" or ending in (VIEW, ".html")
    return from_its_side(recipe, view) if is_a_view else recipe


def commands(state: State, view: Head, endings: list[str]) -> Head:
    """For each ending, the command that writes that file; and whether it needs the recipe's."""
    stem, lines, saved = file_stem(state.name), {}, recipe_for(state, view, RECIPE)
    settings = state.preset and _settings(state.preset, saved)
    start = stem + RECIPE if settings is None else str(state.preset)
    for ending in (each for each in endings if each != RECIPE):
        recipe = recipe_for(state, view, ending)
        verb = "mesh" if shows_the_solid(recipe, ending) else "render"
        line = command(verb, start, (settings or {}) | _differences(saved, recipe))
        lines[ending] = f"{line} {shell_words(['-o', stem + ending])}"
    return {"commands": lines, "needs_recipe": settings is None}


def _differences(old: Recipe, new: Recipe) -> Keys:
    before = dotted(old)
    return {key: item for key, item in dotted(new).items() if before.get(key) != item}


def _settings(preset: str, recipe: Recipe) -> Any:
    """Those that give this very recipe from the preset, or None."""
    try:
        changes = _differences(load(preset), recipe)
        if any(sources_in(changes)) or load(preset, **changes) != recipe:
            return None
    except ArtkitError:
        return None
    return changes


def export(worker: Worker, job: Head) -> None:
    if (ending := job["format"]) not in exportable():
        raise ArtkitError(f"format: it is unknown. Accepted: {', '.join(exportable())}.")
    edited, progress = worker.edited(job), worker.progress(job)
    if typed := [n["text"] for n in (job["refusals"] | edited.refusals).values() if n["typed"]]:
        raise ArtkitError(f"Nothing was exported, since a setting was refused. {typed[0]}")
    state, recipe = edited.state, recipe_for(edited.state, job["view"], ending)
    path = Path(job["folder"], file_stem(state.name) + ending)
    path.parent.mkdir(0o700, parents=True, exist_ok=True)  # The system may have cleaned it away.
    lines: list[str] = []
    if ending == RECIPE:
        made = THINGS[state.thing].hold[0]
        path.write_text(to_toml(pinned(recipe).made_as(made)).text, "utf-8")
    else:
        view = shows_the_solid(recipe, ending)
        try:
            check_outputs(recipe, [path], view)
            progress("Growing", 0, None)
            growth = worker.grown(recipe, lambda run: progress("Growing", run.now, run.steps))
            report = Pattern(recipe, growth).save(path, view=view, progress=progress)
        except ArtkitError as error:
            raise ArtkitError(str(error).replace(str(path), path.name)) from error
        lines = words.solid_words(report.solid) if report.solid else report.notes or []
        lines += (
            words.cutting_words(report.cutting) if report.cutting and recipe.look.cut else []
        ) + report.warnings
    head = {"is": "exported", "name": path.name, "ending": ending, "lines": lines}
    worker.send(head | commands(state, job["view"], [ending]))
