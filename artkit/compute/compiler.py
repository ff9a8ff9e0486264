"""Loading Taichi, or its fork Quadrants, and deciding whether this process may run kernels."""

import io
import os
import sys
import tempfile
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

_FIXES = {
    "linux": "Install the system package libx11-6.",
    "win32": "Install Microsoft's Visual C++ Redistributable.",
}
# Why the compiler of kernels did not load, and the fix, once that is known.
compiler_trouble: list[str] = []


@dataclass
class Started:
    """The process in which artkit last started Taichi, and the cache folder that it named."""

    process: int = 0
    cache: str | None = None


STARTED = Started()


@cache
def compiler() -> str | None:
    """The name of the module that compiles our kernels, if one is installed."""
    return next((name for name in ("taichi", "quadrants") if find_spec(name)), None)


@cache
def load_compiler() -> Any:
    """Import that module, quietly and offline."""
    os.environ["TI_SKIP_VERSION_CHECK"] = "ON"  # Otherwise ti.init posts a machine id to a server.
    os.environ["TI_ENABLE_PYBUF"] = os.environ["QD_ENABLE_PYBUF"] = "0"  # It announces itself.
    os.environ["ENABLE_TAICHI_HEADER_PRINT"] = os.environ["ENABLE_QUADRANTS_HEADER_PRINT"] = "0"
    if os.name == "posix":
        os.environ.setdefault("HOME", tempfile.gettempdir())  # Start-up asserts without one.
    # Taichi prints its own advice as it fails.
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return import_module(compiler() or "taichi")


def is_the_hosts() -> bool:
    """Whether the program that imports artkit has started Taichi for itself. Taichi runs once in a
    process, so to start it with our settings would destroy that program's fields."""
    settings = getattr(sys.modules.get(compiler() or ""), "cfg", None)
    return settings is not None and settings.offline_cache_file_path != STARTED.cache


def why_blocked() -> str:
    """Why kernels must not run in this process, though they could on this machine."""
    if STARTED.process not in (0, os.getpid()):
        return "this process was forked after Taichi had started"  # They would hang.
    return "this program has started Taichi for itself" if is_the_hosts() else ""


def can_compile() -> bool:
    """Whether kernels can run in this process."""
    if not compiler() or compiler_trouble or why_blocked():
        return False
    try:
        load_compiler()
    except Exception as error:  # Installed, but something that it links to is missing or wrong.
        cause = " ".join(str(error).split())[:120]
        compiler_trouble.append(
            f"{compiler()} did not load ({cause}), so the slower FFT runs instead. "
            f"{_FIXES.get(sys.platform, 'Install it again.')}"
        )
        return False
    return True
