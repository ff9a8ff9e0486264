"""The connected pieces of one phase on a torus, and how each winds round it."""

from dataclasses import dataclass
from math import gamma, pi, prod

import numpy as np

from artkit.geometry.mesh import components, expand_runs
from artkit.machine import require_memory

# Under this roundness a piece is no blob: about that of a capsule 3.5 times as long as wide.
ROUND = {2: 0.58, 3: 0.82}
Pairs = list[np.ndarray]


@dataclass(frozen=True, eq=False)
class Pieces:
    """For each piece: its cells; the number of independent directions in which it winds; and its
    roundness, which is 1 for a ball and falls toward 0 as its surface grows."""

    sizes: np.ndarray
    ranks: np.ndarray
    roundness: np.ndarray
    axes: int

    def share(self, which: np.ndarray) -> float:
        return int(self.sizes[which].sum()) / max(int(self.sizes.sum()), 1)

    @property
    def blobs(self) -> np.ndarray:
        return np.asarray((self.ranks == 0) & (self.roundness >= ROUND[self.axes]))

    @property
    def mean_rank(self) -> float:
        return int(self.sizes @ self.ranks) / max(int(self.sizes.sum()), 1)

    @property
    def main_rank(self) -> int:
        """The rank of the pieces that hold most cells."""
        return int(np.bincount(self.ranks, self.sizes, 1).argmax())


class _Runs:
    """The cells as stretches along the last axis, which are far fewer. Places count through all
    the lines, each of which has one more cell that is off."""

    def __init__(self, cells: np.ndarray) -> None:
        self._shape = (*cells.shape[:-1], cells.shape[-1] + 1)
        flat = np.zeros(prod(self._shape) + 1, bool)
        flat[1:].reshape(self._shape)[..., :-1] = cells
        edges = flat[1:] != flat[:-1]
        require_memory(90 * int(np.count_nonzero(edges)), "size", "Use a smaller size.")
        self._starts, self._ends = np.flatnonzero(edges).reshape(-1, 2).T.copy()
        self.lengths = self._ends - self._starts

    def contacts(self, axis: int, wraps: bool) -> tuple[Pairs, Pairs, np.ndarray]:
        """The runs that meet along an axis within the box, and across its seam; and each run's
        open faces on that axis. An end that does not wrap counts as closed."""
        side, stride, count = self._shape[axis], prod(self._shape[axis + 1 :]), len(self.lengths)
        if axis == len(self._shape) - 1:
            first, last = self._starts % side == 0, self._ends % side == side - 1
            lengths, inner, across = np.ones(count, int), np.flatnonzero(last)[:0], side - 2
        else:
            level = self._starts // stride % side
            first, last = level == 0, level == side - 1
            lengths, inner, across = self.lengths, np.flatnonzero(~last), (side - 1) * stride
        *within, shared = self._overlaps(inner, stride, lengths)
        *seam, wrapped = self._overlaps(np.flatnonzero(last & wraps), -across, lengths)
        # Two runs that meet belong to one piece, so either may take both of the closed faces.
        closed = 2 * (shared + wrapped) + (0 if wraps else lengths * first + lengths * last)
        return within, seam, 2 * lengths - closed

    def _overlaps(
        self, runs: np.ndarray, shift: int, lengths: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Shift the last `lengths` cells of those runs. Returns the pairs that then overlap, and
        how many of each run's cells are covered."""
        ends = self._ends[runs] + shift
        starts = ends - lengths[runs]
        first = np.searchsorted(self._ends, starts, "right")
        own, other = expand_runs(first, np.searchsorted(self._starts, ends) - first)
        shared = np.minimum(ends[own], self._ends[other])
        shared -= np.maximum(starts[own], self._starts[other])
        return runs[own], other, np.bincount(runs[own], shared, len(lengths))


def find_pieces(cells: np.ndarray, wraps: tuple[bool, ...]) -> Pieces:
    """Cells join through their faces only, so the two phases are treated alike."""
    runs, axes = _Runs(cells), cells.ndim
    within, seams, open_faces = zip(*map(runs.contacts, range(axes), wraps), strict=True)
    labels = components(len(runs.lengths), *np.hstack(within))
    count = int(labels.max(initial=-1)) + 1
    roots, ranks = _join_across_seams([labels[np.array(seam)] for seam in seams], count)
    pieces, owners = np.flatnonzero(roots == np.arange(count)), roots[labels]
    sizes, faces = (np.bincount(owners, each)[pieces] for each in (runs.lengths, sum(open_faces)))
    radius = (sizes * gamma(axes / 2 + 1) / pi ** (axes / 2)) ** (1 / axes)
    # A ball's open faces are its shadows on the axes, twice over.
    ball_faces = 2 * axes * (2 * radius if axes == 2 else pi * radius**2)
    roundness = (ball_faces / np.maximum(faces, 1)) ** (2 if axes == 2 else 1)
    return Pieces(sizes.astype(np.int64), ranks[pieces], roundness, axes)


def _join_across_seams(seams: list[np.ndarray], count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each label's root, and each root's rank, from the pairs of labels that meet at each seam.

    Walk each group of labels that meet at seams, noting in which copy of the box each one lies.
    Meeting a label again in another copy closes a loop round the torus.
    """
    links: dict[int, list[tuple[int, np.ndarray]]] = {}
    for (last, first), step in zip(seams, np.eye(len(seams), dtype=int), strict=True):
        for pair in np.unique(last * np.int64(count) + first).tolist():
            here, there = divmod(pair, count)
            links.setdefault(here, []).append((there, step))
            links.setdefault(there, []).append((here, -step))
    roots, ranks = np.arange(count), np.zeros(count, int)
    copies: dict[int, np.ndarray] = {}
    for root in links:
        if root in copies:
            continue
        copies[root], waiting, loops = np.zeros(len(seams), int), [root], set()
        while waiting:
            here = waiting.pop()
            roots[here] = root
            for there, step in links[here]:
                if there in copies:
                    loops.add(tuple((copies[here] + step - copies[there]).tolist()))
                else:
                    copies[there] = copies[here] + step
                    waiting.append(there)
        ranks[root] = np.linalg.matrix_rank(list(loops)) if any(map(any, loops)) else 0
    return roots, ranks
