"""Join a sculpture's separate pieces with short struts, as deep in it as they can lie."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from artkit.geometry.mesh import dot
from artkit.machine import threads
from artkit.solid.sculpture.block import Block
from artkit.solid.sculpture.material import soft_most

# In features: half the thinnest neck that counts as a joint; a tie's radius; the least gap between
# two ties of one piece; and the depth from which a tie is well hidden.
_NECK, _RADIUS, _APART, _HIDDEN = 0.15, 0.36, 4.0, 3.0
_ENDS, _NEIGHBORS = 1.5, 96  # Of the places where a tie may end: in a cubic feature, and in reach.
_ROUNDS = 3  # So a broad sheet is held at three places.


def tied(block: Block, material: np.ndarray) -> tuple[np.ndarray, int]:
    """With the number of ties."""
    strips, features = block.strips, block.features
    cores = np.minimum(material, block.depths) > _NECK * features
    cores |= strips.inside & (block.whole > 0)
    labels = strips.pieces(cores)
    if labels.max(initial=0) == 0:
        return material, 0
    volumes = (block.pitch / features[cores]) ** 3
    is_end = np.diff(np.floor(np.cumsum(3 * _ENDS * volumes)), prepend=0) > 0
    is_end[np.unique(labels, return_index=True)[1]] = True
    is_end &= (np.bincount(labels, volumes) > 0.1)[labels]  # Crumbs are left to fall away.
    cores[cores] = is_end
    points, sizes = strips.points(cores), features[cores]
    one, other, costs = _candidates(block, points, labels[is_end], sizes)
    ties = _chosen(points, sizes, labels[is_end], one, other, costs)

    material = material.copy()
    for ends in ties:
        _add(block, material, points[list(ends)], float(sizes[list(ends)].mean()))
    return material, len(ties)


def _candidates(
    block: Block, points: np.ndarray, labels: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of points on different pieces, with room for a tie between them; and their costs."""
    asking = np.flatnonzero(labels != np.bincount(labels, minlength=1).argmax())
    ranks = range(1, min(_NEIGHBORS, len(points)) + 1)
    if not len(asking):
        return asking, asking, np.empty(0)
    near = KDTree(points).query(points[asking], ranks, workers=threads())[1]
    rows, columns = np.nonzero(labels[near] != labels[asking, None])
    one, other = asking[rows], near[rows, columns]
    ways, fits, depths = points[other] - points[one], np.ones(len(one), bool), np.zeros(len(one))
    for along in (0.2, 0.35, 0.5, 0.65, 0.8):
        at = block.strips.find(points[one] + along * ways)
        fits &= block.room.take(at) > 0.5 * block.wall
        depths += block.depths.take(at) / 5
    costs = (np.sqrt(dot(ways, ways)) + (_HIDDEN * sizes[one] - depths).clip(0)) / sizes[one]
    return one[fits], other[fits], costs[fits]


def _chosen(
    points: np.ndarray, sizes: np.ndarray, labels: np.ndarray, one: np.ndarray, other: np.ndarray,
    costs: np.ndarray,
) -> list[tuple[int, int]]:  # fmt: skip
    """The cheapest ties that join all pieces; then again, from those that lie clear of them."""
    ties: list[tuple[int, int]] = []
    count, left = int(labels.max(initial=0)) + 1, np.argsort(costs, kind="stable")
    pairs = np.sort([labels[one], labels[other]], axis=0).astype(np.int64)
    for _ in range(_ROUNDS):
        best = left[
            np.sort(np.unique(pairs[0, left] * count + pairs[1, left], return_index=True)[1])
        ]
        ranks = coo_array((np.arange(len(best)) + 1.0, pairs[:, best].astype("i4")), (count, count))
        taken = best[minimum_spanning_tree(ranks).data.astype(int) - 1]
        if not len(taken):
            break
        ties += zip(one[taken].tolist(), other[taken].tolist(), strict=True)
        # Labels are a fourth axis, so that a tie counts only for its own two pieces.
        apart = np.column_stack([points, 1e4 * labels])
        is_clear = KDTree(apart[np.ravel(ties)]).query(apart)[0] > _APART * sizes
        left = left[is_clear[one[left]] & is_clear[other[left]]]
    return ties


def _add(block: Block, material: np.ndarray, ends: np.ndarray, feature: float) -> None:
    """A rod with round ends, which flares where it meets a piece."""
    radius, strips = max(_RADIUS * feature, 0.7 * block.wall), block.strips
    low, high = ends.min(axis=0) - radius - feature, ends.max(axis=0) + radius + feature
    low = strips.origin + np.floor((low - strips.origin) / block.pitch) * block.pitch
    box = np.mgrid[tuple(slice(*each, block.pitch) for each in zip(low, high, strict=True))]
    points, way = box.reshape(3, -1).T, ends[1] - ends[0]
    along = ((points - ends[0]) @ way / (way @ way)).clip(0, 1)
    rod = radius - np.linalg.norm(points - ends[0] - along[:, None] * way, axis=1)
    at = strips.find(points)
    old = material.take(at)
    new = np.minimum(soft_most(old, rod, 0.5 * feature), block.room.take(at))
    material.put(at, np.maximum(old, new))
