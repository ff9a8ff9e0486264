"""Which devices this machine has, found without risking this process or importing Taichi."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from artkit.compute.compiler import compiler, why_blocked
from artkit.errors import ArtkitError, suggest

GPUS = ("cuda", "metal", "vulkan")
DEVICES = ("auto", "cpu", "gpu", *GPUS)
_PROBE_SECONDS = 60


class _FairLock:
    """Whoever is waiting goes next. A plain lock would go straight back to a busy thread."""

    def __init__(self) -> None:
        self._next, self._held = threading.Lock(), threading.Lock()

    def __enter__(self) -> None:
        with self._next:
            self._held.acquire()

    def __exit__(self, *details: object) -> None:
        self._held.release()


# Taichi serves one thread at a time, and one device. A run holds this for one advance.
KERNEL_LOCK = _FairLock()


@dataclass(frozen=True)
class Gpu:
    """What a probe found. `problem` is empty where the back end works."""

    backend: str
    problem: str = ""
    name: str = ""
    software: bool = False
    has_int64: bool = False
    buffer_bytes: int = 2**33


def check_device(device: str) -> None:
    if device not in DEVICES:
        raise ArtkitError(f"device: '{device}' is unknown. {suggest(str(device), DEVICES)}")


def cpu_only(device: str, what: str) -> tuple[str, ...]:
    """For a model that has no GPU path: a warning, if a GPU was asked for."""
    check_device(device)
    return (f"{what} run on the CPU.",) if device in ("gpu", *GPUS) else ()


@cache
def probe(backend: str) -> Gpu:
    """Try a back end in a child process, since a missing or broken driver can crash it."""
    if compiler() is None:
        return Gpu(backend, "neither Taichi nor Quadrants is installed")
    if (backend == "metal") != (sys.platform == "darwin") and backend != "vulkan":
        return Gpu(backend, "this operating system does not have it")
    # -P keeps a stray taichi.py or json.py in the artist's folder from being imported.
    command = [sys.executable, "-P", "-m", "artkit.compute.probe", backend]
    try:
        child = subprocess.run(
            command, capture_output=True, text=True, timeout=_PROBE_SECONDS, check=True,
            stdin=subprocess.DEVNULL, errors="replace",
        )  # fmt: skip
        return Gpu(backend, **json.loads(child.stdout.splitlines()[-1]))
    except subprocess.TimeoutExpired:
        return Gpu(backend, "its driver did not answer")
    except (subprocess.CalledProcessError, OSError, IndexError, ValueError):
        return Gpu(backend, "no working driver was found")


def real_gpu() -> Gpu | None:
    """The first back end that works and is not an emulation on the CPU."""
    found = (probe(backend) for backend in GPUS)
    return next((gpu for gpu in found if not gpu.problem and not gpu.software), None)


def chosen_gpu(
    device: str, is_worth_it: bool, unfit: Callable[[Gpu], str | bool]
) -> tuple[Gpu | None, tuple[str, ...]]:
    """None for the CPU; with a warning, if a GPU was asked for. `unfit` says why one cannot do the
    work, or is true if its buffers are too small."""

    def problem(gpu: Gpu) -> str:
        if cause := gpu.problem or why_blocked():
            return cause
        found = unfit(gpu)
        return "the grid is larger than the GPU's largest buffer" if found is True else found or ""

    check_device(device)
    if device in GPUS:
        if cause := problem(gpu := probe(device)):
            raise ArtkitError(
                f"device: {device} cannot be used, because {cause}. "
                "Use --device cpu, or see `artkit doctor`."
            )
        return gpu, ()
    if device == "gpu" or (device == "auto" and is_worth_it and might_have_gpu()):
        real = real_gpu()
        if cause := problem(real) if real else "no GPU was found":
            return None, (f"This ran on the CPU, because {cause}.",) * (device == "gpu")
        return real, ()
    return None, ()


def might_have_gpu() -> bool:
    """A quick look that spares machines without any graphics hardware the probes."""
    if sys.platform != "linux":
        return True
    nodes = ("/dev/nvidiactl", "/dev/dxg")
    return any(map(os.path.exists, nodes)) or any(Path("/dev/dri").glob("renderD*"))
