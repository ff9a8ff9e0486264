"""What a kernel should grow, beside what it did."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from artkit import models
from artkit.analysis.waves import Waves, measure
from artkit.errors import ArtkitError, figure, listed
from artkit.growth import Growth, Progress
from artkit.kernels.spectrum import Prediction, predict
from artkit.recipe.schema.base import Recipe


@dataclass(frozen=True, eq=False)
class Study:
    """`weights` are as the rule uses them, with a `title`. `predicted` is None if they lack a
    positive or a negative part. `living` is the range of `balance` that grows a pattern."""

    recipe: Recipe
    weights: np.ndarray
    title: str
    predicted: Prediction | None
    growth: Growth
    measured: Waves
    living: tuple[float, float] | None

    @property
    def balance(self) -> float | None:
        plus, minus = self.weights.clip(0).sum(), -self.weights.clip(max=0).sum()
        return round(float(minus / plus), 2) if plus else None

    def as_dict(self) -> dict[str, Any]:
        def waves(found: Prediction | Waves | None) -> dict[str, Any]:
            ways = list(found.directions) if found else []
            length = found and found.wavelength
            return {
                "wavelength": length,
                "direction": ways[0] if ways else None,
                "directions": ways,
            }

        return {
            "reach": self.reach,
            "balance": self.balance,
            "living_balance": self.living and list(self.living),
            "predicted": waves(self.predicted) | {"rival": self.predicted and self.predicted.rival},
            "measured": waves(self.measured) | {"share": round(float(self.growth.cells.mean()), 4)},
            "warnings": list(self.growth.warnings),
        }

    @property
    def reach(self) -> int:
        away = np.argwhere(self.weights) - np.array(self.weights.shape) // 2
        return round(float(np.linalg.norm(away, axis=1).max(initial=0)))

    def lines(self) -> list[str]:
        predicted, share = "nothing, since it lacks a positive or a negative part", ""
        if self.predicted:
            predicted, rival = self._in_words(self.predicted), self.predicted.rival
            predicted += f"; a second peak, at {figure(rival)}, may show too" if rival else ""
        if self.measured.wavelength:
            share = f"{self._in_words(self.measured)}; {self.growth.cells.mean():.0%} on"
        lives = "No balance lives."
        if self.living:
            least, most = self.living
            further = " and beyond" * (most > 4.5)
            lives = f"It lives from {least:g}, with holes, to {most:g}{further}, with spots."
        balance = "" if self.balance is None else f"Its balance is {self.balance:g}. "
        return [
            f"Predicted: {predicted}.",
            f"Measured: {share or 'nothing, since it is blank'}.",
            f"It reaches {self.reach} cells. {balance}{lives}",
        ]

    def _in_words(self, waves: Prediction | Waves) -> str:
        ways = listed(f"{each:g}" for each in waves.directions)
        way = f"with stripes at {ways} degrees" if ways else "in no one direction"
        way += " within a layer" * (self.weights.ndim == 3)
        return f"a wavelength of {figure(waves.wavelength or 0)} cells, {way}"


def weights_of(recipe: Recipe, name: str) -> tuple[np.ndarray, str]:
    """With a line about them. `name` is what asked, for an error."""
    if (kernel := models.model_of(recipe).kernel) is None:
        fix = "Leave it out." if name[0] == "-" else "Use a tile or a volume of Young's."
        what = f"the {recipe.model} model" if recipe.grid else f"a pattern's {recipe.domain}"
        raise ArtkitError(f"{name}: {what} has no kernel to draw. {fix}")
    return kernel(recipe)


def study(recipe: Recipe, device: str, progress: Progress) -> Study:
    weights, title = weights_of(recipe, "kernel")
    plus, minus = weights.clip(0), -weights.clip(max=0)
    predicted = None
    if plus.any() and minus.any():
        predicted = predict(plus / plus.sum() - minus / minus.sum())
    growth = models.grow(recipe, device, progress)
    progress("Trying balances", 0, None)
    living = models.model_of(recipe).living["balance"](recipe) if predicted else None
    return Study(recipe, weights, title, predicted, growth, measure(growth.cells), living)
