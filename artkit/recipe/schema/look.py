"""The [look] table: how a pattern becomes a picture."""

import re
from typing import Annotated, Any, Self

from pydantic import model_validator

from artkit.errors import suggest
from artkit.keys.uses import Only, only_in, only_with
from artkit.keys.values import (
    ANGLE,
    IN_MM,
    PERCENT,
    Accepts,
    Angle,
    Choice,
    Counts,
    LengthOrNone,
    LengthOrZero,
    Millimeters,
    Number,
    Several,
    Share,
    Switch,
    Table,
    Whole,
    checked,
    show,
)
from artkit.recipe.schema.materials import MATERIALS
from artkit.recipe.schema.palettes import PALETTES

MOST_PIXELS, MOST_VIEW_PIXELS = 2**16, 4096  # Along a side of a picture, and of a view of a solid.
TIME = Number(0, 1)
STYLES = ("flat", "outline", "ramp", "bands", "relief", "scales", "height", "normal")

# Where keys count. The words are those of `artkit.outputs.situation`.
_FLAT = only_in("a flat picture or film, as from `artkit render`", "raster", "vector")
_RASTER = only_in("a flat picture or film in pixels", "raster")
_VECTOR = only_in("an SVG or a DXF", "vector")
_CUT = Only("an SVG or a DXF with look.cut=true", lambda look, at: "vector" in at and look.cut)
_PLOT = Only(
    "an SVG or a DXF with a look.pen", lambda look, at: "vector" in at and look.pen != "none"
)
_VIEW = only_in("the shaded view of a solid, as a PNG or a film", "shaded")
_CAMERA = only_in("a view of a solid, as a PNG, a film or a page", "shaded", "page")
_MADE_OF = only_in(
    "a view of a solid, or a GLB", "shaded", "page", "model", "painted model", "material"
)
_BACKED = Only(
    "a flat picture or film; or a photograph that is not lit from within",
    lambda look, at: (
        at & {"raster", "vector"} or ("shaded" in at and look.photo and not look.is_lit)
    ),
)
_DRAWN = Only(
    "the shaded view of a solid, without look.photo",
    lambda look, at: "shaded" in at and not look.photo,
)
_FILM = only_in("a film", "moving")
_MOTIONS = ("auto", "growth", "loop", "morph", "slices", "turn")
_ASPECTS = Choice("wide", "square", "tall", also={"16:9": "wide", "1:1": "square", "9:16": "tall"})
_MOVING = Only("a film", lambda look, at: "moving" in at or look.motion == "morph")
_UNTIMED = Only("a film without look.seconds", lambda look, _: look.seconds is None)
_COLORED = only_in("a file that has colors", "in color")
_OUTLINED = Only("a look.outline", lambda look, _: look.outline or look.style == "outline")
_SIZED = only_in("a picture, a film or a texture in pixels", "raster", "shaded", "painted model")
_MEASURED = only_in("a flat picture, a GIF or a material", "pixels", "film", "vector", "material")
_PRINTED = only_in("a PNG, a TIFF, a GIF or a WebP of a tile", "pixels", "film")
_PIECE = only_in("an SVG or a DXF; or a relief or a screen", "vector", "hexagonal plate")


def color(value: Any) -> str:
    """Any CSS color, as #rrggbb, or #rrggbbaa if it is not opaque."""
    name = str(value).strip().lower()
    if re.fullmatch(r"#[0-9a-f]{6}", name):
        return name
    from PIL import ImageColor

    name = "#00000000" if name in ("clear", "transparent", "none") else name.replace(" ", "")
    try:
        channels = ImageColor.getrgb(f"#{name}" if re.fullmatch(r"[0-9a-f]{6}", name) else name)
        return "#" + bytes(channels[: 3 if channels[3:] == (255,) else 4]).hex()
    except ValueError:
        guess = suggest(name, ImageColor.colormap).partition("Accepted")[0]
        raise ValueError(
            f'{show(value)} is not a color. Accepted: "#rrggbb", "#rrggbbaa", "rgb(9, 80, 200)", '
            f'CSS names such as "navy", and "clear". {guess}'.strip()
        ) from None


