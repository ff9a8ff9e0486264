"""How a sweep is laid out as maps, and what it adds up to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from artkit.analysis.predictors import score
from artkit.errors import ArtkitError, suggest
from artkit.survey.results import Results

# Blues for the on cells as the figure, and warm colors for the off cells.
_COLORS = {
    "uc-all": "#ece8df",
    "dc-spheres": "#8cc5e3",
    "dc-pipes": "#1a6fb0",
    "areas": "#3faa6b",
    "uc-pipes": "#d9541e",
    "uc-spheres": "#f5c242",
    "dc-all": "#3a3a42",
}
_OTHER_COLORS = ("#ece8df", "#8cc5e3", "#1a6fb0", "#3faa6b", "#d9541e", "#3a3a42", "#f5c242")
_FIRST_CHOICES = ("structure", "stripes.orientation", "motif")


@dataclass(frozen=True)
class Atlas:
    """`across` and `up` index the keys that make a map's axes; the others get sliders."""

    results: Results
    figure: str
    across: int
    up: int | None

    @property
    def sliders(self) -> list[int]:
        return [i for i in range(len(self.results.keys)) if i not in (self.across, self.up)]

    def colors(self, figure: str) -> list[str]:
        words = self.results.words[figure]
        return [_COLORS.get(word, _OTHER_COLORS[i % 7]) for i, word in enumerate(words)]

    def balance_line(self) -> list[list[float]]:
        """Where r1 = r2 / 2^(1/3), the ring's volume equals the ball's: as places on the map."""
        keys = self.results.keys
        if "structure" not in self.results.figures or self.up is None:
            return []
        r2, r1 = (self.numbers(index) for index in (self.across, self.up))
        if (keys[self.across], keys[self.up]) != ("r2", "r1") or r1 is None or r2 is None:
            return []
        order = np.argsort(r1)
        places = np.interp(r2 / 2 ** (1 / 3), r1[order], order, np.nan, np.nan)
        return [[x, round(float(y), 3)] for x, y in enumerate(places) if np.isfinite(y)]

    def numbers(self, index: int) -> np.ndarray | None:
        values = self.results.request.space.axes[index].values
        return np.array(values, float) if all(isinstance(v, int | float) for v in values) else None

    def summary(self) -> dict[str, Any]:
        figures, words = self.results.figures, self.results.words
        values = figures[self.figure]
        found: dict[str, Any] = {
            "points": int(np.isfinite(figures["steps"]).sum()),
            "figure": self.figure,
        }
        if self.figure in words:
            found["counts"] = {
                w: int((values == i).sum()) for i, w in enumerate(words[self.figure])
            }
        else:
            found["range"] = [float(np.nanmin(values)), float(np.nanmax(values))]
        if "structure" in figures:
            r1 = np.zeros(values.shape)
            if "r1" in self.results.keys:
                index = self.results.keys.index("r1")
                if (radii := self.numbers(index)) is not None:
                    np.moveaxis(r1, index, -1)[...] = radii
            found["predictor_errors"] = score(
                figures["evidence.share"].ravel(), r1.ravel(), figures["structure"].ravel()
            )
            found["labels"] = "computed by artkit's classifier; they are not the paper's"
        return found


def make_atlas(results: Results, figure: str | None) -> Atlas:
    figure = figure or next(name for name in (*_FIRST_CHOICES, "steps") if name in results.figures)
    endings = [name for name in results.figures if name.endswith(f".{figure}")]
    if figure not in results.figures and not endings:
        raise ArtkitError(
            f"--figure: {figure} is not in this sweep. {suggest(figure, results.figures)}"
        )
    figure = figure if figure in results.figures else endings[0]
    keys, shape = results.keys, results.request.space.shape
    if "r1" in keys and "r2" in keys:
        return Atlas(results, figure, keys.index("r2"), keys.index("r1"))
    across, *others = sorted(range(len(keys)), key=lambda index: shape[index] == 1)
    return Atlas(results, figure, across, others[0] if others else None)
