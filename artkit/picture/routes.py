"""Put lines in an order that keeps a pen, or a laser's head, from wandering between them."""

from itertools import pairwise

import numpy as np
import scipy

_JOIN = 0.02  # Millimeters. Ends this near are drawn through without lifting the pen.
_UNTANGLED = 300  # Moves. Each takes one pass over the lines.
_DOORS = 24  # The most points at which a closed line may be entered.


def is_closed(line: np.ndarray) -> bool:
    return len(line) > 3 and bool((line[0] == line[-1]).all())


def routed(lines: list[np.ndarray], join: bool = False) -> list[np.ndarray]:
    """From the origin, always on to the nearest line: by either end, or anywhere round a loop.
    Then the longest moves are untangled. With `join`, lines that meet become one.

    The tree of the ways in is rebuilt whenever searching past the used ones has cost about as
    much as that, so the whole takes time near n log n.
    """
    if not lines:
        return []
    doors = [_doors(line) for line in lines]
    owners = np.repeat(np.arange(len(lines)), [len(each) for each in doors])
    places = np.concatenate([line[each] for line, each in zip(lines, doors, strict=True)])
    indices, waiting = np.concatenate(doors), np.ones(len(lines), bool)
    open_, wasted, pen = np.arange(len(owners)), len(owners) + 1, np.zeros(2)
    strokes = []
    for _ in lines:
        if wasted > len(open_):
            open_, wasted = open_[waiting[owners[open_]]], 0
            tree = scipy.spatial.KDTree(places[open_], balanced_tree=False, compact_nodes=False)
        count = 2 * _DOORS
        while True:
            _, found = tree.query(pen, np.arange(min(count, len(open_))) + 1)
            free = np.flatnonzero(waiting[owners[open_[found]]])
            if free.size:
                break
            wasted, count = wasted + count, 4 * count
        door = open_[found[free[0]]]
        line, at = lines[owners[door]], indices[door]
        waiting[owners[door]] = False
        if is_closed(line):
            line = np.concatenate([line[at:-1], line[: at + 1]])
        elif at:
            line = line[::-1]
        strokes.append(line)
        pen = line[-1]
    strokes = _untangled(strokes)
    if not join:
        return strokes
    apart = [np.hypot(*(b[0] - a[-1])) > _JOIN for a, b in pairwise(strokes)]
    stops = [0, *(np.flatnonzero(apart) + 1), len(strokes)]
    return [np.concatenate(strokes[first:last]) for first, last in pairwise(stops)]


def _untangled(lines: list[np.ndarray]) -> list[np.ndarray]:
    """Going to the nearest line strands a few, with long moves to fetch them. For each of the
    longest moves, run backward whichever stretch beside it saves most (Croes' 2-opt)."""
    order, backward = np.arange(len(lines)), np.zeros(len(lines), bool)
    starts, ends = (np.array([complex(*line[at]) for line in lines]) for at in (0, -1))
    tried = np.zeros(len(lines) - 1, bool)
    for _ in range(min(_UNTANGLED, 2 * len(tried))):
        moves = np.abs(starts[1:] - ends[:-1])
        move = int(np.where(tried, -1, moves).argmax())
        instead = np.abs(ends[:-1] - ends[move]) + np.abs(starts[1:] - starts[move + 1])
        # The last choice is the whole rest of the way, which ends nowhere in particular.
        savings = moves[move] + np.append(moves - instead, -abs(ends[-1] - ends[move]))
        savings[move] = 0
        other = int(savings.argmax())
        if savings[other] < 1e-6:
            tried[move] = True
            continue
        stretch = slice(min(move, other) + 1, max(move, other) + 1)
        starts[stretch], ends[stretch] = ends[stretch][::-1].copy(), starts[stretch][::-1].copy()
        order[stretch], backward[stretch] = order[stretch][::-1], ~backward[stretch][::-1]
        tried[min(move, other) : max(move, other) + 1] = False
    return [lines[n][:: -1 if back else 1] for n, back in zip(order, backward, strict=True)]


def _doors(line: np.ndarray) -> np.ndarray:
    if is_closed(line):
        return np.arange(0, len(line) - 1, (len(line) - 2) // _DOORS + 1)
    return np.array([0, len(line) - 1])
