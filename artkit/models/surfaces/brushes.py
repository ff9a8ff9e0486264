"""The studio's brushes on an object. Each stroke becomes a mark."""

from typing import Any

import numpy as np

from artkit.domains.objects import OwnObject, scale_of
from artkit.domains.surface.cells import find_cells
from artkit.domains.surface.marks.strokes import face_groups
from artkit.errors import ArtkitError
from artkit.models.model import Keys
from artkit.models.steering import fields_of
from artkit.recipe.schema.objects import ObjectRecipe
from artkit.recipe.schema.solid import Solid

_JUMP = 2.5  # In radii. A stroke that moves further has left one part of the object for another.


def _marks(recipe: ObjectRecipe) -> list[Keys]:
    return [mark.model_dump(exclude_none=True, warnings=False) for mark in recipe.marks]


def _sets(recipe: ObjectRecipe, brush: str) -> Keys:
    least, most = recipe.span("feature")
    settings: dict[str, Keys] = {
        "spots": {"balance": 1.45, "stretch": 1},
        "stripes": {"balance": 1},
        "larger": {"feature": round(min(1.6 * most, 3.9 * least), 2)},
        "finer": {"feature": round(max(0.62 * least, 0.26 * most), 2)},
        "flow": {"balance": 1, "stretch": 2.5},
        "restore": {"plain": False},
    }
    return settings.get(brush, {"plain": True})


def painted(recipe: ObjectRecipe, stroke: dict[str, Any]) -> Keys:
    """`fill` covers a face `with` another brush, and `word` places the last word or logo, as
    wide as two brushes."""
    own, marks, brush = find_cells(fields_of(recipe)).sites.own, _marks(recipe), stroke["tool"]
    places, shares = stroke["points"][:, :3], stroke["points"][:, 3].round(2)
    digits = 2 + int(
        np.ceil(np.log10(np.abs(own.to_here(np.ones(3)) - own.to_here(np.zeros(3))).max()))
    )
    points = own.to_file(places).round(digits)
    if brush == "word":
        stamps = [n for n, mark in enumerate(recipe.marks) if mark.is_stamp]
        if not stamps:
            raise ArtkitError("There is no word to place. Type one under Words first.")
        word = {k: v for k, v in marks.pop(stamps[-1]).items() if k not in ("facing", "level")}
        return {
            "marks": [
                *marks,
                word | {"path": points[-1].tolist(), "width": round(4 * stroke["radius"], 1)},
            ]
        }
    if brush == "fill":
        face = {
            "face": points[0].tolist(),
            "bend": _bend(own, places[:1], recipe.span("feature")[1]),
        }
        return {"marks": [*marks, face | _sets(recipe, str(stroke.get("with")))]}
    radius, points = round(stroke["radius"], 2), np.column_stack([points, shares])
    jumps = np.flatnonzero(np.linalg.norm(np.diff(places, axis=0), axis=1) > _JUMP * radius) + 1
    paths = np.split(points if (shares < 1).any() else points[:, :3], jumps)
    added = [{"path": path.tolist(), "radius": radius} | _sets(recipe, brush) for path in paths]
    return {"marks": marks + added}


def _bend(own: OwnObject, place: np.ndarray, feature: float) -> float:
    """The least at which the face there is worth filling, so that a knurl counts as one."""
    [face] = own.near.nearly_closest(place)[1]
    for bend in (30, 50, 70, 85):
        groups = face_groups(own.mesh, bend)
        if own.mesh.sizes[groups == groups[face]].sum() > 4 * feature**2:
            return bend
    return 30


def lettered(recipe: ObjectRecipe, words: str) -> Keys:
    marks = _marks(recipe)
    last = max((n for n, mark in enumerate(marks) if "text" in mark), default=len(marks))
    marks[last : last + 1] = [(marks[last : last + 1] or [{}])[0] | {"text": words}] * bool(words)
    return {"marks": marks}


def following(recipe: ObjectRecipe, key: str, value: Any) -> Keys:
    """A turn keeps the object's size, and a new size takes the marks along."""
    changes: Keys = {}
    if key in ("solid.width", "solid.unit", "solid.up"):
        name, solid = key.removeprefix("solid."), recipe.solid
        solid = solid.model_copy(update={name: getattr(Solid.model_validate({name: value}), name)})
        if name == "unit":
            changes["solid"], solid = {"width": None}, solid.model_copy(update={"width": None})
        times, scaled = scale_of(solid) / scale_of(recipe.solid), ["radius", "width", "level"]
        if name == "up":
            return {"solid": {"width": round(solid.width / times, 2)}} if solid.width else {}
    elif key in ("balance", "feature") and hasattr(recipe, key) and isinstance(value, int | float):
        times, scaled = value / float(np.mean(recipe.span(key))), [key]
    else:
        return {}
    marks = _marks(recipe)
    for table, mark in zip(marks, recipe.marks, strict=True):
        table |= {n: round(getattr(mark, n) * times, 3) for n in scaled if getattr(mark, n)}
        if "balance" in table:
            table["balance"] = min(max(table["balance"], 0.2), 5)
    return changes | ({"marks": marks} if marks else {})
