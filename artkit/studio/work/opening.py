"""A file that the artist hands over: it is a recipe, or it goes into the preset that suits it."""

from pathlib import Path
from typing import Any

import numpy as np

from artkit.inputs.meshes import MESH_ENDINGS
from artkit.keys.sources import Source
from artkit.recipe.loading.files import Home
from artkit.recipe.loading.load import resolved
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Keys, read_bytes
from artkit.recipe.schema.solid import Solid
from artkit.recipe.stored import carriers
from artkit.studio.work.file_store import FileStore, preset_keys

_PLAUSIBLE, _USUAL_LENGTH = (10, 400), 70  # Millimeters along an object's longest side.


def opened_file(tag: str, use: Any, store: FileStore) -> tuple[str, Keys, bool]:
    """Its name, its keys, and whether those are its own. A picture's `use` is `logo` or `photo`."""
    data, name = store.upload(tag)
    stem, suffix = Path(name).stem, Path(name).suffix.lower()
    if not use and (
        suffix in (".toml", ".txt") or (suffix != ".stl" and carriers.extract(data, name))
    ):
        return stem, resolved(read_bytes(data, name, Home(None))), True
    if suffix in MESH_ENDINGS:
        return stem, overlay(preset_keys("skin"), _on_an_object(store[tag])), False
    if (picture := store[tag].picture) is None:
        return stem, {"start": store[tag]}, False
    if not use:
        gray = picture.tone()[::4, ::4] >> 13
        is_flat = np.sort(np.bincount(gray.ravel(), minlength=8))[-2:].sum() > 0.9 * gray.size
        use = "logo" if is_flat or picture.redraw else "photo"
    if use != "logo":
        return (
            stem,
            preset_keys("engraving") | {"tone": {"image": store[tag], "levels": "auto"}},
            False,
        )
    is_pale = picture.pale_share(picture.stencil()) > 0.1
    return (
        stem,
        preset_keys("mane") | {"mask": {"image": store[tag]} | ({"by": "ink"} if is_pale else {})},
        False,
    )


def _on_an_object(source: Source) -> Keys:
    """At a size that can be printed, with features that suit it."""
    from artkit.domains.objects import scale_of, upright_corners

    solid, keys = Solid().model_copy(update={"mesh": source}), dict[str, Any](mesh=source)
    corners, scale = upright_corners(solid), scale_of(solid)
    sides = np.ptp(corners, axis=0)
    if sides.min() > 0 and not _PLAUSIBLE[0] <= scale * sides.max() <= _PLAUSIBLE[1]:
        keys["width"] = float(f"{_USUAL_LENGTH * sides[0] / sides.max():.2g}")
        scale = keys["width"] / sides[0]
    a, b, c = scale * corners.reshape(-1, 3, 3).transpose(1, 0, 2)
    across = float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2) ** 0.5
    return {"solid": keys, "feature": round(max(min(3, across / 14), across / 55, 0.5), 1)}
