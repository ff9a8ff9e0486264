"""The color wells: what they hold, what a change to them means, and which colors cannot show."""

from typing import Any

from artkit.keys.values import Whole
from artkit.picture.palettes import hex_color, outline_color
from artkit.recipe.loading.nesting import layer_recipes
from artkit.recipe.loading.overlay import merge
from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look
from artkit.recipe.stored.document import plain
from artkit.studio.things import IN_THE_ROUND


def wells(recipe: Recipe, thing: str) -> list[dict[str, Any]]:
    """Rows of colors: the pattern's own, its outline's, and the same of each layer."""
    looks = [recipe.look, *(each.look for each in layer_recipes(recipe))]
    rows = []
    for layer, look in enumerate(looks[: 1 if thing in IN_THE_ROUND else None]):
        stops = list(look.stops())
        has_two = look.style in ("flat", "outline") or thing not in ("print", "film")
        stops = [stops[0], stops[-1]] if has_two and not look.colors else stops
        title = f"Layer {layer}" * bool(layer)
        if not (layer and recipe.layers[layer - 1].blend == "xor"):
            rows.append({"title": title, "layer": layer, "colors": stops})
        if look.outline and thing not in ("cut", *IN_THE_ROUND):
            row = {"title": f"{title} outline".strip().capitalize(), "layer": layer}
            rows.append(row | {"outline": True, "colors": [hex_color(outline_color(look))]})
    return rows


def with_colors(recipe: Recipe, row: Any) -> Keys:
    """The changes for one of those rows."""
    layer = Whole(0, len(recipe.layers))(row["layer"])
    look = layer_recipes(recipe)[layer - 1].look if layer else recipe.look
    colors = row["colors"]
    changes = {"outline_color": colors[0]} if "outline" in row else _with_stops(look, colors)
    if not layer:
        return {"look": changes}
    layers = plain(recipe)["layers"]
    layers[layer - 1] = merge(layers[layer - 1], {"look": changes})
    return {"layers": layers}


def _with_stops(look: Look, colors: Any) -> Keys:
    """A third color turns flat areas into bands, one to each color; and back. Lines have none."""
    count = len(Look.model_validate({"colors": colors}).stops())
    keys = {"colors": colors, "invert": False}
    follows = look.style == "bands" and look.bands == len(look.stops())
    is_lines = look.cut or look.pen != "none"
    if count > 2 and (look.style == "flat" or follows) and not is_lines:
        keys |= {"style": "bands", "bands": count}
    elif follows:
        keys |= {"style": None, "bands": None}
    return keys


def unseen(recipe: Recipe, thing: str) -> str:
    look = recipe.look
    count = len(look.stops()) if look.colors else 0
    if thing in ("cut", "plot", *IN_THE_ROUND):
        uses = {
            "cut": "A cut shows only the first color, as its sheet.",
            "plot": "A plot has the first color for its paper, and the last for its pen.",
        }
        usual = "An object has two colors at most: the first and the last."
        return uses.get(thing, usual) if count > 2 - (thing == "cut") else ""
    if look.style in ("height", "normal"):
        return f"A {look.style} map has no colors. Set look.style=ramp."
    if count and look.clear:
        return "The first color is left clear. Set look.clear=false."
    if count > 2 and look.style in ("flat", "outline"):
        return "This style shows only the first color and the last. Set look.style=bands."
    if count > 2 and look.style == "bands" and (look.bands - 1) % (count - 1):
        return f"These bands mix the middle colors. Set look.bands={count}."
    return ""
