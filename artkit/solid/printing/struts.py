"""Where to tie loose pieces on."""

import numpy as np

from artkit.errors import counted


def shortest_ties(points: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Pairs of indices into `points` that join every piece to the largest, by short ways.

    Each round ties on the pieces that lie nearest to what is joined so far, so a far piece waits
    for its neighbor and is not tied straight across it.
    """
    from scipy.spatial import KDTree

    ties = [np.empty((0, 2), int)]
    if not len(points):
        return ties[0]
    newest = pieces == np.bincount(pieces).argmax()
    loose = np.flatnonzero(~newest)
    gaps, partners = np.full(len(points), np.inf), np.zeros(len(points), int)
    anchors = np.flatnonzero(newest)
    while loose.size:
        tree = KDTree(points[anchors], balanced_tree=False, compact_nodes=False)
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


def tie_note(count: int, thickness: float) -> tuple[str, ...]:
    bodies = counted(count, "loose body", "loose bodies")
    return (f"Tied on {bodies} with {thickness:g} mm struts.",) if count else ()
