"""The things that an artist makes, each with its own few settings and its formats."""

from dataclasses import dataclass, field
from typing import Any

from artkit import models
from artkit.keys.uses import idle_keys
from artkit.models.model import Control
from artkit.outputs.formats import FORMATS
from artkit.outputs.situation import situation_of
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.solid import OBJECTS, PROFILES

VIEW, MATERIAL, RECIPE = "-view.png", "-material.glb", ".toml"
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
    VIEW: "Shaded picture",
    RECIPE: "The recipe",
}


@dataclass(frozen=True)
class Thing:
    """Its formats are those that `hold` these contents. To choose it `sets` some keys of the look,
    and gives others the values that it `starts` with, if they have none."""

    title: str
    about: str
    hold: tuple[str, ...]
    settings: tuple[Control, ...]
    sets: dict[str, Any] = field(default_factory=dict)
    starts: dict[str, Any] = field(default_factory=dict)

    def endings(self) -> list[str]:
        """A new format appears by itself."""
        every = [each for each in exportable() if each in FORMATS]
        own = [each for holds in self.hold for each in every if FORMATS[each].holds == holds]
        return [
            *own,
            *[VIEW] * ("solid" in self.hold),
            *[MATERIAL] * ("pixels" in self.hold),
            RECIPE,
        ]


_WIDTH, _SHAPE = Control("look.width", "Width"), Control("look.piece", "Outline")
THINGS = {
    "print": Thing(
        "Print",
        "A picture, a print or a fabric repeat",
        ("pixels", "areas", "cells"),
        (_WIDTH, Control("look.dpi", "Dots an inch"), Control("look.repeat", "Copies")),
        {"cut": None, "pen": None},
    ),
    "cut": Thing(
        "Cut",
        "Lines for a laser or a knife",
        ("areas", "outlines"),
        (
            _WIDTH,
            _SHAPE,
            Control("look.border", "Border"),
            Control("look.bridges", "Bridges"),
            Control("look.kerf", "Width of the cut"),
        ),
        {"cut": True},
        {"width": "100mm", "bridges": "1.5mm", "border": "3mm"},
    ),
    "plot": Thing(
        "Plot",
        "Lines for a pen plotter",
        ("areas", "outlines"),
        (
            _WIDTH,
            Control("look.pen", "Filled with", options=("concentric", "hatch")),
            Control("look.spacing", "Lines apart"),
            Control("look.nib", "Width of the pen"),
        ),
        {"cut": None},
        {"width": "150mm", "pen": "concentric"},
    ),
    "film": Thing(
        "Film",
        "Its growth, a loop or a turn",
        ("video", "film"),
        (
            Control("look.motion", "Shows"),
            Control("look.frames", "Frames"),
            Control("look.fps", "Frames a second"),
            Control("look.pixels", "Pixels across"),
        ),
    ),
    "object": Thing(
        "Object",
        "A solid, for a 3D printer",
        ("solid", "colored", "model", "page"),
        (
            Control("solid.shape", "Shape"),
            Control("solid.mesh", "Object", options=OBJECTS),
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
    ),
}
# Plainer words for some choices.
OPTIONS = {
    "emboss": "raised",
    "engrave": "sunk",
    "pierce": "cut through",
    "inlay": "two colors",
    "paint": "color only",
    "concentric": "rings",
    "hatch": "straight lines",
}


def exportable() -> dict[str, str]:
    """What ends each file's name, and what it is."""
    return _LABELS | {each: "" for each in FORMATS if each not in (*_LABELS, ".tiff")}


def things_for(recipe: Recipe) -> list[str]:
    return list(THINGS) if recipe.grid else ["film", "object"]


def thing_of(recipe: Recipe, wanted: Any) -> str:
    """With none `wanted`, the one that it is meant for. Its look tells a print from a cut."""
    if wanted not in things_for(recipe):
        wanted = "object" if models.shown_as(recipe)[0] == "mesh" else "print"
    if wanted in ("film", "object"):
        return str(wanted)
    return "cut" if recipe.look.cut else "print" if recipe.look.pen == "none" else "plot"


def idle_settings(recipe: Recipe) -> list[str]:
    """The settings of an object that do nothing for its shape, as the schema has them."""
    idle = idle_keys(recipe.solid, situation_of(recipe, ["solid"]))
    on_a_surface = ["solid.shape", "solid.phase"] * (not recipe.grid)
    on_a_surface += ["look.motion"] * (recipe.domain == "surface")
    return [f"solid.{name}" for name, _ in idle] + on_a_surface
