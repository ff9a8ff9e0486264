"""A stroke of the brush, from the page's points to what a model paints with."""

from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.mesh import eased
from artkit.keys.values import Choice, Number, Several, Whole
from artkit.models import model_of
from artkit.models.painting import Stroke, copies, grid_for
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Keys

_LIGHTEST = 0.25  # Of the radius, under a pen that barely touches.


def painted(keys: Keys, stroke: Any) -> Keys:
    """`stroke` has a `tool`, a `radius`, and `points` that each may end with the pen's pressure. On
    a tile those are in fractions of it; on an object, in millimeters as it stands."""
    recipe = recipe_of(keys)
    model = model_of(recipe)
    if not (model.painted and (brushes := model.brushes(recipe))):
        raise ArtkitError("This pattern cannot be painted. Open a flat tile, such as maze.")
    tool, axes = Choice(*brushes)(stroke["tool"]), len(recipe.grid) or 3
    point = Several(Number(-1e6, 1e6), axes, axes + 1)
    given = Several(point, 1, 10_000)(stroke["points"])
    points = np.array([(*each, 1.0)[: axes + 1] for each in given])
    points[:, -1] = _LIGHTEST + (1 - _LIGHTEST) * points[:, -1].clip(0, 1)
    if not recipe.grid:
        radius = Number(0.01, 1e5)(stroke["radius"])
        return overlay(keys, model.painted(recipe, stroke | {"points": points, "radius": radius}))
    shape = grid_for(recipe)
    step = Whole(0, 10**15)(stroke["step"]) if "step" in stroke else None
    radii = Number(0.004, 0.5)(stroke["radius"]) * min(shape) * points[:, 2]
    cover, ways = np.zeros(shape, np.float32), np.zeros(shape, np.complex64)
    for copy in copies(points[:, :2].clip(-99, 99), getattr(recipe, "symmetry", "p1")):
        _stamp(cover, ways, copy * shape[::-1], np.maximum(radii, 1))
    return overlay(keys, model.painted(recipe, Stroke(tool, cover, ways, step)))


def _stamp(cover: np.ndarray, ways: np.ndarray, points: np.ndarray, radii: np.ndarray) -> None:
    """Soft dabs along a line of (x, y) in cells. They wrap across the seams."""
    path = points[:, 0] + 1j * points[:, 1]
    along = np.append(0, np.cumsum(np.abs(np.diff(path))))
    at_dabs = np.linspace(0, along[-1], min(int(5 * along[-1] / radii.min()) + 1, 2000))
    dabs, radii = np.interp(at_dabs, along, path), np.interp(at_dabs, along, radii)
    headings = np.gradient(dabs) ** 2 if len(dabs) > 1 else np.zeros(1)
    for dab, radius, heading in zip(dabs, radii, headings, strict=True):
        rows, columns = (
            np.arange(int(at - radius), int(at + radius) + 1)[:side]
            for at, side in zip((dab.imag, dab.real), cover.shape, strict=True)
        )
        away = np.hypot(rows[:, None] + 0.5 - dab.imag, columns + 0.5 - dab.real) / radius
        soft = eased((1 - away) / 0.55)
        window = np.ix_(rows % len(cover), columns % cover.shape[1])
        cover[window] = np.maximum(cover[window], soft)
        ways[window] += soft * heading
