"""A run of Gray-Scott."""

from copy import copy
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any, cast

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK, chosen_gpu
from artkit.compute.vectors import aligned_copy
from artkit.domains.grid.hexagonal import to_tile
from artkit.domains.grid.symmetry import fold, fold_tile, refold
from artkit.domains.grid.toning import toning_for
from artkit.errors import ArtkitError
from artkit.growth import Growth
from artkit.models.gray_scott.living import advice
from artkit.models.gray_scott.setup import (
    EXCITABLE,
    FIRST,
    PAINTED,
    edge_level,
    rates_of,
    seed_strengths,
    seeds_of,
)
from artkit.models.gray_scott.sheet import Sheet
from artkit.models.painting import layers_of
from artkit.models.run import Run
from artkit.models.steering import fields_of
from artkit.models.tile_edges import drawn
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.gray_scott import GrayScottRecipe

SEEDS_GROW = 1200  # Steps before the end, at which the studio's first seeds are dropped.
_WORK = 2**25  # Updates of a cell in one advance.
_MOST_WORK = 10**13  # Updates of a cell, on a CPU.
_FOLDING = 64  # Steps. Rounding would undo a symmetry in the end.
_MOST_KEPT = 2**20  # Cells, for going back to where seeds are dropped.


class GrayScottRun(Run):
    def __init__(self, recipe: GrayScottRecipe, device: str) -> None:
        self.steps, self._recipe, self._now = recipe.steps, recipe, 0
        self._fields = fields = fields_of(recipe, device)
        rates = rates_of(fields)
        size = 5 * prod(recipe.lattice) * (1 + (rates.cells.size > 7))
        gpu, self._warnings = chosen_gpu(
            device, size * recipe.steps >= 2**37, lambda found: 4 * size > found.buffer_bytes
        )
        self._device, self._parts = gpu.backend if gpu else "cpu", rates.parts
        if (work := prod(recipe.lattice) * recipe.steps) > _MOST_WORK * (50 if gpu else 1):
            raise ArtkitError(
                f"steps: {recipe.steps:,} of them would take hours, at about a billion cells a "
                f"second. Use at most {recipe.steps * _MOST_WORK // work:,}; most patterns are "
                "done in 10,000."
            )
        self._sheet = Sheet(recipe.lattice, rates)
        self._allowed = None if recipe.mask is None else fields.dark("mask")
        self._toning = toning_for(
            fields, None if self._allowed is None else fold(self._allowed, recipe)
        )
        self._sheet.substances[0][...] = 1
        self._feed = rates.cells[0] * rates.parts
        self._kept: tuple[np.ndarray, ...] | None = None
        seeds, warnings = seeds_of(fields)
        self._warnings += warnings
        self._sow(seeds, FIRST)
        self._arrive()

    def _sow(self, seeds: np.ndarray, stream: int) -> None:
        recipe, (a, b) = self._recipe, self._sheet.substances
        seeds = np.broadcast_to(seeds, a.shape)
        seeds = seeds if self._allowed is None else seeds & fold(self._allowed, recipe)
        feed = np.broadcast_to(self._feed, a.shape)
        if stream == FIRST and recipe.start is None and self._feed.min() < EXCITABLE:
            # Rings of waves would meet and die. With spent ground on one side, they curl up.
            spent = np.roll(seeds, 5, -1) | np.roll(seeds, 10, -1)
            a[spent & (feed < EXCITABLE)] = 0.1
        a[seeds], b[seeds] = 0.5, seed_strengths(feed[seeds], recipe.seed, stream)
        self._fold()

    def _fold(self) -> None:
        if self._recipe.symmetry != "p1":
            for each in self._sheet.substances:
                each[...] = refold(each, self._recipe)
        self._sheet.wrap()

    @property
    def _drop(self) -> int:
        return self._recipe.painted_at if self._recipe.painted else max(self.steps - SEEDS_GROW, 0)

    def _arrive(self) -> None:
        if self._now and not self._now % _FOLDING:
            self._fold()
        if self._now == self._drop:
            if prod(self._sheet.shape) <= _MOST_KEPT:
                self._kept = tuple(each.copy() for each in self._sheet.substances)
            self._drop_seeds()

    def _drop_seeds(self) -> None:
        if (recipe := self._recipe).painted:
            self._sow(fold(layers_of(recipe.painted, 1, recipe.shape)[0] > 0.5, recipe), PAINTED)

    def repainted(self, recipe: Recipe) -> Run | None:
        unpainted = {"painted": None, "painted_at": 0}
        own, other = (n.model_copy(update=unpainted).what_grows() for n in (self._recipe, recipe))
        run = copy(self)
        run._recipe, run._now = cast(GrayScottRecipe, recipe), self._drop
        if own != other or self._kept is None or run._drop != self._drop:
            return None
        run._sheet = copy(self._sheet)
        run._sheet.state = aligned_copy(self._sheet.state)
        for each, kept in zip(run._sheet.substances, self._kept, strict=True):
            each[...] = kept
        run._sheet.wrap()
        run._drop_seeds()
        return run

    @property
    def now(self) -> int:
        return self._now

    def advance(self, most: int | None = None) -> None:
        sheet, now = self._sheet, self._now
        work = _WORK * (1 if self._device == "cpu" else 16) // (1 if can_compile() else 16)
        ends = [self.steps, now + (most or self.steps), self._drop]
        ends.append(
            now + max(work // prod(sheet.shape) // self._parts, 8 if len(sheet.shape) == 2 else 1)
        )
        ends += [now - now % _FOLDING + _FOLDING] * (self._recipe.symmetry != "p1")
        if self.done:
            return
        self._now = min(end for end in ends if end > now)
        if can_compile():
            from artkit.models.gray_scott.kernels import advance

            with KERNEL_LOCK:
                advance(sheet, (self._now - now) * self._parts, self._device)
        else:
            sheet.advance_in_numpy((self._now - now) * self._parts)
        self._arrive()

    def look(self) -> Growth:
        recipe = self._recipe
        a, b = (refold(each, recipe).copy() for each in self._sheet.substances)
        level = edge_level(b)
        if recipe.is_hexagonal:
            a, b = (to_tile(each, recipe.size[1]).astype(np.float32) for each in (a, b))
        values = b - level
        if self._allowed is not None and recipe.is_hexagonal:
            values = np.where(fold_tile(self._allowed * 1.0, recipe) > 0.5, values, -np.abs(values))
        cells, blank = values > 0, ""
        if cells.all() or not cells.any():
            blank = advice(self._fields, bool(cells.any()))
        facts: dict[str, Any] = {"steps": self._now, "outcome": "limit", "device": self._device}
        warnings = self._warnings + (blank,) * bool(blank)
        growth = Growth(
            cells, (True,) * b.ndim, values, facts=facts, warnings=warnings, blank=blank
        )
        growth = replace(growth, chemicals=lambda: (a, b))
        if self._toning is None:
            return growth
        values, engraved = self._toning.engraved(cells)
        to_draw = partial(drawn, self._fields, values > 0, engraved) if b.ndim == 2 else None
        return replace(growth, cells=values > 0, values=values, is_engraving=True, to_draw=to_draw)
