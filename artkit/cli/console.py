"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

import typer

from artkit import words

if TYPE_CHECKING:
    from artkit.growth import Progress
    from artkit.report import Report

_LONG = 180  # Seconds.
_TIMES = ((86_400, "days"), (3600, "hours"), (60, "minutes"))


def _harmless(text: str) -> str:
    """Without control codes, with which a stranger's recipe could drive the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def complain(kind: str, message: str) -> None:
    label = typer.style(f"{kind}:", fg="red" if kind == "error" else "yellow", bold=True)
    typer.echo(f"{label} {_harmless(message)}", err=True)


def tell(as_json: bool, data: Any, lines: Iterable[str]) -> None:
    typer.echo(json.dumps(data) if as_json else _harmless("\n".join(lines)))


def tell_report(
    report: "Report", as_json: bool, in_full: bool = False, shows_one_layer: bool = True
) -> None:
    lines = [words.summary(report)]
    if in_full and not as_json:
        lines += words.run_words(report) + words.shape_words(report)
    if shows_one_layer and report.pixels and len(report.size) == 3 and not report.solid:
        lines.append("This shows one layer of the volume. For all of it, use `artkit mesh`.")
    lines += report.notes or []
    if report.solid:
        lines += words.solid_words(report.solid)
    if report.cutting:
        lines += words.cutting_words(report.cutting)
    tell(as_json, as_json and report.as_dict(), lines)
    for warning in report.warnings:
        complain("warning", warning)


class _Estimate:
    """Says once how long a stage will take, as soon as it has a second of work to go by."""

    _stage, _began, _first, _is_told = "", 0.0, 0, False

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if stage != self._stage:
            self._stage, self._began, self._first, self._is_told = stage, monotonic(), done, False
        if self._is_told or not total or done <= self._first or monotonic() - self._began < 1:
            return
        seconds = (monotonic() - self._began) * (total - done) / (done - self._first)
        if seconds > _LONG:
            self._is_told, (unit, name) = True, next(n for n in _TIMES if seconds > 2 * n[0])
            long = f"{stage} will take up to {seconds / unit:,.0f} {name}"
            complain("note", f"{long}. Ctrl-C stops it; fewer steps or a smaller size are quicker.")


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """A bar on a terminal, gone when the work is done. Anywhere else, only a line about work that
    will take long."""
    if not sys.stderr.isatty():
        yield _Estimate()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    # Taichi takes a redirected standard output for a notebook's, and says so.
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:

        def show(stage: str, done: int, total: int | None) -> None:
            if not bar.tasks or bar.tasks[0].description != stage:
                for old in bar.task_ids:
                    bar.remove_task(old)
                bar.add_task(stage, total=total, completed=done)
            bar.update(bar.task_ids[0], completed=done, total=total)

        yield show
