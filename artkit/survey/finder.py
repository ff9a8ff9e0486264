"""Look up parameters that give a class of structure."""

from typing import Any

import numpy as np

from artkit.analysis.structure import CLASSES
from artkit.errors import ArtkitError, suggest
from artkit.survey.results import Results

_NAMES = {name: (name,) for name in CLASSES[1:-1]} | {
    "spheres": ("dc-spheres", "uc-spheres"),
    "pipes": ("dc-pipes", "uc-pipes"),
    "sheets": ("areas",),
}


def find(results: Results, word: str, count: int) -> list[dict[str, Any]]:
    """Clear cases if there are any, spread from the finest structure to the coarsest."""
    wanted = _NAMES.get(word.strip().lower().replace(" ", "-").replace("_", "-"))
    if wanted is None:
        raise ArtkitError(f"{word}: there is no such class. {suggest(word, _NAMES)}")
    figures = results.figures
    if "structure" not in figures:
        raise ArtkitError(f"{results.request.name}: this sweep has no volumes. Sweep a 3D recipe.")
    matches = np.isin(figures["structure"], [CLASSES.index(name) for name in wanted])
    share = figures["evidence.share"]
    clear = matches & (figures["evidence.mixed"] + figures["evidence.borderline"] == 0)
    clear &= np.minimum(share, 1 - share) > 0.03  # More than a few specks.
    points = np.flatnonzero(clear if clear.any() else matches)
    points = points[np.argsort(-figures["evidence.area"].flat[points], kind="stable")]
    picks = np.unique(np.linspace(0, len(points) - 1, min(count, len(points))).round().astype(int))
    found = []
    for number in points[picks]:
        places = tuple(map(int, np.unravel_index(number, share.shape)))
        point = results.point(places)
        kind = CLASSES[int(figures["structure"][places])]
        entry = {"structure": kind, "share": round(float(share[places]), 4), "values": point}
        found.append(entry | {"command": results.command(point)})
    return found
