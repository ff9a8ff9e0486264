"""The part of a run inside a form that no rule changes: its cells, its fields and its result."""

from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np
from scipy.spatial import KDTree

from artkit.compute.compiler import can_compile
from artkit.compute.devices import chosen_gpu
from artkit.domains.interior.flow import PAIRS, WEIGHT, flow_ways, pair_weights
from artkit.domains.interior.form import Interior, form_of
from artkit.domains.surface.best_side import best_side
from artkit.domains.surface.cells import Cells, find_cells
from artkit.domains.surface.marks.laying import lay_marks
from artkit.domains.surface.places import on_object
from artkit.fields import Map
from artkit.fields.evaluator import Fields
from artkit.fields.gradient import Gradient
from artkit.geometry.mesh import dot, eased
from artkit.geometry.strips import LANES
from artkit.growth import Growth
from artkit.machine import in_pieces
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.interior import InteriorRecipe

_WORTH_A_GPU = 2**23  # Cells.


class InteriorRun(Run):
    """A rule finds what steers the cells in `features`, `balance`, `stretch` and `ways`. Each has a
    value for every cell, or one for all. It reads its own keys with `values`, and grows on the
    cells that are `free`."""

    now = 0

    def __init__(self, recipe: InteriorRecipe, device: str) -> None:
        self.steps, self._recipe, self.form = recipe.steps, recipe, form_of(recipe)
        self.strips, solid = (strips := self.form.strips), recipe.solid
        largest = 4 * len(PAIRS) * strips.inside.size
        gpu, self._warnings = chosen_gpu(
            device,
            strips.inside.size > _WORTH_A_GPU,
            lambda each: max(largest, strips.table.nbytes) > each.buffer_bytes,
        )
        self.device, self.has_kernels = gpu.backend if gpu else "cpu", bool(gpu) or can_compile()

        self.features = self.values("feature").clip(*recipe.span("feature"))
        if not isinstance(recipe.feature, float | Gradient):  # A pattern cannot jump in size.
            self.features = strips.smoothed(self.features, 20, 0)[strips.inside]
            self.features = self.features.clip(*recipe.span("feature"))
        self.balance = self.values("balance") if hasattr(recipe, "balance") else np.ones(1, "f4")
        self.stretch, self.ways = self.values("stretch"), np.zeros((1, 3), np.float32)
        if (self.stretch != 1).any():
            self.ways = flow_ways(self.form, recipe.flow, recipe.axis, self.values("angle"))
        self._skin_features = self.features
        if isinstance(recipe.feature, Gradient) and recipe.feature.gradient == "depth":
            self._skin_features = np.full(1, recipe.feature.first, np.float32)
        self._skin = cache(partial(_skin_of, recipe.what_grows()))
        if recipe.marks:
            self._follow_marks()

        self._allowed = np.ones(1, bool) if recipe.mask is None else self.fields.dark("mask")
        is_free = self._allowed
        if solid.layer:
            is_free = is_free & (self.form.depths < solid.layer + strips.pitch)
        self.free = strips.laid(is_free)

    @cached_property
    def fields(self) -> Fields[InteriorRecipe]:
        return fields_of(self._recipe).at(self.form.places)

    def values(self, key: str) -> np.ndarray:
        value = getattr(self._recipe, key)
        return np.array(self.fields.values(key) if isinstance(value, Map) else [value], np.float32)

    def weights_of(self, across: np.ndarray, along: np.ndarray, squarely: float) -> np.ndarray:
        """Bytes, in strips, for second differences that weigh so much `across` the flow and `along`
        it. Near the wall the way out weighs more, by the share `squarely`, which keeps sheets from
        lying flat against it."""
        inside = self.strips.inside
        firsts = np.append(0, np.cumsum(inside.sum(axis=1)))
        every = self.form.outward, self.form.depths, self.features, self.ways, across, along

        def of_some(rows: slice) -> np.ndarray:
            cells = slice(*firsts[[rows.start, min(rows.stop, len(inside))]])
            out, depths, sizes, ways, across, along = (n[cells] if len(n) > 1 else n for n in every)
            more = across + (along - across) * dot(out, ways) ** 2
            weights = pair_weights(0 * across, squarely * eased(1.5 - depths / sizes) * more, out)
            weights += pair_weights(across, along - across, ways)
            found = np.zeros((len(inside[rows]), len(PAIRS), LANES), np.int8)
            found.transpose(0, 2, 1)[inside[rows]] = np.rint(WEIGHT * weights).astype(np.int8).T
            return found

        return np.concatenate(in_pieces(of_some, len(inside), 1024))

    def in_strips(self, values: np.ndarray, dtype: type) -> np.ndarray:
        """From [part, cell] to [strip, part, lane]. If all cells are alike, one strip does."""
        if values.shape[1] == 1:
            return np.repeat(values.astype(dtype)[None], LANES, axis=2)
        return np.stack([self.strips.laid(each.astype(dtype)) for each in values], axis=1)

    def _follow_marks(self) -> None:
        """A stroke changes the cells beneath it as it does the skin, and fades further down."""
        (cells, usual), points = self._skin(), self.form.places.points
        marks = cells.marks
        assert marks is not None
        self._warnings += marks.warnings
        marked = marks.balance, marks.features, marks.stretch
        ratios = [new / old for new, old in zip(marked, usual, strict=True)]
        if all(np.allclose(each, 1) for each in ratios):
            return
        reach = 3 * self._recipe.features[1]
        away, near = KDTree(cells.places).query(points, distance_upper_bound=reach)
        near = near.clip(max=len(cells.places) - 1)
        shares = eased(3 - away / cells.features[near])
        balance, feature, stretch = (1 + shares * (each[near] - 1) for each in ratios)
        self.balance, self.stretch = self.balance * balance, self.stretch * stretch
        self.features = (self.features * feature).clip(*self._recipe.features)
        self._skin_features = self._skin_features * feature
        follows = (shares * (ratios[2][near] != 1) > 0.5) & (dot(marks.ways, marks.ways)[near] > 0)
        self.ways = np.where(follows[:, None], marks.ways[near], self.ways)

    def result(self, values: np.ndarray, advice: str) -> Growth:
        """From values in strips, positive where the rule has turned a cell on. `advice` is given
        if they are blank."""
        is_free, values = self.free[self.strips.inside], values[self.strips.inside]
        if not is_free.all():
            values = np.where(is_free, values, -np.abs(values).mean(dtype=np.float32))
        on = values > 0
        blank = advice if on[is_free].all() or not on.any() else ""
        blank = (
            blank if is_free.any() else "The pattern is blank: the mask covers none of the form."
        )
        marks = self._skin()[0].marks if self._recipe.marks else None
        return Growth(
            on,
            (False,),
            values,
            facts={"device": self.device, "steps": self.now, "outcome": "limit"},
            warnings=self.form.own.warnings + self._warnings + (blank,) * bool(blank),
            blank=blank,
            interior=Interior(
                self.form,
                self.features,
                self._skin_features,
                self._allowed,
                partial(_cells_of, self._skin),
            ),
            seen_from=best_side(self._recipe, marks, lambda: self.form.places),
        )


def _skin_of(recipe: Recipe) -> tuple[Cells, list[np.ndarray]]:
    """The cells of the surface, and their balance, feature and stretch before any mark."""
    assert isinstance(recipe, InteriorRecipe)
    cells = find_cells(fields := fields_of(recipe))
    own = cells.sites.own
    on = on_object(recipe, own, cells.places, cells.normals, own.mesh.bounds, cells.pitch)
    balance = fields.at(on).values("balance") if hasattr(recipe, "balance") else np.ones(1)
    stretch = fields.at(on).values("stretch")
    marks = lay_marks(recipe, cells, on.ways().copy(), balance, stretch)
    return cells.marked(marks if recipe.marks else None), [balance, cells.features, stretch]


def _cells_of(skin: Callable[[], tuple[Cells, list[np.ndarray]]]) -> Cells:
    return skin()[0]
