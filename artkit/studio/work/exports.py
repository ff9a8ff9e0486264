"""An export is what the command line would write."""

import re
from pathlib import Path
from typing import Any

from artkit import words
from artkit.errors import ArtkitError, shell_words
from artkit.models.steering import pinned
from artkit.outputs.formats import SOLIDS
from artkit.outputs.writing import check_outputs
from artkit.pattern import Pattern
from artkit.recipe.loading.load import load
from artkit.recipe.loading.settings import command
from artkit.recipe.schema.base import Recipe, sources_in
from artkit.recipe.stored.document import to_toml
from artkit.studio.messages import Head
from artkit.studio.things import RECIPE, VIEW, exportable
from artkit.studio.work.edits import OpenRecipe, dotted
from artkit.studio.work.worker import Worker


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "pattern"


def commands(current: OpenRecipe, recipe: Recipe, endings: list[str]) -> Head:
    """For each ending, the command that writes that file; and whether it needs the recipe's."""
    stem, settings = file_stem(current.name), current.preset and _settings(current.preset, recipe)
    start = stem + RECIPE if settings is None else str(current.preset)
    lines = {
        ending: command(
            "mesh" if ending in (*SOLIDS, VIEW) or not recipe.grid else "render",
            start,
            settings or {},
        )
        + f" {shell_words(['-o', stem + ending])}"
        for ending in endings
        if ending != RECIPE
    }
    return {"commands": lines, "needs_recipe": settings is None}


def _settings(preset: str, recipe: Recipe) -> Any:
    """Those that give this very recipe from the preset, or None."""
    try:
        before, now = dotted(load(preset)), dotted(recipe)
        changes = {key: item for key, item in now.items() if before.get(key) != item}
        if any(sources_in(changes)) or load(preset, **changes) != recipe:
            return None
    except ArtkitError:
        return None
    return changes


def export(worker: Worker, job: Head) -> None:
    if (ending := job["format"]) not in exportable():
        raise ArtkitError(f"format: it is unknown. Accepted: {', '.join(exportable())}.")
    current, recipe, progress = worker.current(job), worker.recipe(job), worker.progress(job)
    path = Path(job["folder"], file_stem(current.name) + ending)
    path.parent.mkdir(0o700, parents=True, exist_ok=True)  # The system may have cleaned it away.
    lines: list[str] = []
    if ending == RECIPE:
        path.write_text(to_toml(pinned(recipe)).text, "utf-8")
    else:
        view = ending in (*SOLIDS, VIEW)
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
    worker.send(head | commands(current, recipe, [ending]))
