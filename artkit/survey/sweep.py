"""Grow every point of a space that its file does not hold yet."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError
from artkit.machine import threads
from artkit.models.growth import Progress
from artkit.recipe.loading.load import override, resolve
from artkit.recipe.loading.reading import from_toml, read
from artkit.recipe.stored.document import to_toml
from artkit.survey.space import Space
from artkit.survey.store import Asked, Row, Store, open_store
from artkit.survey.workers import Batch, ClusterWorkers, LocalWorkers, Workers

_BATCH_SECONDS = 0.5  # Long enough to hide the messages, and short enough to lose little.
_MOST_IN_A_BATCH = 64
_TRIED = 500  # Points at each end among which a valid one must be.
_MOST_CRASHES = 10  # In a row; then the fault is the workers', not the points'.


@dataclass(frozen=True)
class Swept:
    points: int
    grown: int
    failed: int
    first_error: str | None
    seconds: float


def sweep(
    name: str,
    changes: list[dict[str, Any]],
    space: Space,
    path: Path,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Swept:
    began = time.perf_counter()
    data = reduce(override, changes, read(name))
    total, recipes = _survey(data, space)
    asked = Asked(name, changes, space, recipes)
    with open_store(path) as store:
        if (stored := store.asked()) is None:
            store.begin(asked)
        elif _essence(stored) != _essence(asked):
            what = "recipe" if _essence(stored)[0] == _essence(asked)[0] else "grid of keys"
            raise ArtkitError(
                f"{path}: it holds a different sweep, with another {what}. Choose another file."
            )
        before = store.counts()[0]
        if before < total:
            count = min(workers or threads(), total - before)
            with closing(ClusterWorkers(scheduler) if scheduler else LocalWorkers(count)) as pool:
                todo = (each for each in space if not (before and store.has(each[0])))
                done = before
                for rows in _results(pool, data, todo):
                    store.add(rows)
                    done += len(rows)
                    progress("Sweeping", done, total)
        failed = store.counts()[1]
        return Swept(
            total, total - before, failed, _first_error(store, failed), time.perf_counter() - began
        )


def _first_error(store: Store, failed: int) -> str | None:
    return next(error for *_, error in store.rows() if error) if failed else None


def _survey(data: dict[str, Any], space: Space) -> tuple[int, list[str]]:
    """Count the points, and spell out the first and last valid recipes."""
    first, last = list(islice(space, _TRIED)), deque(enumerate(space, 1), _TRIED)
    if not first:
        raise ArtkitError("--where: no point meets it. Loosen it.")
    errors: list[ArtkitError] = []

    def valid(points: Batch) -> Iterator[str]:
        for _, point in points:
            try:
                yield "".join(to_toml(resolve(data, point)))
            except ArtkitError as error:
                errors.append(error)

    ends = (first, [each for _, each in reversed(last)])
    recipes = [recipe for points in ends for recipe in islice(valid(points), 1)]
    if not recipes:
        raise errors[0]
    return last[-1][0], recipes


def _essence(asked: Asked) -> tuple[Any, ...]:
    """All that decides the reports. Recipes are read anew, so that later defaults fill them in."""
    cosmetic = dict.fromkeys(("description", "look", "solid", "layers"))
    recipes = [to_toml(resolve(from_toml(text, "sweep"), cosmetic)) for text in asked.recipes]
    return asked.space, recipes


def _results(
    pool: Workers, data: dict[str, Any], todo: Iterator[tuple[int, dict[str, Any]]]
) -> Iterator[list[Row]]:
    """Keep every worker fed, with only a few batches alive at a time.

    The points of a batch that was lost are tried again one by one, each with the workers to
    itself, so that a point which kills its worker is known for certain and recorded.
    """
    running: dict[Future[list[Row]], tuple[Batch, bool, float]] = {}
    suspects: Batch = []
    size, crashes = 1, 0
    while True:
        if suspects and not running:
            batch = [suspects.pop()]
            running[pool.submit(data, batch)] = (batch, True, time.monotonic())
        alone = bool(suspects) or any(is_alone for _, is_alone, _ in running.values())
        while not alone and len(running) < 2 * pool.count and (batch := list(islice(todo, size))):
            running[pool.submit(data, batch)] = (batch, False, time.monotonic())
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            batch, is_alone, began = running.pop(future)
            failure = CancelledError() if future.cancelled() else future.exception()
            if failure is None:
                each = (time.monotonic() - began) / len(batch)
                size = max(
                    1, min(2 * size, _MOST_IN_A_BATCH, int(2 * _BATCH_SECONDS / (each + 1e-6)))
                )
                crashes = 0
                yield future.result()
            elif not is_alone:
                suspects += batch
            elif (crashes := crashes + 1) >= _MOST_CRASHES or isinstance(failure, CancelledError):
                raise ArtkitError(
                    f"sweep: the workers keep failing ({failure!r}). Check that each has this "
                    "artkit and enough memory; the same command resumes."
                )
            else:
                yield [(*batch[0], None, f"its worker failed: {failure!r}")]
