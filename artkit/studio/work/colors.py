"""The color wells: what they hold, what a change to them means, and which colors cannot show."""

from typing import Any

from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look


def wells(look: Look, thing: str) -> list[str]:
    """The artist's own colors; or those of a palette that show."""
    stops = list(look.stops())
    has_two = look.style in ("flat", "outline") or thing not in ("print", "film")
    return [stops[0], stops[-1]] if has_two and not look.colors else stops


def with_colors(look: Look, colors: Any) -> Keys:
    """A third color turns flat areas into bands, one to each color; and back. Lines have none."""
    count, keys = (
        len(Look.model_validate({"colors": colors}).stops()),
        {"colors": colors, "invert": False},
    )
    follows = look.style == "bands" and look.bands == len(look.stops())
    is_lines = look.cut or look.pen != "none"
    if count > 2 and (look.style == "flat" or follows) and not is_lines:
        keys |= {"style": "bands", "bands": count}
    elif follows:
        keys |= {"style": None, "bands": None}
    return {"look": keys}


def unseen(recipe: Recipe, thing: str) -> str:
    look = recipe.look
    count = len(look.stops()) if look.colors else 0
    if thing in ("cut", "plot", "object"):
        uses = {
            "cut": "A cut shows only the first color, as its sheet.",
            "plot": "A plot has the first color for its paper, and the last for its pen.",
            "object": "An object has two colors at most: the first and the last.",
        }
        return uses[thing] if count > 2 - (thing == "cut") else ""
    if look.style in ("height", "normal"):
        return f"A {look.style} map has no colors. Set look.style=ramp."
    if count and look.clear:
        return "The first color is left clear. Set look.clear=false."
    if count > 2 and look.style in ("flat", "outline"):
        return "This style shows only the first color and the last. Set look.style=bands."
    if count > 2 and look.style == "bands" and (look.bands - 1) % (count - 1):
        return f"These bands mix the middle colors. Set look.bands={count}."
    return ""
