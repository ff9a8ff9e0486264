"""What this machine can do, and how fast."""

import platform
import time
from importlib import metadata
from importlib.util import find_spec
from typing import Any

import numpy as np

from artkit.compute.compiler import can_compile, compiler, compiler_trouble
from artkit.compute.devices import GPUS, Gpu, probe
from artkit.growth import Progress
from artkit.machine import free_memory, threads
from artkit.pattern import grow
from artkit.recipe.loading.load import load
from artkit.solid.meshing.decimate import load_pymeshlab

_TRIALS: dict[str, dict[str, Any]] = {
    "settling": {"size": 1024, "r1": 8, "r2": 16, "steps": 60},
    "sliding": {"size": 1024, "r1": 5, "r2": 10, "neighborhood": "half", "steps": 60},
}


def diagnose(time_software: bool, progress: Progress) -> dict[str, Any]:
    devices: dict[str, dict[str, Any]] = {}
    expected: dict[str, np.ndarray] = {}
    for name in ("cpu", *GPUS):
        progress(f"Trying {name}", 0, None)
        gpu = Gpu(name, name=platform.machine()) if name == "cpu" else probe(name)
        seconds, problem = {}, gpu.problem
        for kind, keys in _TRIALS.items() if not problem and gpu.software <= time_software else ():
            grow(load(keys, steps=2), name)  # Compiles the kernels.
            began = time.perf_counter()
            cells = grow(keys, name).cells
            seconds[kind] = round(time.perf_counter() - began, 3)
            if not np.array_equal(cells, expected.setdefault(kind, cells)):
                problem = "its cells differ from the CPU's, so its driver is at fault"
        devices[name] = {
            "name": gpu.name,
            "problem": problem,
            "software": gpu.software,
            "seconds": seconds,
        }
    timed = {
        n: sum(d["seconds"].values())
        for n, d in devices.items()
        if d["seconds"] and not d["problem"]
    }
    return {
        "artkit": metadata.version("turing-artkit"),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "threads": threads(),
        "free_memory_gb": round(free_memory() / 1e9, 1),
        "compiler": _compiler(),
        "decimation": _decimation(),
        "devices": devices,
        "fastest": min(timed, key=lambda name: timed[name]),
    }


def _compiler() -> str:
    if (name := compiler()) is None:
        return "none installed, so the slower FFT runs instead"
    return f"{name} {metadata.version(name)}" if can_compile() else " ".join(compiler_trouble)


def _decimation() -> str:
    if load_pymeshlab() is not None:
        return f"pymeshlab {metadata.version('pymeshlab')}"
    why = "did not load (on Linux it needs libgl1 and libopengl0)"
    why = why if find_spec("pymeshlab") else "is not installed"
    return f"manifold3d {metadata.version('manifold3d')}, since pymeshlab {why}"
