"""Random actions of the page, each with the keys that it may change."""

from artkit import models
from artkit.models.model import Dice
from artkit.studio.controls import schema
from artkit.studio.things import choices, idle_settings
from artkit.studio.work.colors import wells
from artkit.studio.work.variations import near_by

TEXTS = {
    "@width": ["90mm", "3in", "wide"], "@words": ["Ida", "O", ""], "seed": ["5", "-1"],
    "look.width": ["40mm", "", "-2"], "look.dpi": ["72", ""], "look.repeat": ["2x1", "1x1"],
    "look.border": ["2mm", "4mm"], "look.bridges": ["1mm", ""], "look.kerf": ["0.2mm", ""],
    "look.spacing": ["1mm", "2mm"], "look.nib": ["0.5mm", ""], "look.seconds": ["0.4", "0.6"],
    "look.fps": ["10", "15"], "look.pixels": ["96", "128"], "solid.width": ["40mm", "45mm"],
    "solid.height": ["30mm", ""], "solid.inner_diameter": ["16mm"], "flow": ["along", "around"],
}  # fmt: skip
SIZES = {"r1", "r2", "scale", "scales", "feature"}
KERNEL = {"kernel", "r1", "r2", "w1", "w2", "balance", "density"}
# Beside its own key. Rivals say the same thing in another way.
OWN = {
    "@size": SIZES, "@width": {"look.width", "look.pixels"}, "@flow": {"angle", "stretch", "steps"},
    "@words": {"mask", "threshold", "start", "marks"},
    "@formula": KERNEL | {"params"}, "@point": KERNEL,
    "@pick": SIZES | {"balance", "w2", "density", "feed", "kill"}, "@paint": {"painted_at"},
    "@colors": {f"look.{n}" for n in ("colors", "invert", "style", "bands", "outline_color")}
    | {"layers"}, "balance": {"w2"}, "symmetry": {"size", "layers"}, "seed": {"layers"},
    "look.palette": {"look.colors", "look.invert"}, "look.width": {"look.pixels"},
    "solid.shape": {"solid.mesh"}, "solid.finish": {"solid.two_color"},
    "solid.inner_diameter": {"solid.width"}, "model": {"domain"}, "domain": {"model"},
}  # fmt: skip
# These may cost other keys, which the page must then be told.
MAY_COST = ("model", "domain", "@words", "@formula", "@point", "@colors", "solid.mesh")
# What is painted keeps its meaning under these.
PAINT_FOLLOWS = {"@paint", "@clear", "@flow", "@pick", "@set", "stretch", "symmetry", "balance"}
PAINT_FOLLOWS |= {"feature", "solid.width"}


def own_keys(change):
    key = change["key"]
    named = [*change["value"]] if key == "@set" else [key]
    own = {*named}.union(*(OWN.get(each, ()) for each in named))
    return own | ({"painted", "marks"} if key in PAINT_FOLLOWS else set())


def _setting(control, recipe, thing, dice):
    key, kind = control["key"], control["kind"]
    if kind == "slider":
        low, high, step = control["range"]
        notch = dice.random.integers(round(0.1 * (high - low) / step), (high - low) / step / 2)
        return {"key": key, "value": round(low + int(notch) * step, 4)}
    if kind in ("text", "seed"):
        return {"key": key, "text": dice.one_of(*TEXTS[key])}
    options = choices(recipe, thing).get(key, control["options"]) or (True, False)
    return {"key": key, "value": dice.one_of(*options)}


def random_change(recipe, thing, random):
    dice, model = Dice(random), models.model_of(recipe)
    groups, idle = schema()["models"][f"{recipe.rule} {recipe.domain}"], idle_settings(recipe)
    controls = [n for group in (thing, "pattern", "look") for n in groups[group]]
    changes = [_setting(n, recipe, thing, dice) for n in controls if n["key"] not in idle]
    row = dice.one_of(*wells(recipe, thing))
    colors = ["#102542", "gold", "white"][: random.integers(2, 4)]
    changes += [
        {"key": "@colors", "value": row | {"colors": colors}},
        {"key": "look.palette", "value": dice.one_of("ember", "moss")},
        {"key": "@set", "value": near_by(recipe, dice)},
        {"key": "@clear", "value": True},
        *({"key": f"params.{name}", "value": dice.about(3, 1.5)} for name in recipe.params),
    ]
    if model.picker:
        changes.append({"key": "@pick", "value": [0.4, random.uniform()]})
    if model.kernel:
        formula = dice.one_of("cos(r / 2) * exp(-r / 6)", "cos(r", "")
        changes += [{"key": "@formula", "text": formula}, {"key": "@point", "value": [7, -0.4]}]
    if thing == "print" and (brushes := model.brushes(recipe)):
        stroke = {"tool": dice.one_of(*brushes), "radius": 0.2, "points": [[0.3, 0.4], [0.5, 0.5]]}
        changes += [{"key": "@paint", "value": stroke}] * 3
    return dice.one_of(*changes)
