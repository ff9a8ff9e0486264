"""Turing-pattern art and fabrication: a recipe grows a pattern, and a pattern becomes a picture
or a solid."""

import importlib
from typing import TYPE_CHECKING, Any

from artkit.errors import ArtkitError
from artkit.version import __version__ as __version__

if TYPE_CHECKING:
    from artkit.pattern import Pattern, grow, growing
    from artkit.recipe.loading.load import load
    from artkit.recipe.schema.base import Recipe
    from artkit.report import Report

__all__ = ["ArtkitError", "Pattern", "Recipe", "Report", "grow", "growing", "load"]

# Loaded on first use, so that `artkit --help` need not wait for NumPy.
_HOMES = {
    "Pattern": "pattern",
    "grow": "pattern",
    "growing": "pattern",
    "Recipe": "recipe.schema.base",
    "load": "recipe.loading.load",
    "Report": "report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'artkit' has no attribute '{name}'")
    return getattr(importlib.import_module(f"artkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
