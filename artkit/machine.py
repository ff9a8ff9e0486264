"""What this computer has to offer: cores and free memory."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from artkit.errors import ArtkitError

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
