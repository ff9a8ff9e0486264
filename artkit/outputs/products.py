"""What outputs are made from. Each product is made once, however many outputs ask for it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from artkit import models
from artkit.fields import ImageMap
from artkit.growth import Growth, Progress, silent
from artkit.picture.raster import Raster, draw, raster_of
from artkit.picture.scene import Canvas, Overlay, Scene, canvas_for
from artkit.recipe.loading.nesting import layer_recipes
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import HEXAGONAL
from artkit.recipe.schema.look import view_side
from artkit.recipe.schema.solid import Solid
from artkit.solid.gltf.plate import plate_of

if TYPE_CHECKING:
    from artkit.picture.cutting import CutSheet
    from artkit.picture.drawing import Drawing
    from artkit.solid.build import Built
    from artkit.solid.gltf.document import Objects
    from artkit.solid.view.shading import View

_Product = TypeVar("_Product")


class Kept(dict[Any, tuple[Any, Any]]):
    """For each name, the last thing that was made under it, and what that depends on."""

    def has(self, name: Any, depends_on: Any) -> bool:
        return name in self and self[name][0] == depends_on

    def once(self, name: Any, depends_on: Any, make: Callable[[], _Product]) -> _Product:
        if not self.has(name, depends_on):
            self[name] = depends_on, make()
        return self[name][1]


@dataclass
class Products:
    """One request's view of a pattern. `facts` gathers the report's entries for whatever that
    request uses. `kept` outlasts it, and may be handed to the next."""

    recipe: Recipe
    growth: Growth
    progress: Progress = silent
    kept: Kept = field(default_factory=Kept)
    facts: dict[str, Any] = field(init=False)
    _notes: tuple[str, ...] = field(init=False, default=())

    def __post_init__(self) -> None:
        self.facts = {"warnings": list(self.growth.warnings)}

    def warn(self, *warnings: str) -> None:
        self.facts["warnings"] += [each for each in warnings if each not in self.facts["warnings"]]

    def note(self, *notes: str) -> None:
        """About the solid, as this request has written it."""
        report, self._notes = self.facts["solid"], (*self._notes, *notes)
        self.facts["solid"] = replace(
            report, notes=tuple(dict.fromkeys(report.notes + self._notes))
        )

    def scene(self) -> Scene:
        recipe, device = self.recipe, self.growth.facts["device"]

        def flat(number: int, growth: Growth, at: float) -> Growth:
            return self.kept.once(("slice", number), (growth, at), lambda: growth.slice_at(at))

        def grown(number: int, keys: Recipe) -> Growth:
            same = keys.what_grows()
            return self.kept.once(
                ("layer", number), same, lambda: models.grow(keys, device, self.progress)
            )

        scene = [Overlay(flat(0, self.growth, recipe.look.slice), recipe.look)]
        layers = self.kept.once("layers", recipe, lambda: layer_recipes(recipe))
        for number, (layer, keys) in enumerate(zip(recipe.layers, layers, strict=True), 1):
            if recipe.morphs and keys.can_morph:  # It moves along.
                moment = {"motion": "morph", "time": recipe.look.time}
                keys = keys.model_copy(update={"look": keys.look.model_copy(update=moment)})
            growth = grown(number, keys)
            self.warn(*(f"Layer {number}: {text}" for text in growth.warnings))
            group, own = (getattr(each, "symmetry", "") for each in (recipe, keys))
            if group in HEXAGONAL and own != group:
                self.warn(f"Layer {number} is a recipe of its own. Give it symmetry={group}.")
            tile = flat(number, growth, keys.look.slice)
            scene.append(Overlay(tile, keys.look, layer.opacity, layer.blend))
        return scene

    def least_side(self) -> int:
        """Of a picture. An engraving's thinnest lines are finer than a cell."""
        return max(1024, 2 * max(self.growth.cells.shape[-2:]) * self.growth.is_engraving)

    def canvas(self, least: int | None = None) -> Canvas:
        size = self.growth.cells.shape[::-1]
        canvas = canvas_for(self.recipe.look, size, least or self.least_side())
        self.facts["pixels"] = [canvas.width, canvas.height]
        return canvas

    def picture(self) -> Raster:
        raster = draw(self.scene(), self.canvas())

        def strips() -> Any:
            for index, strip in enumerate(raster.strips):
                self.progress("Drawing", index * raster.rows, raster.height)
                yield strip

        return replace(raster, strips=strips())

    def drawing(self) -> "Drawing":
        from artkit.picture.outlines import trace, traceable

        scene, warnings = traceable(self.scene())
        self.warn(*warnings)
        self._check_hexagon(self.recipe.look.piece, scene[0].growth)
        self.progress("Tracing outlines", 0, None)
        return self.kept.once("drawing", scene, lambda: trace(scene))

    def _check_hexagon(self, piece: str | None, tile: Growth) -> None:
        if piece == "hexagon" and not tile.joins_as_hexagons:
            self.warn("Copies of this hexagon will not join. Set symmetry to p6m, or p3 to p6.")

    def cut_sheet(self) -> "CutSheet":
        from artkit.picture.cutting import cut_sheet

        drawing = self.drawing()
        return self.kept.once("sheet", drawing, lambda: cut_sheet(drawing, self.scene()[0]))

    def lines(self, with_ground: bool) -> "Drawing":
        """What a vector file holds. Of files with and without a ground, the report tells of the
        first kind, which fares worse under a cutter."""
        from artkit.picture.cut_report import cut_warnings, drawing_report, sheet_report

        drawing = self.drawing()
        if self.recipe.look.cut:
            sheet = self.cut_sheet()
            self.facts["cutting"] = self.kept.once("cutting", sheet, lambda: sheet_report(sheet))
            self.warn(*cut_warnings(self.facts["cutting"]))
            return sheet.lines()
        shown = bool(with_ground and not drawing.stroke and drawing.ground.color[3])
        if self.recipe.look.pen == "none" and (shown or "cutting" not in self.facts):
            report = self.kept.once(
                "cutting", (drawing, shown), lambda: drawing_report(drawing, shown)
            )
            self.facts["cutting"] = report
        return drawing

    def colored(self) -> "Built":
        """For files with a color at each vertex. They show a surface's two parts as paint."""
        if not (self.growth.surface and self.recipe.solid.two_color):
            return self.solid()
        keys = self.recipe.solid.model_copy(update={"finish": "paint", "two_color": False})
        return self._built("painted", keys)

    def solid(self) -> "Built":
        return self._built("solid", self.recipe.solid)

    def _built(self, name: str, keys: Solid) -> "Built":
        from artkit.solid.build import build

        growth, is_flat = self.growth, len(self.recipe.grid) == 2
        is_flat &= keys.shape in (None, "relief", "screen") and keys.mesh is None
        if is_flat and keys.piece is None and self.recipe.look.piece == "hexagon":
            keys = keys.model_copy(update={"piece": "hexagon"})
        built = self.kept.once(name, (growth, keys), lambda: build(growth, keys, self.progress))
        self._check_hexagon(keys.piece, growth)
        self.facts["solid"] = built.report
        self.note()
        self.warn(*built.report.warnings)
        if keys.shape == "lampshade" and any(
            isinstance(each, ImageMap) for each in self.recipe.maps().values()
        ):
            self.note(
                "The picture is stretched over the whole wall. To lay it on the belly, at its own "
                "size and shape, set domain=surface and solid.shape=vase."
            )
        if self.recipe.layers:
            self.warn("Layers are for pictures; the solid leaves them out.")
        return built

    def view_side(self, usual: int) -> int:
        """In pixels, of a view or a film of the solid."""
        side = view_side(look := self.recipe.look, usual)
        if look.pixels and look.pixels > side:
            self.warn(f"look.pixels: a view of a solid is at most {side}, not {look.pixels}.")
        return side

    def seen(self, built: "Built", side: int, turns: bool = False, zoom: float = 1) -> "View":
        """Shaded, or photographed."""
        from artkit.solid.view.shading import View

        look, draw = (
            self.recipe.look.model_copy(update={"zoom": zoom * self.recipe.look.zoom}),
            None,
        )
        if look.photo:
            from artkit.solid.photo import Photographer

            draw = Photographer(silent if turns else self.progress)
        return View(built, look, side, turns or look.photo, draw)

    def view(self, pixels: int | None = None) -> Raster:
        from artkit.solid.view.shading import SIDE

        built = self.solid()
        self.progress("Shading", 0, None)
        return raster_of(self.seen(built, pixels or self.view_side(SIDE)).picture())

    def page(self) -> "View":
        from artkit.solid.view.shading import View

        return View(self.solid(), self.recipe.look, turns=True)

    def model(self) -> "Objects":
        from artkit.solid.gltf.solids import objects_of

        return objects_of(self.solid(), self.recipe)

    def painted_model(self) -> "Objects":
        """It is not for printing, so nothing is built or checked."""
        from artkit.solid.gltf.baking import baked

        made = baked(self.growth, self.recipe, self.progress)
        self.warn(*made.warnings)
        self.facts |= {"pixels": [made.side] * 2, "notes": list(made.notes)}
        return made.objects

    def material(self) -> "Objects":
        scene = self.scene()
        if not (self.recipe.look.mirror or all(scene[0].growth.drawn.wraps)):
            self.warn(
                "This pattern does not wrap, so copies would show seams. Set look.mirror=true."
            )
        self.progress("Drawing", 0, None)
        objects = plate_of(scene, self.recipe)
        self.facts["pixels"] = list(objects[0][1][0].material.color.shape[1::-1])
        return objects
