"""Grow a recipe into a pattern."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from artkit import models
from artkit.domains.measuring import measured
from artkit.errors import ArtkitError
from artkit.growth import Growth, Progress, silent
from artkit.outputs.products import Kept, Products
from artkit.outputs.situation import unused_in
from artkit.outputs.writing import check_format, check_outputs, made_by, write_files
from artkit.picture.bitmaps import write_png
from artkit.picture.raster import thumbnail
from artkit.recipe.loading.load import load
from artkit.recipe.loading.reading import Origin
from artkit.recipe.schema.base import Recipe
from artkit.report import Report
from artkit.words import summary

if TYPE_CHECKING:
    from PIL.Image import Image
    from trimesh import Trimesh

_SHOWN = 512  # Pixels, in a notebook.


class Pattern:
    """A grown pattern. Make one with `artkit.grow`."""

    def __init__(self, recipe: Recipe, growth: Growth) -> None:
        growth.cells.flags.writeable = False  # Its pictures must stay true to its recipe.
        self._recipe, self._growth = recipe, growth
        self._kept = Kept()
        self._made, self._unused = set[str](), tuple[str, ...]()
        self._report = Report(
            growth,
            model=recipe.model,
            size=list(growth.cells.shape[::-1]),
            active=int(np.count_nonzero(growth.cells)),
            warnings=list(growth.warnings),
            **growth.facts,
        )

    @property
    def recipe(self) -> Recipe:
        return self._recipe

    @property
    def cells(self) -> np.ndarray:
        """True where a cell is on, indexed [y, x] or [z, y, x]. A surface's cells are a list."""
        return self._growth.cells

    @property
    def field(self) -> np.ndarray:
        """Smooth values of the same shape, positive exactly on the on cells."""
        return self._growth.field

    @property
    def positions(self) -> np.ndarray:
        """The x, y and perhaps z of each cell, along one more axis than `cells` has. On a grid they
        count cells from the top left corner. On an object they are millimeters, as in `mesh`."""
        growth = self._growth
        if growth.interior:
            own, points = growth.interior.form.own, growth.interior.form.places.points
        elif growth.surface:
            own, points = growth.surface.sites.own, growth.surface.places
        else:
            return np.moveaxis(np.indices(self.cells.shape)[::-1], 0, -1) + 0.5
        return np.asarray(points + (0 if own.corner is None else own.corner))

    @property
    def outlines(self) -> list[np.ndarray]:
        """A tile's edge as closed rings of (x, y), in cells, which end at its border. Round a shape
        the signed area is positive, and round a hole negative. A volume gives its `look.slice`."""
        from artkit.geometry.curves.areas import area_of
        from artkit.picture.drawing import loops

        if not self._recipe.grid:
            raise ArtkitError("outlines: a pattern on or in an object has none. Use mesh().")
        return loops(area_of(self._growth.slice_at(self._recipe.look.slice).curves, (1, 1), False))

    @property
    def chemicals(self) -> tuple[np.ndarray, ...]:
        """Gray-Scott's two, from 0 to 1 and shaped like `cells`. The second is what shows."""
        if self._growth.chemicals is None:
            raise ArtkitError(f"chemicals: the {self._recipe.model} model has none. Use field.")
        return tuple(np.array(each) for each in self._growth.chemicals())

    @property
    def wraps(self) -> tuple[bool, ...]:
        """For each axis of `cells`, whether the pattern runs on across its ends."""
        return self._growth.wraps

    @property
    def report(self) -> Report:
        """How the run ended, and the figures of whatever has been saved."""
        return self._report

    def save(
        self,
        *paths: str | os.PathLike[str],
        view: bool | None = None,
        strict: bool = False,
        progress: Progress = silent,
    ) -> Report:
        """Write files, each in the format of its extension: all of them, or none.

        With `view`, a PNG, a film or a GLB is of the solid and not of the tile; by default only a
        GLB is, for a volume or a `solid.shape`. With `strict`, a warning is an error.
        """
        targets = [Path(path).expanduser() for path in paths]
        check_outputs(self._recipe, targets, view)
        with self._using(made_by(self._recipe, targets, view), progress) as products:
            written = write_files(products, targets, view, strict)
            products.facts["files"] = [str(path) for path in written]
        return self._report

    def image(self, view: bool = False) -> "Image":
        """The picture that a PNG would hold, as a Pillow image. With `view`, of the solid."""
        view = view or not self._recipe.grid
        check_format(self._recipe, ".png", view, "image")
        with self._using({"view" if view else "pixels"}) as products:
            return (products.view() if view else products.picture()).image()

    def mesh(self) -> "Trimesh":
        """The solid in millimeters, as a trimesh mesh. Two colors come as two sets of faces."""
        from artkit.solid.files.plain import as_trimesh

        with self._using({"colored"}) as products:
            return as_trimesh(products.solid(), self._recipe)

    def _repr_png_(self) -> bytes | None:
        """What a notebook shows: the tile, or the solid of a volume."""
        products, file = products_of(self), io.BytesIO()
        as_solid = self.cells.ndim != 2 and 0 < self._report.active < self.cells.size
        if self._growth.surface and not as_solid:
            return None
        write_png(
            file, products.view(_SHOWN) if as_solid else thumbnail(products.scene(), _SHOWN), None
        )
        return file.getvalue()

    def __repr__(self) -> str:
        return f"<Pattern: {summary(replace(self._report, files=[]))}>"

    @contextmanager
    def _using(self, made: set[str], progress: Progress = silent) -> Iterator[Products]:
        """What is made is kept for the next call, and what is learned goes into the report.
        A key is unused only until something that it counts for is `made`."""
        products = Products(self._recipe, self._growth, progress, self._kept)
        products.warn(*(unused := unused_in(self._recipe, self._made | made)))
        yield products
        facts = products.facts
        for key in ("files", "warnings"):
            earlier = [each for each in getattr(self._report, key) if each not in self._unused]
            facts[key] = list(dict.fromkeys(earlier + facts.get(key, [])))
        self._made, self._unused = self._made | made, unused
        self._report = replace(self._report, **facts)


