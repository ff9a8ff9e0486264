"""Put off the modules that a library imports in case it should need them."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from types import ModuleType
from typing import Any


@contextmanager
def put_off(*names: str) -> Iterator[None]:
    """While it lasts, a stand-in is imported for each of these, and a package's parts load without
    it. Whoever uses a stand-in, then or later, is passed on to the real module."""
    with ExitStack() as stack:
        for name in names:
            # Finding a module imports its package, which may import the module.
            if name not in sys.modules and (spec := find_spec(name)) and name not in sys.modules:
                stand_in = sys.modules[name] = _StandIn(name)
                stand_in.__spec__, stand_in.__file__ = spec, spec.origin
                stand_in.__path__ = spec.submodule_search_locations or []
                package, _, last = name.rpartition(".")
                if package:
                    setattr(sys.modules[package], last, stand_in)
                stack.callback(_step_down, stand_in)
        yield


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        _step_down(self)
        return getattr(importlib.import_module(self.__name__), name)


def _step_down(stand_in: _StandIn) -> None:
    if sys.modules.get(stand_in.__name__) is stand_in:
        del sys.modules[stand_in.__name__]
        package, _, last = stand_in.__name__.rpartition(".")
        if package:
            delattr(sys.modules[package], last)
