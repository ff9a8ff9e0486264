"""Gray-Scott inside a form. Nothing flows through the wall, so sheets meet it squarely."""

from dataclasses import replace
from functools import reduce
from math import ceil

import numpy as np

from artkit.compute.vectors import aligned
from artkit.domains.interior.flow import EVEN, WEIGHT, second_differences
from artkit.domains.randomness import uniform
from artkit.growth import Growth
from artkit.models.gray_scott import setup
from artkit.models.gray_scott.equations import TRACE, updated_node
from artkit.models.gray_scott.living import advice
from artkit.models.interiors.run import InteriorRun
from artkit.recipe.schema.gray_scott import GrayScottInteriorRecipe

_STABLE = 0.28  # The fastest diffusion that one part of a step can take, in cells.
_SQUARELY = 0.5  # Near the wall, the second substance spreads so much faster toward it.
_WORK = 2**26  # Updates of a cell in one advance.


class GrayScottInteriorRun(InteriorRun):
    """`state` holds both substances, twice over. `rates` has the feed, the decay and how fast each
    substance spreads. `walls` has what each would lose through the wall, and the cells that are
    free."""

    def __init__(self, recipe: GrayScottInteriorRecipe, device: str) -> None:
        super().__init__(recipe, device)
        strips, stretch = self.strips, self.stretch
        tile_cell = self.features / (strips.pitch * setup.TILE_CELLS_A_FEATURE)
        spread = setup.DIFFUSION * tile_cell**2
        # The second substance spreads half as fast as the first, and more along what it forms.
        across, along = (np.maximum(1 / stretch, 1) + 1) / 2, (np.maximum(stretch, 1) + 1) / 2
        fastest = spread * np.maximum((1 + _SQUARELY) * np.maximum(across, along) / 2, 1)
        self.parts = ceil(2 * float(fastest.max()) / _STABLE) / 2  # Updates in a step.
        spread, most = spread / self.parts, 1.25 * np.maximum(across, along)
        feed = self.values("feed")
        kill = self.values("kill") + setup.KILL_A_BALANCE * (self.balance - 1)
        rates = feed / self.parts, (feed + kill) / self.parts, spread, spread / 2 * most / WEIGHT
        self.rates = self.in_strips(np.array(np.broadcast_arrays(*rates)), np.float32)
        self.weights = self.weights_of(across / most, along / most, _SQUARELY)
        free = self.free.astype(np.float32)
        self.walls = np.stack([*self._bends(free, free), free], axis=1)
        self.state = aligned((2, 2, *free.shape), np.float32)
        seeds = strips.laid(self._seeds(recipe, tile_cell)) & self.free
        self.state[0, 0] = free - seeds / 2
        feeds = np.broadcast_to(feed, self.form.depths.shape)[seeds[strips.inside]]
        self.state[0, 1][seeds] = setup.seed_strengths(feeds, recipe.seed, setup.FIRST)

    def _seeds(self, recipe: GrayScottInteriorRecipe, tile_cell: np.ndarray) -> np.ndarray:
        """Balls about two features wide, since any smaller would die."""
        strips, is_free = self.strips, self.free[self.strips.inside]
        if recipe.start is not None:
            return self.fields.dark("start")
        wanted = setup.seeds_a_cell(self.values("density"), tile_cell, 3) * is_free
        lots = wanted / (uniform(recipe.seed, is_free.shape, 1) + 1)
        count = min(max(round(wanted.sum()), 6), np.count_nonzero(wanted))
        middles = np.zeros(len(lots), bool)
        middles[np.argpartition(-lots, max(count - 1, 0))[:count]] = True
        radii = 6.4 * tile_cell
        return np.asarray(
            strips.distances(strips.laid(middles), int(radii.max()) + 2)[strips.inside] < radii
        )

    def advance(self, most: int | None = None) -> None:
        work = int(_WORK / self.free.size / self.parts) + 1
        steps = min(self.steps - self.now, most or self.steps, work)
        updates = int((self.now + steps) * self.parts) - int(self.now * self.parts)
        if self.has_kernels:
            from artkit.models.gray_scott.interior_kernel import advance

            advance(self, updates)
        for _ in range(0 if self.has_kernels else updates):
            self._update_in_numpy()
        self.now += steps

    def _bends(self, a: np.ndarray, b: np.ndarray) -> list[np.ndarray]:
        """The weighted sums of the two substances' second differences."""
        pairs = (a, EVEN), (b, self.weights.transpose(1, 0, 2))
        return [
            reduce(np.add, map(np.multiply, second_differences(self.strips, values), weights))
            for values, weights in pairs
        ]

    def _update_in_numpy(self) -> None:
        (a, b), (feed, decay, *spreads) = self.state[0], self.rates.transpose(1, 0, 2)
        into_a, into_b = (
            spreads[n] * (bend - self.walls[:, n] * self.state[0, n])
            for n, bend in enumerate(self._bends(a, b))
        )
        new_a, new_b = updated_node(a, b, into_a, into_b, feed, decay, 1 / self.parts)
        a[:], b[:] = new_a.clip(0, self.free), np.minimum(new_b, self.free) * (new_b > TRACE)

    def look(self) -> Growth:
        b = self.state[0, 1]
        # The second substance peaks at the wall and at growing tips, which must not set the level.
        values = b - setup.edge_level(
            0.9 * np.quantile(b[self.free | ~self.free.any()], (0.02, 0.97))
        )
        growth = self.result(values, advice(self.fields, bool((values > 0).any())))
        chemicals = tuple(each[self.strips.inside] for each in self.state[0])
        return replace(growth, chemicals=lambda: chemicals)
