"""Lay changes over a recipe's keys, the way that an artist means them."""

import re
from contextlib import suppress
from typing import Any

from artkit.errors import ArtkitError
from artkit.fields import KINDS, kind_of
from artkit.keys.sources import Source
from artkit.keys.spelling import word_spelling
from artkit.keys.values import Millimeters, grid_size
from artkit.recipe.loading.files import Named
from artkit.recipe.schema.models import (
    MODEL_NAMES,
    ON_OBJECTS,
    LeftBehind,
    home_of,
    pair_of,
    recipe_class,
    takes,
    validate,
)
from artkit.recipe.stored.document import plain

_OF_RADII = ("kernel", "r1", "r2", "w1", "w2", "profile", "metric", "inner_edge", "density")


def overlay(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables merge, and `None` removes a key."""
    data, changes = dict(data), dict(changes)
    if {"model", "domain"} & changes.keys():
        data = _switched(data, changes)
    for rivals in recipe_class(*pair_of(data)).rivals:
        if any(changes.get(key) is not None for key in rivals):
            data = {key: item for key, item in data.items() if key in changes or key not in rivals}
    if isinstance(kernel := changes.get("kernel"), dict):
        data = _ready_for(kernel, data)
    look = changes.get("look")
    if isinstance(look, dict):  # What is asked for now beats what it would contradict.
        beaten = {"pixels": None} if look.get("width") else {}
        beaten |= {"seconds": None} if look.get("frames") else {}
        beaten |= {"colors": None} if look.get("palette") else {}
        if look.get("palette") and isinstance(data.get("tone"), dict | Source | Named):
            beaten |= {"invert": None}  # An engraving turns each palette its own way.
        beaten |= {"cut": None} if look.get("pen") not in (None, "none") else {}
        beaten |= {"pen": None} if look.get("cut") else {}
        changes["look"] = beaten | look
    solid, before = changes.get("solid"), data.get("solid")
    if isinstance(solid, dict) and isinstance(before, dict):
        if solid.get("finish") and before.get("finish") == "inlay":
            changes["solid"] = solid = {"two_color": None} | solid
        changes["solid"] = _with_its_own_size(solid, before)
    if isinstance(data.get("layers"), list) and "layers" not in changes:
        data["layers"] = [_following(layer, data, changes) for layer in data["layers"]]
    if isinstance(mark := changes.get("marks"), dict):
        changes["marks"] = _with_last_changed(data.get("marks"), mark)
    for key in [each for each in changes if re.fullmatch(r"marks\[\d{1,6}\]", each)]:
        marks, number = changes.get("marks", data.get("marks")), int(key[6:-1])
        marks = [marks] if isinstance(marks, dict) else list(marks or ())
        if not 1 <= number <= len(marks):
            raise ArtkitError(f"{key}: there are {len(marks)} marks. Add one with marks.KEY.")
        new, old = changes.pop(key), marks[number - 1]
        is_change = isinstance(new, dict) and isinstance(old, dict)
        marks[number - 1 : number] = [merge(old, new) if is_change else new] * (new is not None)
        changes["marks"] = marks
    size, start = changes.get("size"), changes.get("start")
    if isinstance(size, int) and _axes(data.get("size")) == 3:
        changes["size"] = [size] * 3
    if size is None and isinstance(start, Source | Named) and start.kind == "array":
        data.pop("size", None)
    return merge(data, changes)


def _ready_for(kernel: dict[str, Any], data: dict[str, Any]) -> dict[str, Any]:
    """For new keys of `kernel`. A file that is there stays. The first formula takes the place of
    the keys that made a kernel of radii, and of the start that suited it."""
    old = data.get("kernel")
    if "formula" in kernel and not (isinstance(old, dict) and "formula" in old):
        return {key: item for key, item in data.items() if key not in _OF_RADII}
    if old is None or isinstance(old, dict) or {"array", "image", "matrix"} & kernel.keys():
        return data
    return data | {"kernel": {old.kind if isinstance(old, Source | Named) else "matrix": old}}


def _following(layer: Any, data: dict[str, Any], changes: dict[str, Any]) -> Any:
    """A layer that stands alone, but shares the recipe's size, seed or symmetry, goes on sharing
    them. So whatever lined up still does."""
    shared: dict[str, Any] = {"size": grid_size, "seed": int, "symmetry": str}
    if not (isinstance(layer, dict) and "model" in layer and shared.keys() & changes.keys()):
        return layer
    for key, plainly in shared.items():
        with suppress(KeyError, TypeError, ValueError):  # What does not fit is refused by name.
            own, theirs = (
                keys.get(key, recipe_class(*pair_of(keys)).model_fields[key].default)
                for keys in (layer, data)
            )
            if changes[key] is not None and plainly(own) == plainly(theirs):
                layer = layer | {key: changes[key]}
    return layer


def _with_its_own_size(solid: dict[str, Any], before: dict[str, Any]) -> dict[str, Any]:
    """A file in place of a built-in shape keeps its size, and a ring of another size its band."""
    is_file = [isinstance(each.get("mesh"), Source | Named) for each in (before, solid)]
    if is_file == [False, True]:
        return dict.fromkeys(("width", "height", "inner_diameter", "shape")) | solid
    with suppress(KeyError, ValueError):  # A length that does not fit will be refused by name.
        width, old, new = map(
            Millimeters(), (before["width"], before["inner_diameter"], solid["inner_diameter"])
        )
        return {"width": round(width - old + new, 6)} | solid
    return solid


def _switched(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """With a new model or domain. An object stays an object under a new model, and the keys that no
    longer count are left behind, with a warning unless they had their defaults."""
    asked: dict[str, Any] = {key: changes[key] for key in ("model", "domain") if key in changes}
    try:
        before = pair_of(data)
    except ArtkitError:  # The change may be the one that mends it.
        return merge(data, asked)
    model = word_spelling(str(asked.get("model", before[0])), MODEL_NAMES)
    stays = model != "surface" and (before[1] in ON_OBJECTS or model == before[0])
    data = merge(data, {"model": before[0], "domain": before[1] if stays else None} | asked)
    if (after := pair_of(data)) == before:
        return data
    usual, solid = (
        plain(validate(dict(zip(("model", "domain"), before, strict=True)))),
        data.get("solid"),
    )
    given = data | {f"solid.{k}": v for k, v in solid.items()} if isinstance(solid, dict) else data
    usual |= {f"solid.{key}": item for key, item in usual["solid"].items()}
    homes = {
        key: home_of(key, after, given) or ""
        for key in given
        if takes(before, key) and not takes(after, key)
    }
    # One model's steps are no measure of another's. Keys that suit both models are all kept.
    if "steps" in given and before[0] != after[0] and (homes or before[1] in ON_OBJECTS):
        homes["steps"] = f'model = "{before[0]}", so give this model its own'
    for key, home in homes.items():
        table, _, name = key.rpartition(".")
        data = merge(data, {table: {name: None}} if table else {key: None})
        if key not in changes and _listed(given[key]) not in ([], _listed(usual.get(key))):
            data[key] = LeftBehind(home)
    return data


def _listed(value: Any) -> Any:
    return [*map(_listed, value)] if isinstance(value, tuple) else value


def _with_last_changed(marks: Any, changes: dict[str, Any]) -> list[Any]:
    """`marks.KEY` changes the last mark. A word or a logo is added after a stroke, and a stroke
    after either."""
    *earlier, last = marks if isinstance(marks, list | tuple) and marks else [marks or {}]
    art, is_art = (
        {"text", "image"} & changes.keys(),
        isinstance(last, dict) and {"text", "image"} & last.keys(),
    )
    is_stroke = not art and {"radius", "face", "balance", "feature", "stretch"} & changes.keys()
    if not isinstance(last, dict) or (last and (is_stroke if is_art else art)):
        return [*earlier, last, merge({}, changes)]
    beaten = {"image", "by"} if "text" in art else {"text", "font", "letters"} if art else set()
    beaten |= (
        {"facing", "level"} if "path" in changes else {"path"} if "facing" in changes else set()
    )
    beaten |= {"plain"} if "cells" in changes else {"cells"} if changes.get("plain") else set()
    return [*earlier, merge({key: last[key] for key in last.keys() - beaten}, changes)]


def _axes(size: Any) -> int:
    sides = size.lower().split("x") if isinstance(size, str) else size
    return len(sides) if hasattr(sides, "__len__") else 1


def _in_each_word(turns: Any, word: dict[str, Any]) -> dict[str, Any]:
    """A cycle of words stays a cycle."""
    turns = turns if isinstance(turns, list | tuple) else []
    new = [merge(n, word) if isinstance(n, dict) and "text" in n else n for n in turns]
    return {"cycle": new} if any(isinstance(n, dict) and "text" in n for n in new) else word


def merge(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, new in changes.items():
        old = merged.get(key)
        if key not in ("image", "array", "follow", "mesh", "kernel", "font"):
            if isinstance(old, Source | Named) and isinstance(new, dict):
                old = {old.kind: old}
            if isinstance(new, Source | Named) and isinstance(old, dict):
                new = {"follow" if "follow" in old and new.kind == "image" else new.kind: new}
        if isinstance(old, dict) and isinstance(new, dict) and "cycle" in old and "text" in new:
            new = _in_each_word(old["cycle"], new)
        both = isinstance(old, dict) and isinstance(new, dict) and "recipe" not in new
        # A map of another kind replaces the old one whole, and so does another recipe.
        if isinstance(old, dict) and both and KINDS.keys() & new.keys() <= {*old, kind_of(old)}:
            merged[key] = merge(old, new)
        elif new is None:
            merged.pop(key, None)
        else:
            merged[key] = merge({}, new) if isinstance(new, dict) else new
    return merged
