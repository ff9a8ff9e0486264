"""Turn a pattern into files, each by its extension."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.files import Staging, check_target
from artkit.models import model_named
from artkit.models.growth import Film, Growth, Progress
from artkit.picture import animation
from artkit.picture.bitmaps import write_png, write_tiff
from artkit.picture.raster import Raster, draw, raster_of
from artkit.picture.scene import Canvas, Coat, Scene, canvas_for
from artkit.recipe.loading.load import layer_recipes
from artkit.recipe.schema.base import Recipe
from artkit.solid.plan import make_plan

if TYPE_CHECKING:
    from artkit.picture.cutting import CutSheet
    from artkit.picture.drawing import Drawing
    from artkit.solid.build import Built

_BITMAPS = {".png": write_png, ".tif": write_tiff, ".tiff": write_tiff}
_VECTORS = (".svg", ".dxf")
_FILMS = (".gif", ".webp")
PICTURES = (*_BITMAPS, *_VECTORS, *_FILMS, ".npy")
SOLIDS = (".stl", ".3mf", ".obj", ".ply")


def check_outputs(
    recipe: Recipe, paths: list[Path], view: bool, accepted: tuple[str, ...] = PICTURES + SOLIDS
) -> None:
    """Refuse whatever can be seen to fail before the pattern is grown."""
    for path in paths:
        kind = path.suffix.lower()
        if kind not in accepted:
            check_target(path)
            other = {True: " It is for `artkit mesh`.", False: " It is for `artkit render`."}
            hint = other[kind in SOLIDS] if kind in PICTURES + SOLIDS else ""
            raise ArtkitError(
                f"{path}: the extension picks the format, and '{kind}' is not one here.{hint} "
                f"Accepted: {', '.join(accepted)}."
            )
        check_target(path)
        if kind in SOLIDS or (view and kind in _BITMAPS):
            make_plan(recipe.solid, recipe.size)
        elif kind in (*_BITMAPS, *_FILMS):
            canvas_for(recipe.look, recipe.size)
        if recipe.solid.phase == "surface" and kind in (".stl", ".3mf"):
            raise ArtkitError(f"{path}: an open surface cannot be printed. Write .obj or .ply.")
        if recipe.solid.two_color and kind in SOLIDS and kind != ".3mf":
            raise ArtkitError(
                f"{path}: only .3mf holds two parts. Use it, or drop solid.two_color."
            )


class Outputs:
    """What several files share is made once. `learned` gathers their entries for the report."""

    def __init__(self, recipe: Recipe, growth: Growth, progress: Progress) -> None:
        self._recipe, self._growth, self._progress = recipe, growth, progress
        self.learned: dict[str, Any] = {"warnings": list(growth.warnings)}

    def write(self, paths: list[Path], view: bool, strict: bool) -> dict[str, Any]:
        with Staging() as staging:
            for path in dict.fromkeys(paths):
                self._write(staging, path, view)
            if strict and self.learned["warnings"]:
                listed = "".join(f"\n- {warning}" for warning in self.learned["warnings"])
                raise ArtkitError(f"strict: nothing was written, because of warnings.{listed}")
        return self.learned | {"files": [str(path) for path in staging.files]}

    def _write(self, staging: Staging, path: Path, view: bool) -> None:
        kind, recipe = path.suffix.lower(), self._recipe
        if kind in _BITMAPS and animation.is_numbered(path) and not view:
            frames = animation.scenes(self.scene, self._film(), self._progress)
            for number, scene in enumerate(frames, 1):
                with staging.open(animation.frame_path(path, number)) as file:
                    _BITMAPS[kind](file, draw(scene, self._canvas()), recipe)
            self.learned["warnings"] += animation.stale_frames(path, self.learned["frames"])
            return
        with staging.open(path) as file:
            if kind == ".npy":
                np.save(file, self._growth.cells)
            elif kind in _BITMAPS:
                _BITMAPS[kind](file, self.view() if view else self._picture(), recipe)
            elif kind in _FILMS:
                film, canvas = self._film(), self._canvas(animation.LEAST_SIDE)
                animation.write_animation(
                    file, kind, self.scene, film, canvas, recipe, self._progress
                )
            elif kind == ".svg":
                from artkit.picture.svg import write_svg

                write_svg(file, self._cut_or_drawn(kind), recipe)
            elif kind == ".dxf":
                from artkit.picture.dxf import write_dxf

                write_dxf(file, self._cut_or_drawn(kind), recipe)
            else:
                from artkit.solid.files.plain import WRITERS

                WRITERS[kind](file, self._built, recipe)

    @cached_property
    def scene(self) -> Scene:
        recipe, device = self._recipe, self._growth.facts["device"]
        coats = [Coat(self._growth.layer(recipe.look.slice), recipe.look)]
        for number, (layer, keys) in enumerate(
            zip(recipe.layers, layer_recipes(recipe), strict=True), 1
        ):
            growth = model_named(keys.model).grow(keys, device, self._progress)
            self.learned["warnings"] += [f"Layer {number}: {text}" for text in growth.warnings]
            coats.append(Coat(growth.layer(keys.look.slice), keys.look, layer.opacity, layer.blend))
        return coats

    def _canvas(self, least: int = 1024) -> Canvas:
        canvas = canvas_for(self._recipe.look, self._growth.cells.shape[::-1], least)
        self.learned["pixels"] = [canvas.width, canvas.height]
        return canvas

    def _picture(self) -> Raster:
        raster = draw(self.scene, self._canvas())

        def strips() -> Any:
            for index, strip in enumerate(raster.strips):
                self._progress("Drawing", index * raster.rows, raster.height)
                yield strip

        return replace(raster, strips=strips())

    def view(self, pixels: int | None = None) -> Raster:
        from artkit.solid.view.shading import shaded_view

        built = self._built
        self._progress("Shading", 0, None)
        return raster_of(shaded_view(built, self._recipe.look, pixels))

    def _film(self) -> Film:
        look, outcome = self._recipe.look, self._growth.facts["outcome"]
        loop = outcome in ("cycle", "sliding") and look.motion != "growth"
        if look.motion == "loop" and not loop:
            fix = "Raise steps" if outcome == "limit" else "Try neighborhood=half"
            raise ArtkitError(
                f"look.motion: this pattern has not begun to cycle or slide, so it has no loop. "
                f"{fix}, or use look.motion=growth."
            )
        film = model_named(self._recipe.model).film(self._recipe, self._growth, look.frames, loop)
        self.learned["frames"] = film.count
        return film

    @cached_property
    def drawing(self) -> "Drawing":
        from artkit.picture.outlines import trace, traceable

        scene, warnings = traceable(self.scene)
        self.learned["warnings"] += warnings
        self._progress("Tracing outlines", 0, None)
        return trace(scene)

    @cached_property
    def cut_sheet(self) -> "CutSheet":
        from artkit.picture.cutting import cut_sheet

        return cut_sheet(self.drawing, self.scene[0])

    def _cut_or_drawn(self, kind: str) -> "Drawing":
        """What a vector file holds. The report tells of it, or of the worse of an SVG and a DXF."""
        from artkit.picture.cut_report import cut_warnings, drawing_report, sheet_report

        look = self._recipe.look
        if look.cut:
            self.learned["cutting"] = sheet_report(self.cut_sheet)
            self.learned["warnings"] += cut_warnings(self.learned["cutting"])
            return self.cut_sheet.lines()
        shows_ground = kind == ".svg" and look.pen == "none" and self.drawing.ground.color[3]
        if shows_ground or "cutting" not in self.learned:
            self.learned["cutting"] = drawing_report(self.drawing, bool(shows_ground))
        return self.drawing

    @cached_property
    def _built(self) -> "Built":
        from artkit.solid.build import build

        built = build(self._growth, self._recipe.solid, self._progress)
        self.learned["solid"] = built.report
        self.learned["warnings"] += built.report.warnings
        if self._recipe.layers:
            self.learned["warnings"].append("Layers are for pictures; the solid leaves them out.")
        return built
