"""What this computer has to offer: cores and free memory."""

import ctypes
import mmap
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil

from artkit.errors import ArtkitError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_CGROUP = Path("/sys/fs/cgroup")


def threads() -> int:
    """The threads that one run may use: ARTKIT_THREADS, or else every core open to us."""
    asked = os.environ.get("ARTKIT_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory() -> int:
    """Bytes that can still be allocated, within a container's or a shell's limit."""
    free = int(psutil.virtual_memory().available)
    process = psutil.Process()
    with suppress(OSError, ValueError):  # No cgroup, or its limit reads "max".
        free = min(free, int((_CGROUP / "memory.max").read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free = min(free, limit - process.memory_info().vms)
    return max(free, 0)


def require_memory(needed: float, key: str, fix: str) -> None:
    """Refuse work that would not fit, before any of it is allocated."""
    if needed > 2**26 and needed > (free := free_memory()):
        raise ArtkitError(
            f"{key}: this needs about {needed / 1e9:.1f} GB of memory, "
            f"and {free / 1e9:.1f} GB is free. {fix}"
        )


def tune_process() -> None:
    """Settings that speed up artkit's own processes, and that a library must not make for others.

    By default glibc hands each large array back as it is freed, and the next one then faults in
    every page again. Each thread would also keep a heap of its own.
    """
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # It would search every package.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # Idle threads would spin for 0.1 s.
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        trim_threshold, mmap_threshold, arena_max = -1, -3, -8
        library.mallopt(arena_max, max(threads() // 2, 1))
        library.mallopt(mmap_threshold, 2**25)
        library.mallopt(trim_threshold, 2**29)
        _ask_for_huge_pages(library)


def _ask_for_huge_pages(library: ctypes.CDLL) -> None:
    """For the next 480 MB of the heap, which cost nothing until they are used. One fault then
    brings in 2 MB, where it would bring 4 kB."""
    if psutil.Process().rlimit(psutil.RLIMIT_AS)[0] > 0:
        return
    library.malloc.restype, size = ctypes.c_void_p, 30 * 2**20
    blocks = [library.malloc(ctypes.c_size_t(size)) for _ in range(16)]
    for block in filter(None, blocks):
        start = ctypes.c_void_p(block - block % mmap.PAGESIZE)
        library.madvise(start, ctypes.c_size_t(size + mmap.PAGESIZE), 14)  # MADV_HUGEPAGE.
    for block in blocks:
        library.free(ctypes.c_void_p(block))


@cache
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """A forked process needs threads of its own."""
    return ThreadPoolExecutor(count, "artkit-part")


def in_parallel(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """For NumPy's work, which lets other threads run. The calling thread takes its share, and
    always the first item. That should be the largest, since each thread has a heap of its own."""
    listed = list(items)
    helpers = min(threads(), len(listed)) - 1
    if helpers < 1 or threading.current_thread().name.startswith("artkit-part"):
        return [work(item) for item in listed]
    waiting, results = deque(enumerate(listed[1:], 1)), {}

    def drain() -> None:
        while True:
            try:
                index, item = waiting.popleft()
            except IndexError:
                return
            results[index] = work(item)

    futures = [_pool(threads() - 1, os.getpid()).submit(drain) for _ in range(helpers)]
    try:
        results[0] = work(listed[0])
        drain()
    finally:
        waiting.clear()
        for future in futures:
            future.cancel() or future.result()
    return [results[index] for index in range(len(listed))]


def together(one: Callable[[], _Item], other: Callable[[], _Result]) -> tuple[_Item, _Result]:
    """Two different pieces of work, `in_parallel`."""
    works: list[Callable[[], Any]] = [one, other]
    first, second = in_parallel(lambda work: work(), works)
    return first, second


def in_pieces(work: Callable[[slice], _Result], count: int, size: int = 2**15) -> list[_Result]:
    """`in_parallel` over the slices of a long array, each of which fits in the cache."""
    return in_parallel(work, (slice(at, at + size) for at in range(0, max(count, 1), size)))