def grow(recipe: Origin, device: str = "auto", progress: Progress = silent) -> Pattern:
    """Run a recipe, or anything that `artkit.load` takes.

    `device` is auto, cpu, gpu, cuda, metal or vulkan. `progress` is called now and then with the
    stage of the work, how much of it is done, and its total or None.
    """
    recipe = _ready(recipe)
    return Pattern(recipe, models.grow(recipe, device, progress))


def growing(recipe: Origin, every: int = 1, device: str = "auto") -> Iterator[Pattern]:
    """The pattern at the start, after `every` so many steps, and at the end. Each has the recipe
    that grows just so far. Steps are made only as they are asked for."""
    if not isinstance(every, int | np.integer) or every < 1:
        raise ArtkitError(f"every: {every!r} does not fit. Give a whole number from 1 up.")
    recipe = _ready(recipe)
    run = models.start(recipe, device)

    def patterns() -> Iterator[Pattern]:
        while not run.done:
            growth = run.look()
            if run.done:  # Looking may show that it has ended.
                break
            so_far = recipe.model_copy(update={"steps": run.now})
            yield Pattern(so_far, models.with_recipe_warnings(growth, recipe))
            run.advance_to(run.now + int(every))
        yield Pattern(recipe, models.with_recipe_warnings(run.look(), recipe))

    return patterns()


def products_of(pattern: Pattern) -> Products:
    """With whatever it has made already."""
    return Products(pattern.recipe, pattern._growth, kept=pattern._kept)


def _ready(origin: Origin) -> Recipe:
    """With an array in place of each function, so that it can be stored."""
    recipe = origin if isinstance(origin, Recipe) else load(origin)
    if all(getattr(each, "typed", True) for each in recipe.maps().values()):
        return recipe
    return load(measured(recipe))
