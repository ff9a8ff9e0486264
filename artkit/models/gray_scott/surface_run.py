"""Gray-Scott on a surface. It runs on nodes that lie further apart than the cells."""

from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np
from scipy.spatial import KDTree

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK
from artkit.domains.randomness import uniform
from artkit.domains.surface.diffusion import Nodes
from artkit.domains.surface.points import Points
from artkit.growth import Growth
from artkit.models.gray_scott import setup
from artkit.models.gray_scott.equations import TRACE, updated_node
from artkit.models.gray_scott.living import advice
from artkit.models.surfaces.run import SurfaceRun
from artkit.recipe.schema.gray_scott import GrayScottSurfaceRecipe

_NODES_A_FEATURE = 5
_STABLE = 1.1  # The most that a node's links may weigh together, in one part of a step.
_WORK = 2**22  # Updates of a node in one advance.


class GrayScottSurfaceRun(SurfaceRun):
    now = 0

    def __init__(self, recipe: GrayScottSurfaceRecipe, device: str) -> None:
        super().__init__(recipe, device)
        cells, marks = self.cells, self.marks
        self._nodes = nodes = Nodes.on(
            cells, cells.pitch * recipe.cells_a_feature / _NODES_A_FEATURE
        )
        self._tile_cell = marks.features[nodes.rows] / setup.TILE_CELLS_A_FEATURE
        spread, longer = setup.DIFFUSION * self._tile_cell**2, (marks.stretch[nodes.rows] + 1) / 2
        rates = (spread, spread), (spread / 2 * longer, spread / 2)
        flows = nodes.diffusions(marks.ways[nodes.rows], *rates)
        self._parts = max(ceil(max(each.sum(axis=1).max() for each in flows) / _STABLE), 1)
        self._flows = [(each / self._parts).astype(np.float32) for each in flows]
        self._free = self.held[nodes.rows] == 0
        feed, kill = self._at_nodes("feed"), self._at_nodes("kill")
        kill = kill + setup.KILL_A_BALANCE * (marks.balance[nodes.rows] - 1)
        decay = np.where(self._free, (feed + kill) / self._parts, 1e15)
        losses = (each.sum(axis=1) for each in self._flows)
        self._rates = np.column_stack([feed / self._parts, decay, *losses]).astype(np.float32)
        self._state = np.zeros((2, len(feed), 2), np.float32)  # Twice over: a and b at each node.
        self._sow(recipe, feed)
        self._at_cells = Points(nodes.places, nodes.normals, 1.6 * nodes.pitch).means_at(
            cells.places, cells.normals
        )

    def _at_nodes(self, key: str) -> np.ndarray:
        return np.broadcast_to(self.fields.values(key), self.held.shape)[self._nodes.rows]

    def _sow(self, recipe: GrayScottSurfaceRecipe, feed: np.ndarray) -> None:
        nodes, (a, b) = self._nodes, self._state[0].T
        a[:] = 1
        if recipe.start is not None:
            seeds = np.broadcast_to(self.fields.dark("start"), self.held.shape)[nodes.rows]
        else:
            wanted = setup.seeds_a_cell(self._at_nodes("density"), self._tile_cell, 2)
            wanted *= nodes.areas * self._free
            lots, sizes = (uniform(recipe.seed, (2, len(a)), 1) + 1) / 2
            count = min(max(round(wanted.sum()), 6), np.count_nonzero(wanted))
            middles, tree = np.argsort(-wanted / lots)[:count], KDTree(nodes.places)
            radii = (np.interp(sizes, (0, 1), setup.SEED_RADII) * self._tile_cell)[middles]

            def discs(aside: float) -> np.ndarray:
                shifts = self.marks.ways[nodes.rows[middles]] * self._tile_cell[middles, None]
                found = tree.query_ball_point(nodes.places[middles] + aside * shifts, radii)
                return np.isin(np.arange(len(a)), [n for rows in found for n in rows])

            # Rings of waves would meet and die. With spent ground on one side, they curl up.
            a[(discs(5) | discs(10)) & (feed < setup.EXCITABLE)] = 0.1
            seeds = discs(0)
        seeds = seeds & self._free
        a[seeds], b[seeds] = 0.5, setup.seed_strengths(feed[seeds], recipe.seed, setup.FIRST)

    def advance(self, most: int | None = None) -> None:
        work = _WORK // (len(self._rates) * self._parts) + 1
        steps = min(self.steps - self.now, most or self.steps, work)
        if can_compile():
            from artkit.models.gray_scott.surface_kernel import advance

            with KERNEL_LOCK:
                advance(self._state, self._flows, self._rates, self._parts, steps)
        else:
            (a, b), (feed, decay, out_a, out_b) = self._state[0].T, self._rates.T
            for _ in range(steps * self._parts):
                flows = self._flows[0] @ a - out_a * a, self._flows[1] @ b - out_b * b
                new_a, new_b = updated_node(a, b, *flows, feed, decay, 1 / self._parts)
                a[:], b[:] = new_a.clip(0, 1), np.minimum(new_b, 1) * (new_b > TRACE)
        self.now += steps

    def look(self) -> Growth:
        at_cells, state = partial(self._at_cells, self._nodes.areas), self._state[0].T.copy()
        b = at_cells(state[1])
        values = b - setup.edge_level(b[self._nodes.rows])
        values = np.where(self.held == 0, values, self.held * np.abs(values).clip(1e-3))
        on = values > 0
        growth = self.result(on, values, {}, advice(self.fields, bool(on[self.held == 0].any())))
        return replace(growth, chemicals=lambda: (at_cells(state[0]), b))
