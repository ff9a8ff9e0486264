"""Where to tie loose pieces on: the bridges of a stencil, and the struts of a solid."""

from collections.abc import Callable

import numpy as np
import scipy


def shortest_ties(points: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Pairs of indices into `points` that join every piece to the largest, by short ways.

    Each round ties on the pieces that lie nearest to what is joined so far, so a far piece waits
    for its neighbor and is not tied straight across it.
    """
    ties = [np.empty((0, 2), int)]
    if not len(points):
        return ties[0]
    newest = pieces == np.bincount(pieces).argmax()
    loose = np.flatnonzero(~newest)
    gaps, partners = np.full(len(points), np.inf), np.zeros(len(points), int)
    anchors = np.flatnonzero(newest)
    while loose.size:
        tree = scipy.spatial.KDTree(points[anchors], balanced_tree=False, compact_nodes=False)
        gap, partner = tree.query(points[loose], eps=0.1)
        closer = gap < gaps[loose]
        gaps[loose[closer]], partners[loose[closer]] = gap[closer], anchors[partner[closer]]
        by_gap = loose[np.argsort(gaps[loose])]
        best = by_gap[np.unique(pieces[by_gap], return_index=True)[1]]
        best = best[gaps[best] <= max(1.5 * gaps[best].min(), np.quantile(gaps[best], 0.1))]
        ties.append(np.column_stack([best, partners[best]]))
        tied = np.isin(pieces[loose], pieces[best])
        anchors, loose = loose[tied], loose[~tied]
    return np.concatenate(ties)


def symmetric_ties(
    points: np.ndarray,
    pieces: np.ndarray,
    images: Callable[[np.ndarray], np.ndarray],
    tolerance: float,
) -> np.ndarray:
    """The two ends of each of the ties that join all pieces, in a way that keeps their symmetry.

    `images` gives every place where a pair of points recurs. A tie comes with all of its images
    that land within `tolerance` of the points, and the ties that those make needless are left out.
    """
    pairs = shortest_ties(points, pieces)
    ties = [np.empty((0, 2, points.shape[1]))]
    if not len(pairs):
        return ties[0]
    tree = scipy.spatial.KDTree(points, balanced_tree=False, compact_nodes=False)
    groups = np.arange(pieces.max() + 1)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    for pair in pairs[np.argsort(lengths, kind="stable")]:
        if groups[pieces[pair[0]]] == groups[pieces[pair[1]]]:
            continue
        copies = np.concatenate([points[pair][None], images(points[pair])])
        gaps, nearest = tree.query(copies, distance_upper_bound=tolerance)
        landed = np.isfinite(gaps).all(axis=1)
        ties.append(distinct(copies[landed], tolerance / 100))
        for one, other in np.unique(pieces[nearest[landed]], axis=0):
            groups[groups == groups[one]] = groups[other]
    return np.concatenate(ties)


def distinct(lines: np.ndarray, step: float) -> np.ndarray:
    """Without the lines that repeat another to within `step`, in either direction."""
    keys = np.rint(np.hstack([lines.sum(axis=1), np.abs(lines[:, 0] - lines[:, 1])]) / step)
    slant = np.sign(np.rint(lines[:, 0] / step) - np.rint(lines[:, 1] / step))
    keys = np.hstack([keys, slant * np.roll(slant, 1, axis=1)])
    return np.asarray(lines[np.sort(np.unique(keys, axis=0, return_index=True)[1])])
