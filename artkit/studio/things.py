"""The things that an artist makes, each with its own few settings and its formats."""

from dataclasses import dataclass, field
from typing import Any

from artkit import models
from artkit.keys.uses import idle_keys
from artkit.models.model import Control
from artkit.outputs.formats import FILMS, FORMATS, SOLIDS, turns
from artkit.outputs.situation import situation_of
from artkit.picture.video import SECONDS
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.models import MODELS, ON_OBJECTS
from artkit.recipe.schema.solid import OBJECTS, PROFILES, SHAPES
from artkit.solid.shapes import shape_named

VIEW, PHOTO, MATERIAL, RECIPE = "-view.png", "-photo.png", "-material.glb", ".toml"
_LABELS = {
    ".png": "Picture",
    ".tif": "Picture, for a print shop",
    ".svg": "Outlines",
    ".dxf": "Outlines, for CAD",
    ".mp4": "Video, to post",
    ".gif": "Animation",
    ".webp": "Animation, in full color",
    ".npy": "Cells, for NumPy",
    ".3mf": "For a slicer, with colors",
    ".stl": "For any slicer",
    ".obj": "For modelers",
    ".ply": "For modelers, with colors",
    ".glb": "For Blender and games",
    ".html": "A page that turns it, to send",
    MATERIAL: "A material, for Blender and games",
    VIEW: "Shaded picture, from this side",
    PHOTO: "The photograph",
    RECIPE: "The recipe",
}


@dataclass(frozen=True)
class Thing:
    """Its formats are those that `hold` these contents. It `owns` some keys of the look: their
    values are put aside while another thing is made. It `starts` with some values for them, and
    always `sets` others."""

    title: str
    about: str
    hold: tuple[str, ...]
    settings: tuple[Control, ...]
    owns: tuple[str, ...]
    sets: dict[str, Any] = field(default_factory=dict)
    starts: dict[str, Any] = field(default_factory=dict)

    def endings(self) -> list[str]:
        """A new format appears by itself."""
        every = [each for each in exportable() if each in FORMATS]
        own = [each for holds in self.hold for each in every if FORMATS[each].holds == holds]
        others = {VIEW: "solid", MATERIAL: "pixels", PHOTO: "view"}
        return [*own, *(ending for ending in others if others[ending] in self.hold), RECIPE]


