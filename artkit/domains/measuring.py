"""Learn what a recipe's formulas and functions come to on its object."""

from functools import cached_property

import numpy as np

from artkit.domains.objects import OwnObject, own_object
from artkit.fields.formula import FormulaMap
from artkit.fields.places import Grid, Places
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import with_measures

_MEASURED, _STORED = 31, 72  # Samples along the longest side: to measure, and to keep a function.


class _Samples(Places):
    """Points of an object, in an array of any shape."""

    wraps = False

    def __init__(self, own: OwnObject, points: np.ndarray, is_form: bool) -> None:
        self._own, self._points, self._is_form = own, points, is_form

    @property
    def sides(self) -> tuple[float, ...]:
        return tuple(np.ptp(self._own.mesh.bounds, axis=0).tolist())

    @property
    def axes(self) -> list[np.ndarray]:
        return list(np.moveaxis((self._points - self._own.mesh.bounds[0]) / self.sides, -1, 0))

    @cached_property
    def depths(self) -> np.ndarray:  # type: ignore[override]
        if not self._is_form:
            return np.zeros(1)
        points, near = self._points.reshape(-1, 3), self._own.near
        depths = near.closest(points)[0] * (near.winding(points) > 0.5)
        return np.asarray(depths / max(depths.max(), 1e-9)).reshape(self._points.shape[:-1])


def measured(recipe: Recipe) -> Recipe:
    """With the extremes of its formulas known and checked, and its functions as arrays. On a grid,
    loading has seen to that."""
    formulas = [each for each in recipe.maps().values() if isinstance(each, FormulaMap)]
    if recipe.on_grid or not formulas:
        return recipe
    own, is_form = own_object(recipe.what_grows().solid), recipe.domain == "interior"
    mesh = own.mesh

    def lattice(longest: int) -> np.ndarray:
        sides = np.ptp(mesh.bounds, axis=0)
        counts = np.rint(longest * sides / sides.max()).astype(int).clip(2)
        axes = np.broadcast_arrays(*Grid(tuple(counts.tolist())).axes)
        return np.asarray(mesh.bounds[0] + np.stack(axes, axis=-1) * sides)

    # Stored cells depend on these points, so nothing about them is left to chance.
    around = lattice(_MEASURED).reshape(-1, 3)
    points = np.concatenate([mesh.vertices[:, :3], own.near.closest(around)[2]])
    if is_form:
        points = np.concatenate([points, around[own.near.winding(around) > 0.5]])
    box = None if all(each.typed for each in formulas) else _Samples(own, lattice(_STORED), is_form)
    keys = recipe.model_dump(exclude_none=True, warnings=False)
    found = with_measures(recipe, keys, _Samples(own, points, is_form), box)
    return found.with_provenance(recipe.provenance)