def _colors(value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        value = re.split(r",(?![^()]*\))", value.strip("[]"))
    return Several(color, 1, 64)(value)


def _section(value: Any) -> str | float:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return Choice("none", "half", "quarter")(value) if is_word else Number(0, 0.98)(value)


def _bits(value: Any) -> int:
    if value not in (1, 8, 16) or isinstance(value, bool):
        raise ValueError(f"{show(value)} does not fit. Accepted: 1, 8, 16.")
    return int(value)


class Look(Table):
    palette: Annotated[str, checked(Choice(*PALETTES)), _COLORED] = "ink"
    """A named palette."""
    colors: Annotated[
        tuple[str, ...] | None,
        checked(_colors),
        Accepts("a list of colors, by name or as #rrggbb"),
        _COLORED,
    ] = None
    """Your own palette, from the off color to the on color. One color alone is the on color."""
    invert: Annotated[Switch, _COLORED] = False
    """Run the palette backward."""
    clear: Annotated[Switch, _BACKED] = False
    """Leave the off cells transparent; or a photograph's backdrop, but for the shadow."""
    style: Annotated[str, checked(Choice(*STYLES)), _FLAT] = "flat"
    """Two colors; the edges alone; the whole palette as a ramp or in contour bands; lit relief; a
    color for each scale of a multi-scale pattern; or a 16-bit height or normal map."""
    bands: Annotated[int, checked(Whole(2, 64)), _FLAT, only_with("style", "bands")] = 6
    """How many contour bands."""
    outline: Annotated[float | None, checked(Number(0, 1000)), _FLAT] = None
    """The width in cells of a line along the edges."""
    outline_color: Annotated[
        str | None, checked(color), Accepts("a color, by name or as #rrggbb"), _FLAT, _OUTLINED
    ] = None
    """By default the on color for the `outline` style, and near black for the others."""
    light: Annotated[Angle, _RASTER, only_with("style", "relief")] = 225.0
    """Where relief is lit from, in degrees clockwise from the right: 225 is the top left."""
    edges: Annotated[str, checked(Choice("smooth", "crisp")), _FLAT] = "smooth"
    """`smooth` draws fair curves. `crisp` draws each cell as a square, as is always done at one
    pixel a cell."""
    pixels: Annotated[
        int | None, checked(Whole(1, MOST_PIXELS, (("px", 1), ("pixels", 1)))), _SIZED
    ] = None
    """The width of one tile. By default it follows from `width`, or is a whole number of pixels a
    cell that makes the longer side at least 1024. An MP4's shorter side is 1080."""
    width: Annotated[float | None, checked(Millimeters()), IN_MM, _MEASURED] = None
    """The physical width of one tile. Vector files default to 200mm."""
    dpi: Annotated[
        float | None, checked(Number(1, 10_000, units=(("dpi", 1), ("ppi", 1)))), _PRINTED
    ] = None
    """Pixels to the inch, written into the file. With `width` the default is 300."""
    bits: Annotated[
        int | None,
        checked(_bits),
        Accepts("1, 8 or 16"),
        only_in("a PNG or a TIFF of a tile", "pixels"),
    ] = None
    """For each channel: 1 (black and white, for screens), 8 or 16."""
    repeat: Annotated[tuple[int, ...], checked(Counts(Whole(1, 1000), 2, 2)), _FLAT] = (1, 1)
    """Copies of the tile across and down, as 3x2."""
    mirror: Annotated[Switch, _FLAT] = False
    """Flip every second copy."""
    slice: Annotated[Share, _FLAT, only_in("a volume", "volume")] = 0.5
    """Which layer of a volume is drawn, from 0 to 1."""
    border: Annotated[LengthOrZero, _VECTOR] = 0.0
    """In vector files: an uncut margin, and a line to cut round the whole piece."""
    piece: Annotated[str, checked(Choice("rectangle", "disc", "hexagon")), _PIECE] = "rectangle"
    """In vector files: the outline of that piece. Copies of a `hexagon` join on all six sides,
    if `symmetry` is one of `p3` to `p6m`."""
    cut: Annotated[Switch, _VECTOR] = False
    """Vector files hold lines for a laser to cut the on areas out along, in place of fills. The
    piece then has a border."""
    kerf: Annotated[float, checked(Millimeters(0, 10)), IN_MM, _CUT] = 0.0
    """The width that the cut burns away. The lines move half of it into the waste."""
    bridges: Annotated[LengthOrZero, _CUT] = 0.0
    """The width of bridges that hold the pieces which would fall out of a cut sheet."""
    pen: Annotated[str, checked(Choice("none", "hatch", "concentric")), _VECTOR] = "none"
    """In vector files: lines for a pen plotter, in place of solid color."""
    spacing: Annotated[float, checked(Millimeters(0.05)), IN_MM, _PLOT] = 0.8
    """Between those lines."""
    nib: Annotated[LengthOrNone, _PLOT] = None
    """The width of the pen's line. With one as wide as `spacing`, areas come out solid and true to
    size. That is the default for an engraving; otherwise it is half of `spacing`, up to 0.35mm."""
    hatch_angle: Annotated[Angle, _PLOT, only_with("pen", "hatch")] = 45.0
    """In degrees. It and the spacing are rounded so that the lines meet across the seams."""
    faults: Annotated[Switch, _DRAWN] = False
    """In the shaded view of a solid: mark islands in red, necks in yellow and hollows in blue."""
    fits: Annotated[
        Switch, _DRAWN, only_in("domain = surface or interior", "surface", "interior")
    ] = False
    """In the shaded view of an object: tint the fits that were kept, in green."""
    section: Annotated[
        str | float, checked(_section), Accepts("one of those words, or a share"), _CAMERA
    ] = "none"
    """In a view of a solid: cut away `none`, a `half`, a `quarter`, or a share of its depth up to
    0.98. The cut has a second color."""
    turn: Annotated[float | None, checked(ANGLE), _CAMERA] = None
    """The side that a solid is seen from, in degrees: 0 is the front, 90 the right and 180 the
    back. By default it is that of its word or its picture."""
    tilt: Annotated[float | None, checked(Number(-90, 90, units=ANGLE.units)), _CAMERA] = None
    """In degrees: 0 looks at a solid from the side, 90 from above and -90 from below."""
    zoom: Annotated[float, checked(Number(0.2, 12, units=PERCENT)), _CAMERA] = 1.0
    """How many times as large a solid is seen."""
    photo: Annotated[Switch, _VIEW] = False
    """Make the view of a solid a path-traced photograph. It needs the extra `artkit[photo]`."""
    material: Annotated[str | None, checked(Choice(*MATERIALS)), _MADE_OF] = None
    """What a solid is made of. `plastic`, `resin` and `glaze` take the recipe's colors. By default
    it is `plastic`, or `gold` in that palette."""
    lamp: Annotated[str | None, checked(Choice("studio", "inside")), _VIEW] = None
    """`inside` lights a solid by a bulb within it, at night. The default is `studio`."""
    lit: Annotated[Switch, _VIEW] = False
    """Another way to make `inside` the default `lamp`."""
    motion: Annotated[str, checked(Choice(*_MOTIONS)), _MOVING] = "auto"
    """What an animation shows. `morph` is a pattern that changes for ever, in a loop with no seam.
    `auto` is that if a key changes with time; the `loop` of a pattern that cycles or slides; and
    otherwise its growth. `slices` passes through the layers of a volume. `turn` turns the solid
    once round, as `artkit mesh` does, unless an interior is to show its `growth`."""
    time: Annotated[float, checked(TIME), only_in("a pattern that morphs", "morphing")] = 0.0
    """The moment of a loop that a still shows and a film begins with, from 0 to 1."""
    seconds: Annotated[float | None, checked(Number(0.1, 3600, units=(("s", 1),))), _FILM] = None
    """The length of a film, in place of `frames`."""
    aspect: Annotated[str | None, checked(_ASPECTS), _FILM] = None
    """Crops a film to 16:9, 1:1 or 9:16. `pixels` is then its shorter side."""
    frames: Annotated[int | None, checked(Whole(2, 100_000)), _FILM, _UNTIMED] = None
    """The most frames: by default 60 of growth, or 600 of a loop. Of `slices` it is the exact
    number: by default one for each layer. Of a `turn` or an MP4 it is exact too: by default 6
    seconds of them, or a whole loop."""
    fps: Annotated[float, checked(Number(0.1, 60, units=(("fps", 1),))), _FILM] = 20.0
    """Frames a second."""

    @property
    def count(self) -> int | None:
        """Of a film's frames, if that is set."""
        return max(round(self.seconds * self.fps), 2) if self.seconds else self.frames

    @property
    def is_lit(self) -> bool:
        return self.lamp == "inside" if self.lamp else self.lit

    def stops(self) -> tuple[str, ...]:
        """Its colors, from off to on."""
        named = PALETTES[self.palette]
        colors = named if self.colors is None else (named[0], *self.colors)[len(self.colors) > 1 :]
        return colors[:: -1 if self.invert else 1]

    def is_light_on_dark(self) -> bool:
        """A clear color counts as paper."""

        def ink(color: str) -> float:
            red, green, blue, alpha = bytes.fromhex(color[1:].ljust(8, "f"))
            return (255 - 0.3 * red - 0.59 * green - 0.11 * blue) * alpha

        return ink(self.stops()[-1]) < ink(self.stops()[0]) * (not self.clear)

    @model_validator(mode="after")
    def _one_machine(self) -> Self:
        if self.cut and self.pen != "none":
            raise ValueError("`cut` is for a laser and `pen` for a plotter. Keep one.")
        return self


def view_side(look: Look, usual: int) -> int:
    """The pixels along a side of a view of a solid."""
    return min(look.pixels or usual, MOST_VIEW_PIXELS)
