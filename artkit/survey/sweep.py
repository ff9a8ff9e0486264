"""Grow every point of a space that its file does not hold yet."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError
from artkit.growth import Progress
from artkit.machine import threads
from artkit.recipe.loading.load import Loader, recipe_of
from artkit.recipe.loading.overlay import merge
from artkit.recipe.loading.reading import read_stored
from artkit.recipe.loading.settings import as_text
from artkit.recipe.schema.base import sources_in
from artkit.recipe.stored.document import to_toml
from artkit.recipe.stored.limits import Allowance
from artkit.survey.space import Space
from artkit.survey.store import Request, Row, Store, open_store
from artkit.survey.workers import Batch, ClusterWorkers, LocalWorkers, Point, Workers, point_recipe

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
    changes: dict[str, Any],
    space: Space,
    path: Path,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
    warn: Callable[[str], None],
) -> Swept:
    began, loader = time.perf_counter(), Loader()
    data, values = loader.keys(name, changes), _Values(space, loader)
    total, recipes = _survey(data, space, values)
    for text in _unused(data, values, space):
        warn(text)
    request = Request(name, changes, space, recipes, values.digests())
    with open_store(path) as store:
        if (stored := store.request()) is None:
            store.begin(request)
        else:
            _check_same(stored, request, path)
        before = store.counts()[0]
        if before < total:
            count = min(workers or threads(), total - before)
            store.share()
            pool = ClusterWorkers(scheduler, warn) if scheduler else LocalWorkers(count)
            with closing(pool):
                todo = (
                    (number, point, values.keys_of(point))
                    for number, point in space
                    if not (before and store.has(number))
                )
                done = before
                for rows in _results(pool, data, todo):
                    store.add(rows)
                    done += len(rows)
                    progress("Sweeping", done, total)
        failed = store.counts()[1]
        return Swept(
            total, total - before, failed, _first_error(store, failed), time.perf_counter() - began
        )


def _unused(data: dict[str, Any], values: "_Values", space: Space) -> tuple[str, ...]:
    """Rows keep no warnings, so those about the keys of the last point are given at the start."""
    with suppress(ArtkitError):
        last = {axis.key: axis.values[-1] for axis in space.axes}
        return point_recipe(data, values.keys_of(last)).warnings()
    return ()


def _first_error(store: Store, failed: int) -> str | None:
    return next(error for *_, error in store.rows() if error) if failed else None


def _survey(data: dict[str, Any], space: Space, values: "_Values") -> tuple[int, list[str]]:
    """Count the points, and spell out the first and last valid recipes."""
    first, last = list(islice(space, _TRIED)), deque(enumerate(space, 1), _TRIED)
    if not first:
        raise ArtkitError("--where: no point meets it. Loosen it.")
    errors: list[ArtkitError] = []

    def valid(points: list[tuple[int, dict[str, Any]]]) -> Iterator[str]:
        for _, point in points:
            try:
                yield to_toml(point_recipe(data, values.keys_of(point))).text
            except ArtkitError as error:
                errors.append(error)

    ends = (first, [each for _, each in reversed(last)])
    recipes = [recipe for points in ends for recipe in islice(valid(points), 1)]
    if not recipes:
        raise errors[0]
    return last[-1][0], recipes


class _Values:
    """The varied values with their files read in, so that no worker has to open one. A value whose
    file cannot be read stands as its error."""

    def __init__(self, space: Space, loader: Loader) -> None:
        self._keys: dict[str, dict[str, Any] | ArtkitError] = {}
        for axis in space.axes:
            for value in axis.values:
                try:
                    self._keys[f"{axis.key}={as_text(value)}"] = loader.keys({axis.key: value})
                except ArtkitError as error:
                    self._keys[f"{axis.key}={as_text(value)}"] = error

    def keys_of(self, point: dict[str, Any]) -> dict[str, Any] | ArtkitError:
        merged: dict[str, Any] = {}
        for key, value in point.items():
            keys = self._keys[f"{key}={as_text(value)}"]
            if isinstance(keys, ArtkitError):
                return keys
            merged = merge(merged, keys)
        return merged

    def digests(self) -> dict[str, str]:
        found = {
            name: "unreadable"
            if isinstance(keys, ArtkitError)
            else " ".join(source.digest for source in sources_in(keys))
            for name, keys in self._keys.items()
        }
        return {name: digest for name, digest in found.items() if digest}


def _check_same(stored: Request, request: Request, path: Path) -> None:
    def what_grows(text: str) -> str:
        """Read anew, so that the defaults of later keys fill it in."""
        keys = Loader().keys(read_stored(text, Allowance(str(path), len(text))))
        return to_toml(recipe_of(keys).what_grows()).text

    changed = [name for name, old in stored.files.items() if request.files.get(name, old) != old]
    if stored.space != request.space:
        what = "another grid of keys"
    elif changed:
        what = f"another file for {changed[0]}"
    elif list(map(what_grows, stored.recipes)) != list(map(what_grows, request.recipes)):
        what = "another recipe"
    else:
        return
    raise ArtkitError(f"{path}: it holds a different sweep, with {what}. Choose another file.")


def _results(pool: Workers, data: dict[str, Any], todo: Iterator[Point]) -> Iterator[list[Row]]:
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
        # Without a time limit, Windows would not hear Ctrl-C.
        for future in wait(running, 0.25, FIRST_COMPLETED).done:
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
                yield [(*batch[0][:2], None, f"its worker failed: {failure!r}")]
