"""Say which keys of [look] and [solid] have no effect on the outputs that are being made.

Each key's annotation lists the words of the situations in which it counts. They are made here.
"""

from collections.abc import Collection

from artkit.keys.sources import Source
from artkit.keys.uses import Situation, unused_keys, unused_warnings
from artkit.outputs.formats import OF_SOLIDS
from artkit.recipe.schema.base import Recipe
from artkit.solid.shapes import name_of

# Each word stands for some contents of files, by their names in `formats.CONTENTS`.
_GROUPS = {
    "raster": {"pixels", "film", "video", "material"},
    "vector": {"areas", "outlines"},
    "shaded": {"view", "turning film", "turning video"},
    "moving": {"film", "video", "turning film", "turning video", "frames"},
    "built": set(OF_SOLIDS),
}
_WITH_DEPTH = ("relief", "roller", "seashell", "emboss", "engrave", "inlay")


def situation_of(recipe: Recipe, made: Collection[str]) -> Situation:
    """`made` has the contents and the endings of some outputs."""
    words = {*made, recipe.domain, *(word for word in _GROUPS if _GROUPS[word].intersection(made))}
    if recipe.morphs:
        words.add("morphing")
    if len(recipe.grid) == 3:
        words.add("volume")
    if words & {"raster", "vector", "shaded", "colored", "model", "painted model", "page", ".3mf"}:
        words.add("in color")
    if "built" in words:
        words.add(shape := name_of(keys := recipe.solid, len(recipe.grid), recipe.domain))
        if shape == "mesh" or not recipe.grid:
            words.add("own mesh" if isinstance(keys.mesh, Source) else "built-in")
        if keys.mesh == "ring":
            words.add("ring")
        if (
            shape in _WITH_DEPTH
            or (shape == "sculpture" and getattr(recipe, "marks", False))
            or (shape == "lampshade" and not keys.pierced)
        ):
            words.add("with depth")
        if shape in ("relief", "screen") and recipe.look.piece == "hexagon" and not keys.piece:
            words.add("hexagonal plate")
    return frozenset(words)


def unused_in(recipe: Recipe, made: Collection[str]) -> tuple[str, ...]:
    """Warnings, about the keys that the artist gave. A preset or an output brings keys for all that
    can be made of it; of an output's, those that do not suit its own shape are named."""
    situation, provenance = situation_of(recipe, made), recipe.provenance
    unused = unused_keys(recipe.look, situation, "look.")
    unused |= unused_keys(recipe.solid, situation, "solid.")
    named = set(provenance.given)
    if provenance.was_stored and "built" in situation:
        named.update(unused_keys(recipe.solid, situation | {".3mf"}, "solid."))
    return unused_warnings(item for item in unused.items() if item[0] in named)
