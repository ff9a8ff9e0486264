"""An export is what the command line would write."""

import re
import time
from pathlib import Path

from artkit import words
from artkit.errors import ArtkitError
from artkit.models.grids import pinned
from artkit.outputs.writing import check_outputs
from artkit.pattern import Pattern
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.stored.document import to_toml
from artkit.studio.controls import exportable
from artkit.studio.messages import Head
from artkit.studio.work.worker import Worker


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "pattern"


def export(worker: Worker, job: Head) -> None:
    if (ending := job["format"]) not in exportable():
        raise ArtkitError(f"format: it is unknown. Accepted: {', '.join(exportable())}.")
    current, due, last = worker.current(job), 0.0, ""
    recipe, path = recipe_of(current.keys), Path(job["folder"], file_stem(current.name) + ending)
    path.parent.mkdir(exist_ok=True)

    def progress(stage: str, done: int, total: int | None) -> None:
        nonlocal due, last
        worker.go_on()
        if stage != last or time.monotonic() > due:
            due, last = time.monotonic() + 0.1, stage
            worker.send({"is": "progress", "text": stage, "share": total and done / total})

    lines: list[str] = []
    if ending == ".toml":
        path.write_text(to_toml(pinned(recipe)).text, "utf-8")
    else:
        view = ending == "-view.png"
        try:
            check_outputs(recipe, [path], view)
            progress("Growing", 0, None)
            growth = worker.grown(recipe, lambda run: progress("Growing", run.now, run.steps))
            report = Pattern(recipe, growth).save(path, view=view, progress=progress)
        except ArtkitError as error:
            raise ArtkitError(str(error).replace(str(path), path.name)) from error
        lines = words.solid_words(report.solid) if report.solid else []
        lines += (words.cutting_words(report.cutting) if report.cutting else []) + report.warnings
    worker.send({"is": "exported", "name": path.name, "lines": lines})
