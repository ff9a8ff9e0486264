"""Where a sweep's points are grown: in processes of our own, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from typing import Any, Protocol

from artkit.errors import ArtkitError
from artkit.growth import Growth
from artkit.machine import tune_process
from artkit.models import series
from artkit.pattern import Pattern
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.schema.base import Recipe
from artkit.survey.store import Row

# A point's number, its values, and their keys with any files read in.
Point = tuple[int, dict[str, Any], dict[str, Any] | ArtkitError]
Batch = list[Point]
_ONE_BATCH = threading.Lock()
_LEFT_OUT = ("changes", "files", "warnings")
_ONE_THREAD = ("ARTKIT_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")


@cache
def _grower(model: str, domain: str) -> Callable[[Recipe], Growth]:
    return series(model, domain)


def point_recipe(data: dict[str, Any], keys: dict[str, Any] | ArtkitError) -> Recipe:
    if isinstance(keys, ArtkitError):
        raise keys
    return recipe_of(data, keys)


def grow_batch(data: dict[str, Any], batch: Batch) -> list[Row]:
    rows: list[Row] = []
    for number, point, keys in batch:
        try:
            recipe = point_recipe(data, keys)
            report = Pattern(recipe, _grower(recipe.rule, recipe.domain)(recipe)).report.as_dict()
            rows.append(
                (number, point, {k: v for k, v in report.items() if k not in _LEFT_OUT}, None)
            )
        except (ArtkitError, MemoryError) as error:
            rows.append((number, point, None, str(error) or "the memory ran out"))
    return rows


class Workers(Protocol):
    count: int

    def submit(self, data: dict[str, Any], batch: Batch) -> Future[list[Row]]:
        """The future raises if the batch could not be finished, as when its worker died."""

    def close(self) -> None: ...


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class LocalWorkers:
    """One single-threaded process a core. They are spawned, since kernels hang after a fork."""

    def __init__(self, count: int) -> None:
        self.count = min(count, 61) if sys.platform == "win32" else count  # All it can wait for.
        self._before = {name: os.environ.get(name) for name in _ONE_THREAD}
        os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))
        self._others, self._pool = {*multiprocessing.active_children()}, self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _serve_parent)

    def submit(self, data: dict[str, Any], batch: Batch) -> Future[list[Row]]:
        try:
            return self._pool.submit(grow_batch, data, batch)
        except BrokenProcessPool:
            self._pool = self._new_pool()
            return self._pool.submit(grow_batch, data, batch)

    def close(self) -> None:
        for process in {*multiprocessing.active_children()} - self._others:
            process.kill()  # An interrupted sweep should not wait for its points.
        self._pool.shutdown(cancel_futures=True)
        for name, value in self._before.items():
            os.environ.pop(name)
            os.environ.update({} if value is None else {name: value})


def _grow_on_cluster(data: dict[str, Any], batch: Batch) -> list[Row]:
    """A Dask worker's threads take turns, so a cluster wants one worker process for each core."""
    os.environ.setdefault("ARTKIT_THREADS", "1")
    with _ONE_BATCH:
        return grow_batch(data, batch)


class ClusterWorkers:
    """Dask itself hands a dead worker's batches to the others."""

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ArtkitError(
                "--scheduler: this needs Dask. Install artkit with its extra, as '.[cluster]'."
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ArtkitError(
                f"--scheduler: nothing answers at {address}. Start one with `dask scheduler`."
            ) from error
        try:
            if not self._client.nthreads():
                warn(
                    f"--scheduler: {address} has no workers yet, so the sweep is waiting. Start "
                    f"some with `dask worker {address}`, or press Ctrl-C."
                )
            while not self._client.nthreads():
                time.sleep(0.25)
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self.count = max(len(self._client.nthreads()), 2)

    def submit(self, data: dict[str, Any], batch: Batch) -> Future[list[Row]]:
        if self._client.status != "running":
            raise ArtkitError(
                f"--scheduler: the one at {self._address} has gone. The same command resumes."
            )
        return self._executor.submit(_grow_on_cluster, data, batch)

    def close(self) -> None:
        self._client.close()
