"""Islands: pieces of a layer that have nothing under them in the layer before."""

import numpy as np

from artkit.geometry.mesh import Mesh, components
from artkit.geometry.slicing import Slices, slice_mesh

_PITCH = 1.0  # Millimeters between the lines that prove most pieces held.
_CLOSER_LOOKS = (3, 48)  # Lines through each piece that is still in doubt.


def find_islands(mesh: Mesh, layer: float) -> np.ndarray:
    """A point of each island. First come those on which most is printed before it is held.

    A piece counts as held only once a line is found on which it overlaps the layer before, so
    doubt always falls on the side of an island.
    """
    slices = slice_mesh(mesh, layer)
    if not len(slices.x):
        return np.empty((0, 3))
    loops, x, y, onward = slices.loops, slices.x, slices.y, slices.following
    count = int(loops.max()) + 1
    areas = np.bincount(loops, x * y[onward] - y * x[onward]) / 2  # Negative for a hole.
    layers = np.empty(count, int)
    layers[loops] = slices.layers

    runs, points, rows = slices.even_runs(max(_PITCH, float(slices.size.max()) / 400))
    ends = loops[points]
    upper, lower = runs.overlaps(runs.shifted(rows))
    beside, resting = [ends], [np.column_stack([ends[upper, 0], ends[lower, 0]])]
    for lines in (*_CLOSER_LOOKS, 0):
        pieces = components(count, *np.concatenate(beside).T)
        held = np.zeros(count, bool)
        held[pieces[np.concatenate(resting)[:, 0]]] = True
        doubtful = (areas > 1e-9) & (layers > 0) & ~held[pieces]
        if not lines or not doubtful.any():
            break
        more = _look_closer(slices, doubtful, layers, lines)
        beside, resting = [*beside, more[0]], [*resting, more[1]]

    islands = np.flatnonzero(doubtful)
    if not islands.size:
        return np.empty((0, 3))
    if islands.size > 1:
        loads = _loads(pieces, layers, areas, pieces[np.concatenate(resting)])
        islands = islands[np.argsort(-loads[pieces[islands]], kind="stable")]
    places = _middles(slices, doubtful)[islands]
    return slices.corner + np.column_stack([places, (layers[islands] + 0.5) * slices.height])


def _look_closer(
    slices: Slices, doubtful: np.ndarray, layers: np.ndarray, lines: int
) -> tuple[np.ndarray, np.ndarray]:
    """Lay lines through some outlines, and the same lines through the layers under them.

    Returns pairs of outlines that bound one piece, and pairs of which the first rests on the
    second.
    """
    own = np.flatnonzero(doubtful[slices.loops])
    low, high = np.full(len(doubtful), np.inf), np.full(len(doubtful), -np.inf)
    np.minimum.at(low, slices.loops[own], slices.y[own])
    np.maximum.at(high, slices.loops[own], slices.y[own])
    shares = (1 - np.cos(np.pi * (np.arange(lines) + 0.5) / lines)) / 2  # Closer at the tips.
    y = (low[doubtful, None] + shares * (high - low)[doubtful, None]).ravel()
    layer, span = np.repeat(layers[doubtful], lines), float(slices.size[1]) + 1
    keys = np.concatenate([layer * span + y, (layer - 1) * span + y])
    order = np.argsort(keys)
    # The points of a layer that has no lines have all passed the same number.
    starts = np.searchsorted(keys[order], (np.arange(layers.max() + 2) * span) - 0.5)
    passed, lined = starts.take(slices.layers), np.flatnonzero(np.diff(starts).take(slices.layers))
    passed[lined] = np.searchsorted(keys[order], slices.layers[lined] * span + slices.y[lined])
    runs, points = slices.runs(passed, np.tile(y, 2)[order])
    ends, number = slices.loops[points], np.argsort(order)
    above = np.flatnonzero(order[runs.lines] < len(y))
    top = runs.select(above)
    upper, lower = top.shifted(number[order[top.lines] + len(y)] - top.lines).overlaps(runs)
    return ends, np.column_stack([ends[above[upper], 0], ends[lower, 0]])


def _middles(slices: Slices, wanted: np.ndarray) -> np.ndarray:
    """For the wanted outlines, the point of each that is nearest to the middle of them all."""
    own = np.flatnonzero(wanted[slices.loops])
    loops, points = slices.loops[own], np.column_stack([slices.x[own], slices.y[own]])
    middles = np.zeros((len(wanted), 2))
    np.add.at(middles, loops, points / np.bincount(loops)[loops, None])
    furthest_first = np.argsort(-np.hypot(*(points - middles[loops]).T))
    middles[loops[furthest_first]] = points[furthest_first]
    return middles


def _loads(
    pieces: np.ndarray, layers: np.ndarray, areas: np.ndarray, resting: np.ndarray
) -> np.ndarray:
    """For each piece that starts something: the area printed on it until it meets an older part."""
    count = int(pieces.max()) + 1
    level = np.empty(count, int)
    level[pieces] = layers
    keys = np.unique(resting[:, 0].astype(np.int64) * count + resting[:, 1])
    pairs = np.column_stack(np.divmod(keys, count))
    # A stack of single pieces, each on the last, is one thing to the loop below.
    upper, lower = pairs.T
    plain = (np.bincount(upper)[upper] == 1) & (np.bincount(lower)[lower] == 1)
    stacks, pairs = components(count, *pairs[plain].T), pairs[~plain]
    first = np.full(count, level.max())
    np.minimum.at(first, stacks, level)
    born, roots = first.tolist(), list(range(count))
    loads = np.bincount(stacks[pieces], areas).tolist()

    def root(piece: int) -> int:
        while roots[piece] != piece:
            roots[piece] = roots[roots[piece]]
            piece = roots[piece]
        return piece

    for one, other in stacks[pairs[np.argsort(level[pairs[:, 0]], kind="stable")]].tolist():
        older, younger = sorted((root(one), root(other)), key=born.__getitem__)
        if older != younger:
            roots[younger] = older
            loads[older] += loads[younger]
    return np.asarray(np.array(loads)[stacks])
