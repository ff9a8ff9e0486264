"""The artist's own mesh as a solid: upright, in millimeters, and mended."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from manifold3d import Manifold

from artkit.errors import ArtkitError
from artkit.geometry.mending import Mended, mend
from artkit.recipe.schema.solid import UNITS, Solid
from artkit.recipe.schema.sources import Source

_PLAUSIBLE = (10, 1000)  # Millimeters along the longest side.
# The turn, in degrees about x, y and z, that brings each axis to the top.
_TURNS = {
    "z": (0, 0, 0),
    "-z": (180, 0, 0),
    "y": (90, 0, 0),
    "-y": (-90, 0, 0),
    "x": (0, -90, 0),
    "-x": (0, 90, 0),
}


@dataclass(frozen=True, eq=False)
class OwnObject:
    """`solid` has the corner of its bounding box at the origin."""

    solid: Manifold
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@lru_cache(maxsize=1)
def _mended(source: Source, name: str) -> Mended:
    try:
        return mend(source.data, name)
    except ArtkitError as error:
        raise ArtkitError(f"solid.mesh: {error}") from error


def _built_in(name: str, keys: Solid) -> OwnObject:
    from artkit.geometry.turned import turned

    solid = turned(name)
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    upward = keys.height and keys.height / (high - low)[2]
    across = keys.width / (high - low)[0] if keys.width else upward or 1
    return OwnObject(solid.translate(tuple(-low)).scale((across, across, upward or across)), (), ())


def own_object(keys: Solid) -> OwnObject:
    source = keys.mesh
    if not isinstance(source, Source):
        return _built_in(source or "sphere", keys)
    mended = _mended(source, source.name)
    solid = mended.solid.rotate(_TURNS[keys.up or source.about.get("up", "z")])
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    unit = keys.unit or source.about.get("unit", "mm")
    scale = keys.width / (high - low)[0] if keys.width else UNITS[unit]
    longest, warnings = float((high - low).max()) * scale, []
    if not (keys.width or keys.unit or _PLAUSIBLE[0] <= longest <= _PLAUSIBLE[1]):
        sizes = {other: longest / scale * UNITS[other] for other in ("mm", "cm", "in", "m")}
        likely = [f"solid.unit={u} ({mm:.3g} mm)" for u, mm in sizes.items() if 15 <= mm <= 999]
        warnings.append(
            f"{source.name} is {longest:.3g} mm long, so its unit is probably not {unit}. Set "
            f"{' or '.join(likely) or 'solid.unit'}, or give its size with solid.width."
        )
    notes = (f"Mended {source.name}: {mended.deeds}.",) * bool(mended.deeds)
    return OwnObject(solid.translate(tuple(-low)).scale((scale,) * 3), notes, tuple(warnings))
