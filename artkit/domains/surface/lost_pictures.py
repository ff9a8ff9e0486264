"""Warnings about the pictures and words in maps that do not show on an object as was asked."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from artkit.domains.surface.cells import Cells
from artkit.errors import figure
from artkit.fields import ImageMap, Text
from artkit.fields.evaluator import Fields
from artkit.fields.places import OnObject
from artkit.recipe.schema.objects import ObjectRecipe

_MOST_HIDDEN = 0.6  # Of a picture's ink.
_LEAST = 1.5  # Squares that are one feature wide.


def lost_pictures(fields: Fields[ObjectRecipe], cells: Cells) -> Iterator[str]:
    for name, value in fields.recipe.maps().items():
        if not isinstance(value, ImageMap | Text) or value.project == "uv":
            continue
        key = fields.key_named(name)
        ink = np.abs(fields.values(name) - value.beyond(key.default))
        is_inked = ink > 0.1 * abs(value.black - value.white)
        area, feature = float(cells.areas[is_inked].sum()), float(cells.features.min())
        if cells.areas[is_inked & cells.sites.plain].sum() > _MOST_HIDDEN * area:
            fix = "Set plain.foot=false" if value.facing == "down" else "Change [plain]"
            yield f"{name}: most of it lies on a plain part, and cannot show. {fix}, or move it."
        elif area < _LEAST * feature**2 and name != "start":
            yield (
                f"{name}: it covers only {figure(area, 2)} mm2, too little for features of "
                f"{feature:g} mm. Try another {name}.project, {name}.facing or {name}.size."
            )
        elif value.size:
            from artkit.fields.projections import projection_of

            girth = projection_of(value, cast(OnObject, fields.places), key).girth
            if 0 < girth < value.size:
                yield f"{name}.size: it was cut to {figure(girth)} mm, once round the object."
