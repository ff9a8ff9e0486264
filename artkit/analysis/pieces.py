"""The connected pieces of one phase on a torus, and how each winds round it."""

from dataclasses import dataclass
from math import gamma, pi

import numpy as np
from scipy import ndimage

_CHUNK = 2**22
# Under this roundness a piece is no blob: about that of a capsule 3.5 times as long as wide.
ROUND = {2: 0.58, 3: 0.82}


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


def find_pieces(cells: np.ndarray, wraps: tuple[bool, ...]) -> Pieces:
    """Cells join through their faces only, so the two phases are treated alike."""
    labels, count = ndimage.label(cells)
    roots, ranks = _join_across_seams(labels, count, wraps)
    sizes, faces = np.zeros((2, count + 1))
    # How many of each cell's faces are open. An end that does not wrap counts as closed.
    open_faces = np.zeros(cells.shape, np.uint8)
    for axis, wrap in enumerate(wraps):
        edge = cells != np.roll(cells, 1, axis)
        np.moveaxis(edge, axis, 0)[0] &= wrap
        open_faces += edge
        open_faces += np.roll(edge, -1, axis)
    for first in range(0, cells.size, _CHUNK):
        owners, opened = (each.ravel()[first : first + _CHUNK] for each in (labels, open_faces))
        # Labels come in runs, which are far fewer than cells.
        starts = np.append(0, np.flatnonzero(owners[1:] != owners[:-1]) + 1)
        sizes += np.bincount(owners[starts], np.diff(starts, append=len(owners)), count + 1)
        edge = np.flatnonzero((opened > 0) & (owners > 0))
        faces += np.bincount(owners[edge], opened[edge], count + 1)
    pieces = np.flatnonzero(roots == np.arange(count + 1))[1:]
    sizes, faces = (np.bincount(roots, each)[pieces] for each in (sizes, faces))
    axes = cells.ndim
    radius = (sizes * gamma(axes / 2 + 1) / pi ** (axes / 2)) ** (1 / axes)
    # A ball's open faces are its shadows on the axes, twice over.
    ball_faces = 2 * axes * (2 * radius if axes == 2 else pi * radius**2)
    roundness = (ball_faces / np.maximum(faces, 1)) ** (2 if axes == 2 else 1)
    return Pieces(sizes.astype(np.int64), ranks[pieces], roundness, axes)


def _join_across_seams(
    labels: np.ndarray, count: int, wraps: tuple[bool, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Each label's root, and each root's rank.

    Walk each group of labels that meet at seams, noting in which copy of the box each one lies.
    Meeting a label again in another copy closes a loop round the torus.
    """
    links: dict[int, list[tuple[int, np.ndarray]]] = {}
    for axis in np.flatnonzero(wraps):
        last, first = (labels.take(end, axis).astype(np.int64) for end in (-1, 0))
        step = np.eye(labels.ndim, dtype=int)[axis]
        for pair in np.unique((last * (count + 1) + first)[(last > 0) & (first > 0)]).tolist():
            here, there = divmod(pair, count + 1)
            links.setdefault(here, []).append((there, step))
            links.setdefault(there, []).append((here, -step))
    roots, ranks = np.arange(count + 1), np.zeros(count + 1, int)
    copies: dict[int, np.ndarray] = {}
    for root in links:
        if root in copies:
            continue
        copies[root], waiting, loops = np.zeros(labels.ndim, int), [root], set()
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
