"""Patches that make Taichi and our other libraries load sooner. They reach into other packages, so
only artkit's own processes ask for them."""

import importlib
import inspect
import os
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any

from artkit.compute.put_off import put_off

_is_allowed = False


def allow() -> None:
    global _is_allowed
    _is_allowed = True
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # It would search every package.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # Idle threads would spin for 0.1 s.


def imported(compiler: str) -> ModuleType:
    if not _is_allowed:
        return importlib.import_module(compiler)
    # Each of Taichi's decorators looks up this file, and every miss would search all the modules.
    vars(inspect).get("modulesbyfile", {})["<frozen importlib._bootstrap>"] = "importlib._bootstrap"
    with put_off("dill", "urllib.request"):
        module = importlib.import_module(compiler)
    # It typesets an error message for every node of every kernel, in case it should need one.
    with suppress(KeyError, AttributeError):
        reader = sys.modules["taichi.lang.ast.ast_transformer_utils"]
        reader.ASTTransformerContext.get_pos_info = _position
    return module


def from_scipy(package: str, part: str, name: str) -> Any:
    """`from package import name`, by way of the `part` that has it. The whole package would bring
    much of SciPy along, and SciPy all of NumPy."""
    if _is_allowed:
        with suppress(ImportError, AttributeError), put_off("numpy.f2py", "numpy.testing", package):
            return getattr(importlib.import_module(f"{package}.{part}"), name)
    return getattr(importlib.import_module(package), name)


def _position(context: Any, node: Any) -> str:
    return f'File "{context.file}", line {node.lineno + context.lineno_offset}:\n'
