"""Lay changes over a recipe's keys, the way that an artist means them."""

from typing import Any

import numpy as np

from artkit.recipe.schema.models import recipe_class
from artkit.recipe.schema.sources import Source

_MAP_KINDS = {"image", "array", "gradient", "regions"}


def overlay(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables merge, and `None` removes a key. Both sides are as `read` gives them."""
    data, changes = dict(data), dict(changes)
    for rivals in recipe_class(changes.get("model") or data.get("model", "young")).rivals:
        if any(changes.get(key) is not None for key in rivals):
            data = {key: item for key, item in data.items() if key in changes or key not in rivals}
    look = changes.get("look")
    if isinstance(look, dict):  # What is asked for now beats what it would contradict.
        beaten = {"pixels": None} if look.get("width") else {}
        beaten |= {"colors": None} if look.get("palette") else {}
        beaten |= {"cut": None} if look.get("pen") not in (None, "none") else {}
        beaten |= {"pen": None} if look.get("cut") else {}
        changes["look"] = beaten | look
    size, start = changes.get("size"), changes.get("start")
    if isinstance(size, int) and np.size(_sides(data.get("size"))) == 3:
        changes["size"] = [size] * 3
    if size is None and isinstance(start, Source) and start.kind == "array":
        data.pop("size", None)
    return merge(data, changes)


def _sides(size: Any) -> Any:
    return size.lower().split("x") if isinstance(size, str) else size


def merge(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, new in changes.items():
        old = merged.get(key)
        if key not in ("image", "array", "mesh", "kernel"):
            if isinstance(old, Source) and isinstance(new, dict):
                old = {old.kind: old}
            if isinstance(new, Source) and isinstance(old, dict):
                new = {new.kind: new}
        both = isinstance(old, dict) and isinstance(new, dict)
        # A map of another kind replaces the old one whole.
        if isinstance(old, dict) and both and _MAP_KINDS & new.keys() <= old.keys():
            merged[key] = merge(old, new)
        elif new is None:
            merged.pop(key, None)
        else:
            merged[key] = merge({}, new) if isinstance(new, dict) else new
    return merged
