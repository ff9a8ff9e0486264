"""The cells inside a form: where they are, how deep they lie, and which way is out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from artkit.domains.objects import OwnObject, own_object
from artkit.domains.surface.cells import Cells
from artkit.domains.surface.places import texture_of
from artkit.errors import ArtkitError, figure
from artkit.fields.places import OnObject
from artkit.geometry.mesh import unit
from artkit.geometry.strips import Strips
from artkit.machine import free_memory
from artkit.recipe.schema.interior import InteriorRecipe
from artkit.recipe.schema.solid import Solid

CELLS_A_FEATURE = 5
ROOM = 0.9  # In features: a part must be twice as thick as this to hold the pattern.
_REACH = 1.5  # Of any rule, in features.
_BYTES_A_CELL, _BYTES_A_SPARE, _BYTES_IN_THE_BOX = 700, 60, 0.5  # The first, as part of a solid.
_MOST_CELLS = 2**29  # With the spare ones, since kernels count in 32 bits.


@dataclass(frozen=True, eq=False)
class Form:
    """The artist's `own` object as voxels. Its cells are those `inside`, in their order."""

    own: OwnObject
    strips: Strips

    @cached_property
    def depths(self) -> np.ndarray:
        return np.asarray(self.strips.depths[self.strips.inside])

    @cached_property
    def outward(self) -> np.ndarray:
        """The way to the skin from each cell. It is 1 long, but fades to nothing in the middle."""
        strips = self.strips
        slopes = strips.slopes(strips.blurred(strips.depths / np.float32(-strips.pitch), 5))
        ways = np.column_stack([each[strips.inside] for each in slopes])
        return np.asarray(ways / np.sqrt(sum(n * n for n in ways.T)).clip(0.3)[:, None])

    @cached_property
    def places(self) -> OnObject:
        """A flat map passes straight through the form, and a cell faces as the skin above it."""
        points, normals = self.strips.points(self.strips.inside), self.outward
        return OnObject(
            points, normals, self.own.mesh.bounds, self.strips.pitch,
            lambda: unit(np.cross((0, 0, 1), normals)),
            lambda way: np.ones(len(points), bool),
            partial(texture_of, self.own, points),
            (self.depths - self.depths.min()) / max(np.ptp(self.depths), 1e-9),
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Interior:
    """What a solid needs to know of a pattern inside a `form`, beside its cells.

    `features` has the size of the pattern at each cell, and `skin_features` its size at the skin
    above that cell; or each has one value for all. `allowed` marks the cells that no mask keeps
    empty. `skin` gives the cells of the form's surface, with its plain parts and its marks.
    """

    form: Form
    features: np.ndarray
    skin_features: np.ndarray
    allowed: np.ndarray
    skin: Callable[[], Cells]


def form_of(recipe: InteriorRecipe) -> Form:
    keys = recipe.what_grows().solid
    keys = keys.model_copy(update={"layer": None})
    form = _form(keys, repr(keys.mesh), *recipe.features)
    _check_room(form, recipe.features[0], recipe.least_feature)
    return form


@lru_cache(maxsize=1)
def _form(keys: Solid, name: str, finest: float, coarsest: float) -> Form:
    """Two files that are alike differ only in their `name`, which notes tell."""
    own, pitch = own_object(keys), finest / CELLS_A_FEATURE
    margin = int(_REACH * coarsest / pitch + 1e-6) + 1
    _check_size(own, finest, margin)
    return Form(own, Strips(own.mesh, pitch, margin))


def _check_room(form: Form, finest: float, least: float) -> None:
    """It advises no feature under the `least` that would print."""
    own, strips = form.own, form.strips
    if (deepest := float(strips.depths.max())) >= ROOM * finest + strips.pitch / 2:
        return
    if own.warnings:
        raise ArtkitError(f"solid.unit: {own.warnings[0]}")
    deepest = max(deepest, own.mesh.volume / own.mesh.sizes.sum())
    finer = max(0.55 * deepest, least)
    use = f"Use {figure(finer, 2)}mm, or raise" if finer < 0.85 * deepest else "Raise"
    raise ArtkitError(
        f"feature: {finest:g} mm is too coarse for a form about {figure(2 * deepest, 2)} mm thick. "
        f"{use} solid.width, or set domain=surface."
    )


def _check_size(own: OwnObject, finest: float, margin: int) -> None:
    """From the form's volume, its area and its box alone."""
    volume, area, sides = own.mesh.volume, own.mesh.sizes.sum(), np.ptp(own.mesh.bounds, axis=0)

    def needs(feature: float) -> float:
        pitch = feature / CELLS_A_FEATURE
        cells, spare = volume / pitch**3, 2 * (margin + 4) * area / pitch**2
        box = np.prod(sides / pitch + 4 * margin)
        if cells + spare > _MOST_CELLS or box > 32 * _MOST_CELLS:
            return float("inf")
        return float(_BYTES_A_CELL * cells + _BYTES_A_SPARE * spare + _BYTES_IN_THE_BOX * box)

    enough, free = finest, max(free_memory(), 2**27)
    while needs(enough) > free:
        enough *= 1.05
    if enough == finest:
        return
    if own.warnings:
        raise ArtkitError(f"solid.unit: {own.warnings[0]}")
    cells = volume * (CELLS_A_FEATURE / finest) ** 3
    raise ArtkitError(
        f"feature: {finest:g} mm takes {cells / 1e6:,.0f} million cells in this form, too many for "
        f"the {free / 1e9:.1f} GB that is free. Use {figure(1.1 * enough, 2)}mm or more, or lower "
        "solid.width."
    )
