"""The values of a Young recipe's keys at each cell."""

from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from artkit.models.grids import grid_of
from artkit.recipe.schema.maps import ArrayMap, Map, sample
from artkit.recipe.schema.young import YoungRecipe

_DEFAULTS = {"density": 0.15, "balance": 1.0, "scale": 1.0, "stretch": 1.0, "tone": 0.5}


@dataclass(frozen=True)
class Maps:
    recipe: YoungRecipe
    device: str = "cpu"

    @property
    def period(self) -> float:
        """About how many cells it is from one stripe to the next, before any map of `scale`."""
        recipe = self.recipe
        radii = fmean(np.atleast_1d(recipe.r1)) + fmean(np.atleast_1d(recipe.r2))
        return radii * (1 if isinstance(recipe.scale, Map) else recipe.scale)

    def values(self, key: str, default: float | None = None) -> np.ndarray:
        default = _DEFAULTS.get(key, 0.0) if default is None else default
        grid = grid_of(self.recipe, key, default, self.device)
        grid = replace(grid, period=self.period, beside=self._beside)
        return sample(getattr(self.recipe, key), grid)

    def dark(self, key: str) -> np.ndarray:
        """The on cells of a `start` or a `mask`."""
        values = self.values(key)
        return values != 0 if isinstance(getattr(self.recipe, key), ArrayMap) else values > 0.5

    def _beside(self, key: str) -> np.ndarray | None:
        if getattr(self.recipe, key) is None:
            return None
        if key == "threshold":
            values = self.values(key)
            return np.asarray(values < (values.min() + values.max()) / 2, np.float32)
        return self.dark(key).astype(np.float32) if key == "mask" else self.values(key)
