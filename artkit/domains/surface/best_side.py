"""The side from which an object's words and pictures are best seen."""

from collections.abc import Callable

import numpy as np

from artkit.domains.surface.marks import Marks
from artkit.fields.places import OnObject
from artkit.recipe.schema.objects import ObjectRecipe


def best_side(
    recipe: ObjectRecipe, marks: Marks | None, places: Callable[[], OnObject]
) -> tuple[float, float] | None:
    """As an azimuth and an elevation: for its first word, or else its first picture."""
    placed = [n for n in recipe.maps().values() if n.is_projected and n.project != "uv"]
    if marks and marks.stamps:
        [way], aside = marks.stamps[0].chart.on_surface(np.zeros((1, 2)))[1], (9, 20)
    elif placed:
        from artkit.fields.projections import facing_of

        first = min(placed, key=lambda each: (each.only_angles, each.tiles))
        way, aside = facing_of(first, places()), (4, 12)
    else:
        return None
    if way[2] < -0.9:  # As when it is turned over sideways, which is how a word there reads.
        return 180.0 - aside[0], -60.0
    azimuth = np.degrees(np.arctan2(way[0], -way[1])) if abs(way[2]) < 0.9 else 0
    elevation = np.clip(0.6 * np.degrees(np.arcsin(way[2])) + aside[1], 8, 60)
    return float(azimuth + aside[0]), float(elevation)
