"""The [solid] table: how a pattern becomes an object."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.uses import Only, only_in
from artkit.keys.values import (
    IN_MM,
    Accepts,
    Choice,
    Counts,
    LengthOrNone,
    LengthOrZero,
    Millimeters,
    Number,
    Several,
    Switch,
    Table,
    Whole,
    checked,
    text,
)

# Each has a module of its name in `artkit.solid.shapes`.
SHAPES = (
    "cube",
    "sphere",
    "cylinder",
    "mesh",
    "relief",
    "screen",
    "lampshade",
    "roller",
    "seashell",
)
# The built-in objects of `artkit.geometry.turned`, which stand in for a mesh of one's own.
OBJECTS = ("sphere", "egg", "bowl", "bangle", "urn", "pebble", "pot", "vase", "ring")
FINISHES = ("emboss", "engrave", "pierce", "inlay", "paint")
UNITS = {"um": 0.001, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
PROFILES = {
    "cylinder": (1.0, 1.0),
    "cone": (1.0, 0.62),
    "barrel": (0.78, 1.0, 0.78),
    "vase": (0.66, 0.97, 0.96, 0.68, 0.56, 0.7),
}
# A holder's thread is 40 or 28 mm across, and a printed hole comes out a little small.
_FITTERS = {"none": 0.0, "e27": 41.0, "e14": 29.0}
OptionalPart = Annotated[float | None, checked(Millimeters(0)), IN_MM]

# Where keys count. The words are those of `artkit.outputs.situation`.
_CUT_OUT, _SHEETS = ("sphere", "cylinder", "mesh"), ("relief", "screen", "lampshade", "roller")
_SOLID = only_in("a solid, as from `artkit mesh`", "built")
_SIZED = only_in("a solid, as from `artkit mesh`", "built", "material")
_GRID = only_in("a solid from a tile or a volume", *SHAPES)
_SURFACE = only_in("domain = surface", "surface")
_INSIDE = only_in("domain = interior", "interior")
_UNPAINTED = Only("a solid that is not a painted GLB", lambda _, at: "painted model" not in at)
_OWN = only_in("a solid.mesh of your own", "own mesh")
_SHADE = only_in("a lampshade", "lampshade")
_TALL = only_in(
    "a cylinder, a relief, a screen, a lampshade, a roller or a built-in object",
    "cylinder",
    *_SHEETS,
    "built-in",
)
_FRAMED = only_in(
    "a solid from a tile or a volume, but not a seashell", "cube", *_CUT_OUT, *_SHEETS
)
_WALLED = only_in(
    "a relief, a screen, a lampshade, a seashell or the finish pierce",
    *_SHEETS[:3],
    "seashell",
    "pierce",
)
_RAISED = only_in("a raised, sunk or inlaid pattern", "with depth", "material", "painted model")


def _profile(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str):
        return Choice(*PROFILES)(value)
    return Several(Number(0, 10_000, above=True), 2, 100)(value)


def _mesh(value: Any) -> Source | str:
    return value if value in OBJECTS else source_of("mesh")(value)


def _names(value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        value = [name.strip().strip("'\"") for name in value.strip("[]").split(",") if name.strip()]
    return Several(text, 0, 1000)([value] if isinstance(value, int) else value)


def _up(value: Any) -> str:
    word = str(value).strip().lower().removeprefix("+")
    return "-" * word.startswith("-") + Choice("x", "y", "z")(word.removeprefix("-"))


def _fitter(value: Any) -> str:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return Choice(*_FITTERS)(value)
    return f"{Millimeters(5, 1000)(value):g}mm"


def fitter_hole(fitter: str) -> float:
    """The diameter of the hole in millimeters, or 0 for no fitter."""
    return _FITTERS[fitter] if fitter in _FITTERS else Millimeters()(fitter)


class Solid(Table):
    shape: Annotated[str | None, checked(Choice(*SHAPES)), _SOLID] = None
    """By default a volume becomes a cube, and a tile a relief."""
    mesh: Annotated[
        Any,
        checked(_mesh),
        Accepts("a file, or a name"),
        Takes.FILE,
        only_in("a surface, an interior, or the shape mesh", "surface", "interior", "mesh"),
    ] = None
    """Your own STL, 3MF, OBJ, PLY, GLB, STEP, FBX, DAE or OFF, for a pattern to cover or to
    fill. Or a built-in `sphere`, `egg`, `bowl`, `bangle`, `ring`, `urn`, `vase`, `pot` or
    `pebble`."""
    objects: Annotated[
        tuple[str, ...], checked(_names), Accepts("a list of names or numbers"), _OWN, _SURFACE
    ] = ()
    """The objects or parts of a 3MF or a STEP file that get a surface's pattern, by name; or
    objects by number, from 1. By default all."""
    unit: Annotated[str | None, checked(Choice(*UNITS)), _OWN] = None
    """The unit of your mesh. By default the one that its file states, or else `mm`."""
    up: Annotated[str | None, checked(_up), Accepts("an axis, with its sign"), _OWN] = None
    """The axis of your mesh that points up: `x`, `y` or `z`, or `-y` and so on. By default the one
    that its file states, or else `z`."""
    finish: Annotated[str | None, checked(Choice(*FINISHES)), _SURFACE] = None
    """What a pattern does to a surface. By default `emboss`, or `inlay` with `two_color`. `paint`
    leaves the shape alone, and only colors a GLB, an OBJ, a PLY or the view."""
    edges: Annotated[
        str,
        checked(Choice("rounded", "crisp")),
        only_in("the finishes emboss and engrave", "emboss", "engrave"),
    ] = "rounded"
    """The profile of embossing and engraving on a surface."""
    crease: Annotated[float, checked(Number(0, 90)), _SURFACE] = 40.0
    """Under a surface's pattern, facets that meet at fewer degrees than this are rounded off. With
    0 they all stay."""
    feature: Annotated[
        LengthOrNone, only_in("a volume in a sphere, a cylinder or a mesh", *_CUT_OUT)
    ] = None
    """About how thick the pattern's branches are, in a sphere, a cylinder or your own mesh. By
    default one copy of the volume spans the width."""
    width: Annotated[LengthOrNone, _SIZED] = None
    """The whole object along x, with its repeats; the diameter of a round one. Each shape has a
    default, and your own mesh keeps its size."""
    height: Annotated[LengthOrNone, _TALL] = None
    """Of a cylinder, lampshade, roller or built-in object; or the second side of a relief or a
    screen."""
    inner_diameter: Annotated[LengthOrNone, only_in("solid.mesh = ring", "ring")] = None
    """Of the built-in `ring`, 17.3mm by default. It stays exact and smooth, and without a `width`
    the band keeps its thickness."""
    skin: Annotated[str, checked(Choice("open", "net", "closed")), _INSIDE] = "open"
    """Of a form with a pattern inside: the pattern's own rounded ends, a net that rests on them,
    or a whole wall."""
    skin_thickness: Annotated[LengthOrNone, _INSIDE] = None
    """Of a net or a closed skin, and the least of a plain part. By default half a `feature`, or two
    thirds for a net."""
    layer: Annotated[LengthOrNone, _INSIDE] = None
    """How deep under the skin the pattern goes. By default all the way."""
    core: Annotated[
        str,
        checked(Choice("solid", "hollow")),
        _INSIDE,
        Only("a solid.layer", lambda solid, _: solid.layer),
    ] = "solid"
    """What lies under that layer."""
    drain: Annotated[OptionalPart, _INSIDE] = None
    """The width of the holes that let resin or powder out; 0 for none. By default 3.5mm for resin,
    4.5mm for powder, and none for filament."""
    mirror: Annotated[Switch, _SOLID, _UNPAINTED] = False
    """Make its mirror image, left for right: the other one of a pair."""
    repeat: Annotated[tuple[int, ...], checked(Counts(Whole(1, 100), 1, 3)), _GRID] = (1,)
    """Copies of the pattern along each axis, as 2x2x1, or round a lampshade or roller. One number
    stands for every axis."""
    phase: Annotated[str | None, checked(Choice("on", "off", "wall", "surface")), _SIZED] = None
    """What is solid: the `on` cells, the `off` cells, or a `wall` between them. `surface` is the
    open, two-colored boundary itself, for OBJ or PLY. By default `on`; a pierced shape takes
    whichever hangs together better."""
    wall: Annotated[LengthOrNone, _GRID] = None
    """The thickness of that wall, 1.2mm by default. Giving it selects `phase = "wall"`."""
    smoothing: Annotated[
        int,
        checked(Whole(0, 1000)),
        only_in("a solid from a volume, or a seashell", "cube", *_CUT_OUT, "seashell"),
    ] = 20
    """Passes of smoothing over a volume's surface. 0 leaves the cells' own facets."""
    smoother: Annotated[
        str,
        checked(Choice("taubin", "laplacian")),
        only_in("a solid from a volume", "cube", *_CUT_OUT),
    ] = "taubin"
    """`taubin` keeps the cells' volume. `laplacian` is the plain form, which shrinks."""
    base: Annotated[
        LengthOrZero,
        only_in("a solid from a volume, or a lampshade", "cube", *_CUT_OUT, "lampshade"),
    ] = 0.0
    """The thickness of a plate under a volume, or of a floor that makes a lampshade a vase."""
    fitter: Annotated[
        str,
        checked(_fitter),
        Accepts("one of those words, or a length"),
        only_in("a lampshade, or the finish pierce", "lampshade", "pierce"),
    ] = "none"
    """A ring on spokes at the foot of a lampshade, for its lamp holder: `e27`, `e14`, the diameter
    of the hole, or `none`. In a pierced object it is a hole in the foot."""
    frame: Annotated[OptionalPart, _FRAMED] = None
    """The width of bars round a volume, of a border round a plate, or of a lampshade's rims.
    Screens and lampshades have one by default."""
    thickness: Annotated[LengthOrNone, _WALLED] = None
    """Of a plate, a lampshade's or a pierced object's wall, or a seashell's lip, without the
    relief."""
    depth: Annotated[LengthOrNone, _RAISED] = None
    """How far the relief stands out, or an engraving or an inlay goes in. On a surface the default
    is 1mm, or 1.2mm for an inlay. Words on an interior's skin are 0.6mm deep."""
    piece: Annotated[
        str | None,
        checked(Choice("rectangle", "hexagon")),
        only_in("a relief or a screen", "relief", "screen"),
    ] = None
    """The outline of a relief or a screen. By default a hexagon if `look.piece` is one."""
    pierced: Annotated[Switch, _SHADE] = True
    """Whether a lampshade is cut through, or embossed."""
    profile: Annotated[
        str | tuple[float, ...],
        checked(_profile),
        Accepts("one of those words, or a list of numbers"),
        _SHADE,
    ] = "cylinder"
    """A lampshade's outline: `cylinder`, `cone`, `barrel`, `vase`, or a list of relative radii
    from the bottom up."""
    form: Annotated[
        str, checked(Choice("cone", "olive", "snail")), only_in("a seashell", "seashell")
    ] = "cone"
    """A seashell's kind. Its `width` is its length."""
    axle: Annotated[LengthOrNone, only_in("a roller", "roller")] = None
    """The diameter of a roller's hole, 8.4mm by default."""
    keep: Annotated[str, checked(Choice("all", "largest")), _SOLID] = "all"
    """With `largest`, loose bodies are dropped."""
    drop: Annotated[LengthOrZero, _SOLID] = 0.0
    """Loose bodies whose longest side is under this are dropped."""
    struts: Annotated[OptionalPart, _SOLID] = None
    """The thickness of struts that tie loose bodies on, and that tie islands to what lies below
    them. Pierced shapes have them by default."""
    fill: Annotated[Switch, _SOLID] = False
    """Fill sealed cavities."""
    thicken: Annotated[
        LengthOrZero,
        only_in("a solid from a tile or a volume, or an interior", *SHAPES, "sculpture"),
    ] = 0.0
    """Grow the pattern outward by this much on every side."""
    two_color: Annotated[Switch, _SOLID] = False
    """Make both phases, as two parts of a 3MF that fit together."""
    slicer: Annotated[str, checked(Choice("prusa", "bambu", "cura")), only_in("a 3MF", ".3mf")] = (
        "prusa"
    )
    """Whose way of keeping parts together a 3MF follows. With a slicer's own project for a mesh,
    the default is that slicer."""
    process: Annotated[str | None, checked(Choice("filament", "resin", "powder")), _SOLID] = None
    """What the print check assumes: by default filament, but resin for a seashell and powder for
    an interior."""
    faces: Annotated[int, checked(Whole(100, 200_000_000)), _SOLID] = 1_000_000
    """A mesh with more triangles is decimated to this many."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(mesh := data.get("mesh"), Source) and mesh.layout.slicer:
            data = {"slicer": mesh.layout.slicer} | data
        return {"phase": "wall"} | data if "wall" in data else data

    @model_validator(mode="after")
    def _has_its_mesh(self) -> Self:
        if self.shape == "mesh" and self.mesh is None:
            raise ValueError('the shape "mesh" needs a file. Add solid.mesh = "yours.stl".')
        return self
