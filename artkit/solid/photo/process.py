"""Runs `tracer.py` as a child, so that it stops at once, and a driver's crash is only a retry."""

import pickle
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.machine import threads

# Mitsuba's variants, the quickest first, each with its samples to a pixel. The last runs anywhere.
# Its LLVM variants are left out: they need a system library, and abort with some versions of it.
SAMPLES = {"cuda_ad_rgb": 64, "metal_ad_rgb": 64, "scalar_rgb": 9}


def has_mitsuba() -> bool:
    return bool(find_spec("mitsuba") and find_spec("mitsuba_oidn"))


def require_mitsuba() -> None:
    if not has_mitsuba():
        raise ArtkitError(
            "look.photo: this needs the extra artkit[photo]. In artkit's folder, run: "
            'pip install ".[photo]"'
        )


class Tracer:
    """`samples` stands in for those of the variant."""

    def __init__(self, samples: int | None = None) -> None:
        require_mitsuba()
        self._variants = [*SAMPLES]
        self._samples, self._lock, self._child = samples, threading.Lock(), ExitStack()
        self.variant = ""
        weakref.finalize(self, self._child.close)

    def trace(self, job: dict[str, Any], tell: Callable[[float], None]) -> np.ndarray:
        with self._lock:
            try:
                return self._trace(job, tell)
            except BaseException:
                self._child.close()
                self.variant = ""
                raise

    def _trace(self, job: dict[str, Any], tell: Callable[[float], None]) -> np.ndarray:
        while True:
            try:
                self.variant = self.variant or self._started()
                count = self._samples or SAMPLES[self.variant]
                pickle.dump(job | {"samples": count}, self._jobs)
                self._jobs.flush()
                while not isinstance(answer := pickle.load(self._answers), np.ndarray):
                    tell(answer)
                return answer
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                self._said.seek(0)
                lines = self._said.read().decode(errors="replace").strip().splitlines()
                if self.variant in ("", self._variants[-1]):
                    raise ArtkitError(
                        f"look.photo: Mitsuba stopped ({lines[-1][:200] if lines else 'no reason'})"
                        ". It may have run out of memory: lower look.pixels."
                    ) from error
                self._variants = self._variants[self._variants.index(self.variant) + 1 :]
                self._child.close()
                self.variant = ""

    def _started(self) -> str:
        program = [sys.executable, "-P", str(Path(__file__).with_name("tracer.py"))]
        self._said = self._child.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        child = subprocess.Popen(
            [*program, str(threads()), *self._variants],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._said,
        )  # fmt: skip
        self._child.callback(_stop, child)
        assert child.stdin is not None
        assert child.stdout is not None
        self._jobs, self._answers = child.stdin, child.stdout
        return str(pickle.load(self._answers))


def _stop(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    with suppress(OSError), child:
        pass
