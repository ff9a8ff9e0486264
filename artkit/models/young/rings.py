"""For each cell of a surface, the weight of the on cells in its own ellipse, and in its ring."""

from dataclasses import dataclass

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.vectors import LANES, aligned
from artkit.domains.surface.points import NOWHERE, Points, in_blocks, near_pairs

R1_A_FEATURE = 0.69  # With r2 twice r1, a maze's stripes are then one feature wide.
_GROUP_RATIO = 1.3  # Between the reaches in one group.


def ellipses(stretch: np.ndarray) -> np.ndarray:
    """In features: the inner and the outer radii, each along the stripes and across them."""
    half = np.sqrt(stretch)
    quarter = np.sqrt(half)
    inner, outer = np.array([[half, 1 / quarter], [1 / quarter, np.sqrt(quarter)]])
    return np.array([inner * R1_A_FEATURE, outer * (2 * R1_A_FEATURE)])


@dataclass(frozen=True, eq=False)
class _Group:
    """Cells of about one reach, in the slots from `first`. A sender's `which` picks its `runs`."""

    first: int
    points: Points
    which: np.ndarray
    runs: np.ndarray


class RingSums:
    """Cells are grouped by their reach, so that a patch of large features does not slow the rest.
    Each lies in one of the `slots`. Spare slots fill a group up to whole vectors, and stay off.
    """

    def __init__(
        self, places: np.ndarray, normals: np.ndarray, weights: np.ndarray, ways: np.ndarray,
        features: np.ndarray, stretch: np.ndarray,
    ) -> None:  # fmt: skip
        radii = ellipses(stretch)
        reaches = radii.max(axis=(0, 1)) * features
        ranks = (np.log(reaches / reaches.min()) / np.log(_GROUP_RATIO)).astype(int)
        self.slots, self.count, found = np.empty(len(places), np.int32), 0, []
        for rank in np.flatnonzero(np.bincount(ranks)):
            rows = np.flatnonzero(ranks == rank)
            points = Points(places[rows], normals[rows], reaches[rows].max() * 1.001, 2)
            self.slots[rows[points.order]] = self.count + np.arange(len(rows))
            found.append((self.count, points, *points.runs_near(places)))
            self.count += len(rows) + -len(rows) % LANES
        self._groups = [_Group(n, points, self.laid(at), runs) for n, points, at, runs in found]

        (a1, b1), (a2, b2) = 1 / radii**2
        columns = [*places.T, *normals.T, *ways.T, features**-2, a1 - b1, b1, a2 - b2, b2]
        self._table = np.full((self.count, len(columns)), NOWHERE, np.float32)
        self._table[self.slots] = np.array(columns, np.float32).T
        self._senders = self._table[:, :6].copy()
        self._blocks = in_blocks(self._table)
        self._is_round = bool((stretch == 1).all())
        self._weights = self.laid(weights.astype(np.int32))
        self.sums = aligned((2, self.count), np.int32)

    def laid(self, values: np.ndarray) -> np.ndarray:
        """From a value for each cell to one for each slot."""
        laid = np.zeros(self.count, values.dtype)
        laid[self.slots] = values
        return laid

    def add(self, flips: np.ndarray, signs: np.ndarray | int) -> None:
        """The slots that have turned on, with a sign of 1; or off, with -1."""
        flips, amounts = flips.astype(np.int32), (self._weights[flips] * signs).astype(np.int32)
        for group in self._groups if len(flips) else ():
            if not can_compile():
                self._add_in_numpy(group, flips, amounts)
                continue
            from artkit.models.young.rings_kernel import send

            arrays = (self._blocks, *self.sums, self._senders, flips, amounts)
            last = -(-(group.first + len(group.points.order)) // LANES)
            with KERNEL_LOCK:
                send((*arrays, group.which, group.runs), group.first // LANES, last, self._is_round)

    def _add_in_numpy(self, group: _Group, flips: np.ndarray, amounts: np.ndarray) -> None:
        pairs = near_pairs(self._senders[flips], group.points.table, group.runs, group.which[flips])
        for own, other, apart in pairs:
            shapes = self._table[group.first + other, 6:]
            along, whole = (apart * shapes[:, :3]).sum(axis=1) ** 2, (apart**2).sum(axis=1)
            scale, a1, b1, a2, b2 = shapes[:, 3:].T
            inner = (along * a1 + whole * b1) * scale <= 1
            outer = (along * a2 + whole * b2) * scale <= 1
            at = group.first + other + self.count * ~inner
            np.add.at(self.sums.reshape(-1), at, amounts[own] * (inner | outer))
