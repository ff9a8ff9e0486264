"""Spread each leg of a stroke from cell to cell, as far as it reaches. It stops sooner where an
earlier leg is nearer by some slack, which lets it pass along its own line."""

from itertools import pairwise

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK
from artkit.domains.surface.cells import Sites
from artkit.domains.surface.marks.paths import DEEPEST_STEP, Legs
from artkit.domains.surface.points import point_table
from artkit.geometry.mesh import dot, eased, expand_runs, unit
from artkit.geometry.sampling import OPPOSED
from artkit.machine import threads

_AHEAD = 128  # Marks that one call of the kernel may flood.
_SPARE = 2**17  # Cells that a worker can list, beyond those of the largest stroke there could be.
_MOST_WORKERS = 4
_SOFT = 0.2  # The edge reaches so many radii to either side.
Flooded = tuple[np.ndarray, ...]  # Some cells, how fully each is covered, and by which leg.


class Flooding:
    """Each mark may be asked for once. Workers take every so many of them, by `_turns`."""

    def __init__(self, sites: Sites, legs: Legs, marks: int) -> None:
        steps = legs.ends[:, 1] - legs.ends[:, 0]
        reaches = (1 + _SOFT) * np.maximum(legs.radii, sites.pitch)
        columns = [legs.ends[:, 0], steps, unit(legs.normals.sum(axis=1))]
        columns += [1 / np.maximum(dot(steps, steps), 1e-12), reaches**-2]
        columns += [(1.5 * sites.pitch / reaches) ** 2]
        self.firsts = np.searchsorted(legs.strokes, np.arange(marks + 1)).astype(np.int32)
        self._given = (
            point_table(sites.places, sites.normals),
            sites.links.indptr.astype(np.int32), sites.links.indices.astype(np.int32),
            np.column_stack(columns).astype(np.float32),
            sites.nearest(legs.ends.reshape(-1, 3), legs.normals.reshape(-1, 3)),
        )  # fmt: skip
        workers, size = min(threads(), _MOST_WORKERS, marks), len(sites.places) + 3
        self._scratch = np.full((3, workers, size), -1, np.int32)
        self._lists = tuple(np.empty((workers, size + _SPARE), kind) for kind in ("i4", "f4", "i4"))
        self._turns, self._ends = np.arange(workers, dtype="i4"), np.zeros(marks + workers, "i4")
        self._ready: dict[int, Flooded] = {}

    def of(self, number: int) -> Flooded:
        while number not in self._ready:
            if not can_compile():
                return self._in_numpy(number)
            self._flood(min(number + _AHEAD, len(self.firsts) - 1))
        return self._ready.pop(number)

    def _flood(self, last: int) -> None:
        from artkit.domains.surface.marks.flood_kernel import flood

        before, workers = self._turns.copy(), len(self._turns)
        self._ends[before] = np.arange(workers) * self._lists[0].shape[1]
        arrays = (*self._given, self.firsts, *self._scratch, *self._lists, self._ends, self._turns)
        with KERNEL_LOCK:
            flood(arrays, last)
        for first, stop in zip(before, self._turns, strict=True):
            ends = self._ends[first : stop + 1 : workers]
            rows, gaps, owners = (each.ravel()[ends[0] : ends[-1]] for each in self._lists)
            lists = rows.astype(np.intp), _shares(gaps), owners.copy()
            spans = pairwise((ends - ends[0]).tolist())
            for number, (start, end) in zip(range(first, stop, workers), spans, strict=True):
                self._ready[number] = tuple(each[start:end] for each in lists)

    def _in_numpy(self, number: int) -> Flooded:
        (table, starts, links, legs, seeds), seen = self._given, self._scratch[0, 0]
        gaps, owners = np.ones(len(table), np.float32), np.zeros(len(table), np.int32)
        for leg in range(*self.firsts[number : number + 2]):
            start, step, normal, (inverse, scale, slack) = np.split(legs[leg], (3, 6, 9))
            front = seeds[2 * leg : 2 * leg + 2]
            while len(front):
                seen[front], apart = leg, table[front, :3] - start
                apart -= ((apart @ step) * inverse).clip(0, 1)[:, None] * step
                gap, away = dot(apart, apart) * scale, np.linalg.norm(apart, axis=1)
                is_behind = apart @ normal < -np.maximum(away / 3, DEEPEST_STEP)
                is_behind &= dot(apart, table[front, 3:]) < -0.3 * away
                inside = (table[front, 3:] @ normal > OPPOSED) & ~is_behind
                inside &= gap < np.minimum(gaps[front] + slack, 1)
                front, gap = front[inside], gap[inside]
                owners[front[gap < gaps[front]]] = leg
                gaps[front] = np.minimum(gaps[front], gap)
                beside = expand_runs(starts[front], starts[front + 1] - starts[front])[1]
                front = np.unique(links[beside])
                front = front[seen[front] != leg]
        rows = np.flatnonzero(gaps < 1)
        return rows, _shares(gaps[rows]), owners[rows]


def _shares(gaps: np.ndarray) -> np.ndarray:
    """From the squares of distances, in reaches."""
    return eased((1 - np.sqrt(gaps)) * np.float32((1 + _SOFT) / (2 * _SOFT)))
