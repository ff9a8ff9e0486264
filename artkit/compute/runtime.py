"""The one place that starts Taichi on a device; and what all kernels share."""

import io
import os
import sys
import tempfile
import time
import warnings
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np
import platformdirs

from artkit.compute.compiler import STARTED, is_the_hosts, load_compiler
from artkit.compute.vectors import INDEX
from artkit.machine import threads

ti: Any = load_compiler()

# Kernel arguments. Arrays are flat and untyped: a kernel compiles once for each element type,
# whatever the size of the grid.
Array: Any = ti.types.ndarray(ndim=1)
Static: Any = ti.template()
# Of shape (n, 8), and `aligned`. Such reads make a kernel quicker to load than `read_lanes` does.
Eights: Any = ti.types.ndarray(dtype=ti.types.vector(8, None), ndim=1)

warnings.filterwarnings("ignore", "cannot create weak reference", module="quadrants")

_STALE_LOCK_SECONDS = 30
_device: str | None = None
_threads = _starts = 0
# Whatever keeps arrays on the device. A new start frees those, so it calls `save_state` first.
device_users: WeakSet[Any] = WeakSet()


def kernel_type(dtype: np.dtype) -> Any:
    """Taichi's name for a NumPy type."""
    return getattr(ti, f"{dtype.kind}{8 * dtype.itemsize}")


class DeviceArray(ti.ScalarNdarray):
    """Taichi frees an array by its address. One that outlives its start, as in the garbage of a
    compilation, would so free whichever array has that address now."""

    def __init__(self, kind: Any, length: int) -> None:
        self._start = None
        super().__init__(kind, (length,))
        self._start = _starts

    def __del__(self) -> None:
        if self._start == _starts:
            super().__del__()


def upload(array: np.ndarray, dtype: np.dtype | type) -> Any:
    """A flat copy on the present device."""
    on_device = DeviceArray(kernel_type(np.dtype(dtype)), max(array.size, 1))
    if array.size:
        on_device.from_numpy(np.array(array, dtype, order="C").reshape(-1))
    return on_device


@ti.func
def read_lanes(array: Static, start: int, lanes: Static, kind: Static):
    """The vector that begins at any element of a flat array."""
    at = start & INDEX
    vector = ti.Vector.zero(kind, lanes)
    for lane in range(lanes):
        vector[lane] = array[at + lane]
    return vector


@ti.func
def add_lanes(array: Static, start: int, vector, lanes: Static):
    """LLVM fuses the stores only if they and the reads are unrolled."""
    at = start & INDEX
    total = vector + ti.Vector([array[at + lane] for lane in range(lanes)])
    for lane in ti.static(range(lanes)):
        array[at + lane] = total[lane]


@ti.func
def write_lanes(array: Static, start: int, vector, lanes: Static):
    """After any store the array's own address is fetched again, which keeps the stores apart.
    Reading the lanes first fixes their addresses, and LLVM drops the reads as unused."""
    at = start & INDEX
    new = ti.select(at < 0, ti.Vector([array[at + lane] for lane in range(lanes)]), vector)
    for lane in ti.static(range(lanes)):
        array[at + lane] = new[lane]


def start(device: str) -> None:
    """Make `device` the one that kernels run on. It must have passed its probe."""
    global _device, _threads, _starts
    if (device, threads()) == (_device, _threads) or is_the_hosts():
        return
    while device_users:
        device_users.pop().save_state()
    _starts += 1
    _device, cache = None, _cache_folder()  # A start that fails still ends the one before.
    STARTED.process, STARTED.cache = os.getpid(), str(cache or os.curdir)
    for override in ("TI_ARCH", "QD_ARCH"):
        os.environ.pop(override, None)
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        ti.init(
            arch=getattr(ti, device),
            enable_fallback=False,
            fast_math=False,  # It would let a NaN slip past the checks for one.
            default_fp=ti.f64 if device == "cpu" else ti.f32,
            log_level="error",
            cpu_max_num_threads=threads(),
            make_cpu_multithreading_loop=False,  # It gives loops under 512 turns one thread.
            real_matrix_scalarize=device != "cpu",  # On the CPU, vectors reach LLVM whole.
            offline_cache=cache is not None,
            offline_cache_file_path=STARTED.cache,
        )
        ti.sync()  # Else the first kernel ends the start, which fails on any thread but this one.
    _device, _threads = device, threads()


def _cache_folder() -> Path | None:
    """Where compiled kernels are kept, cleared of any lock that a killed process left.
    None if Taichi could not use it, which would crash it as the program ends."""
    folder = platformdirs.user_cache_path("artkit") / "kernels"
    try:
        # Taichi takes the path as UTF-8, and Windows then reads that in its own code page.
        str(folder).encode("ascii" if sys.platform == "win32" else "utf-8")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, UnicodeError):
        return None
    for lock in folder.rglob("*.lock"):
        with suppress(OSError):
            if time.time() - lock.stat().st_mtime > _STALE_LOCK_SECONDS:
                lock.unlink()
    return folder
