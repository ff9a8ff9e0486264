"""An export is what the command line would write."""

import re
import time
from pathlib import Path

from artkit import words
from artkit.errors import ArtkitError
from artkit.models.grids import pinned
from artkit.outputs.writing import check_outputs
from artkit.pattern import Pattern
from artkit.recipe.loading.load import checked
from artkit.recipe.stored.document import to_toml
from artkit.studio.controls import exportable
from artkit.studio.messages import Head
from artkit.studio.work.worker import Bench


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "pattern"


def export(bench: Bench, job: Head) -> None:
    if (ending := job["format"]) not in exportable():
        raise ArtkitError(f"format: it is unknown. Accepted: {', '.join(exportable())}.")
    draft, due, last = bench.draft(job), 0.0, ""
    recipe, path = checked(draft.keys), Path(job["folder"], file_stem(draft.name) + ending)
    path.parent.mkdir(exist_ok=True)

    def progress(stage: str, done: int, total: int | None) -> None:
        nonlocal due, last
        bench.go_on()
        if stage != last or time.monotonic() > due:
            due, last = time.monotonic() + 0.1, stage
            bench.send({"is": "progress", "text": stage, "share": total and done / total})

    lines: list[str] = []
    if ending == ".toml":
        path.write_text(to_toml(pinned(recipe)).text, "utf-8")
    else:
        view = ending == "-view.png"
        try:
            check_outputs(recipe, [path], view)
            progress("Growing", 0, None)
            growth = bench.grown(recipe, lambda run: progress("Growing", run.now, run.steps))
            report = Pattern(recipe, growth).save(path, view=view, progress=progress)
        except ArtkitError as error:
            raise ArtkitError(str(error).replace(str(path), path.name)) from error
        lines = words.solid_words(report.solid) if report.solid else []
        lines += (words.cutting_words(report.cutting) if report.cutting else []) + report.warnings
    bench.send({"is": "exported", "name": path.name, "lines": lines})