LINES, IN_THE_ROUND = ("cut", "plot"), ("object", "photo")
STYLE = ("style", "bands")  # A cut and a plot have their own. The other things share theirs.
_ON_PAPER = ("width", "repeat", "border", "piece", "cut", "pen", "motion")
_IN_A_VIEW = ("pixels", "photo", "lamp", "clear", "motion")
_WIDTH = Control("@width", "Width", help="Of the whole piece. It sets look.width.")
_SHAPE = Control("look.piece", "Outline")
THINGS = {
    "print": Thing(
        "Print",
        "A print or a fabric repeat",
        ("pixels", "areas", "cells"),
        (
            Control("look.width", "Tile width"),
            Control("look.dpi", "Dots an inch"),
            Control("look.repeat", "Copies"),
        ),
        (*_ON_PAPER, "pixels", "dpi", "bits", "clear"),
        {"cut": None, "pen": None},
    ),
    "cut": Thing(
        "Cut",
        "For a laser or a knife",
        ("areas", "outlines"),
        (
            _WIDTH,
            _SHAPE,
            Control("look.border", "Border"),
            Control("look.bridges", "Bridges"),
            Control("look.kerf", "Width of the cut"),
        ),
        (*_ON_PAPER, "bridges", "kerf"),
        {"cut": True, "pen": None},
        {"width": "100mm", "bridges": "1.5mm", "border": "3mm"},
    ),
    "plot": Thing(
        "Plot",
        "For a pen plotter",
        ("areas", "outlines"),
        (
            _WIDTH,
            _SHAPE,
            Control("look.pen", "Filled with", options=("concentric", "hatch")),
            Control("look.spacing", "Lines apart"),
            Control("look.nib", "Width of the pen"),
        ),
        (*_ON_PAPER, "spacing", "nib", "hatch_angle"),
        {"cut": None},
        {"width": "150mm", "pen": "concentric"},
    ),
    "film": Thing(
        "Film",
        "Growth, a loop or a turn",
        ("video", "film"),
        (
            Control("look.motion", "Shows"),
            Control("look.aspect", "Shape"),
            Control("look.seconds", "Seconds"),
            Control("look.fps", "Frames a second"),
            Control("look.pixels", "Pixels across"),
        ),
        (*_IN_A_VIEW, "width", "dpi", "repeat", "aspect", "seconds", "frames", "fps"),
        starts={"seconds": SECONDS},
    ),
    "object": Thing(
        "Object",
        "For a 3D printer",
        ("solid", "colored", "model", "page"),
        (
            Control("domain", "Grows", options=ON_OBJECTS),
            Control("solid.shape", "Shape"),
            Control("solid.mesh", "Object", options=OBJECTS),
            Control("solid.piece", "Outline"),
            Control("solid.finish", "Finish"),
            Control("solid.skin", "Skin"),
            Control("solid.inner_diameter", "Inner diameter"),
            Control("solid.width", "Width"),
            Control("solid.height", "Height"),
            Control("solid.profile", "Profile", options=tuple(PROFILES)),
            Control("solid.fitter", "Lamp holder", options=("none", "e27", "e14")),
            Control("solid.edges", "Edges"),
            Control("solid.phase", "Solid part", options=("on", "off")),
            Control("solid.process", "Printed in"),
        ),
        _IN_A_VIEW,
        {"photo": None},
    ),
    "photo": Thing(
        "Photo",
        "The finished piece",
        ("view",),
        (
            Control("look.material", "Material"),
            Control("look.lamp", "Light"),
            Control("look.clear", "Clear backdrop"),
            Control("look.pixels", "Pixels across"),
        ),
        _IN_A_VIEW,
        {"photo": True},
    ),
}
# Plainer words for the choices of some keys.
OPTIONS = {
    "model": {"young": "Young", "gray-scott": "Gray-Scott", "multiscale": "Multi-scale"}
    | {"shell": "Sea shell"},
    "domain": {"surface": "On it", "interior": "Inside it"},
    "solid.shape": {"mesh": "an object"},
    "solid.finish": {"emboss": "raised", "engrave": "sunk", "pierce": "cut through"}
    | {"inlay": "two colors", "paint": "color only"},
    "look.pen": {"concentric": "rings", "hatch": "straight lines"},
    "look.lamp": {"studio": "in a studio", "inside": "from within"},
    "look.motion": {"auto": "what suits it", "growth": "its growth", "morph": "an endless loop"}
    | {"loop": "its own cycle", "slices": "its layers", "turn": "the solid turning"},
    "symmetry": {
        "p1": "None",
        "p2": "Half turns",
        "pm": "Mirrors",
        "pg": "Footsteps",
        "cm": "Mirrors, staggered",
        "pmm": "Crossed mirrors",
        "pmg": "Zigzag",
        "pgg": "Herringbone",
        "cmm": "Diamonds",
        "p4": "Pinwheel of four",
        "p4m": "Star of four",
        "p4g": "Basket weave",
        "p3": "Pinwheel of three",
        "p3m1": "Kaleidoscope",
        "p31m": "Pinwheels, mirrored",
        "p6": "Pinwheel of six",
        "p6m": "Snowflake",
        "half-drop": "Half drop",
    },
}


def exportable() -> dict[str, str]:
    """What ends each file's name, and what it is."""
    return _LABELS | {each: "" for each in FORMATS if each not in (*_LABELS, ".tiff")}


def things_for(recipe: Recipe) -> list[str]:
    return list(THINGS) if recipe.grid else ["film", *IN_THE_ROUND]


def usual_thing(recipe: Recipe) -> str:
    """The one that it is meant for."""
    if recipe.morphs:
        return "film"
    return as_the_look_says("object" if models.shown_as(recipe)[0] == "mesh" else "print", recipe)


def as_the_look_says(thing: str, recipe: Recipe) -> str:
    """Its keys tell a print from a cut or a plot, and an object from its photograph."""
    look = recipe.look
    if thing == "film":
        return thing
    if thing in IN_THE_ROUND or not recipe.grid:
        return "photo" if look.photo else "object"
    return "cut" if look.cut else "print" if look.pen == "none" else "plot"


def shows_the_solid(recipe: Recipe, ending: str) -> bool:
    """Whether the file is one that `artkit mesh` writes."""
    if ending in FILMS:
        return turns(recipe, recipe.morphs and len(recipe.grid) == 3)
    return ending in (*SOLIDS, VIEW, PHOTO)


def idle_settings(recipe: Recipe) -> list[str]:
    """The settings that do nothing for this recipe. An object's are as the schema has them."""
    idle = [f"solid.{key}" for key, _ in idle_keys(recipe.solid, situation_of(recipe, ["solid"]))]
    idle += ["domain"] if recipe.grid else ["solid.shape", "solid.phase"]
    idle += ["look.motion"] * (recipe.domain == "surface")
    return idle + ["look.clear"] * recipe.look.is_lit


def choices(recipe: Recipe, thing: str) -> dict[str, list[str]]:
    """Of the settings whose choices depend on the recipe."""
    axes = len(recipe.grid)
    motions = {"auto": True, "growth": True, "morph": recipe.can_morph, "slices": axes == 3}
    found = {
        "look.motion": [*(name for name in motions if motions[name]), "turn"],
        "model": [name for name in MODELS if axes or recipe.domain in MODELS[name]],
    }
    if thing == "object" and axes:
        found["solid.shape"] = [name for name in SHAPES if shape_named(name).axes == axes]
    return found
