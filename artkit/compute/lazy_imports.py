"""Put off the modules that our libraries import in case they should need them."""

import importlib
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# With the names that can be had from one part of a package, without loading the rest.
PUT_OFF: dict[str, dict[str, str]] = {
    "dill": {},
    "importlib.metadata": {},
    "numpy.f2py": {},
    "numpy.polynomial": {},
    "numpy.testing": {},
    "scipy.sparse.csgraph": {"connected_components": "_traversal", "dijkstra": "_shortest_path"},
    "scipy.spatial": {"KDTree": "_kdtree"},
    "urllib.request": {},
}


class Finder:
    """For `sys.meta_path`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in PUT_OFF else None
        if spec and spec.origin and type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """A module's code runs when one of its names is first missed."""

    def exec_module(self, module: ModuleType) -> None:
        run, names, lock, started = super().exec_module, vars(module), threading.RLock(), False

        def missed(name: str) -> Any:
            nonlocal started
            if part := PUT_OFF[self.name].get(name):
                with suppress(ImportError, AttributeError):  # Another version may have moved it.
                    return getattr(importlib.import_module(f"{self.name}.{part}"), name)
            with lock:
                if not started:
                    started = True
                    run(module)
                    if names.get("__getattr__") is missed:
                        del names["__getattr__"]
            if name in names or names.get("__getattr__") is not missed:
                return getattr(module, name)
            raise AttributeError(f"module '{self.name}' has no attribute '{name}'")

        names["__getattr__"] = missed


def install() -> None:
    if Finder not in sys.meta_path:
        sys.meta_path.insert(0, Finder)
