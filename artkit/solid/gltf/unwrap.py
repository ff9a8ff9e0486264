"""Texture coordinates: whether a model's own will do, and new ones if not.

A chart is a patch that faces along one axis, as seen from there. The pattern is baked in space and
runs on past each chart's edge, so neither a seam nor a chart's stretch shows.
"""

import numpy as np

from artkit.geometry.mesh import Mesh, components, dot
from artkit.geometry.zbuffer import rasterize

_AXES = np.vstack([np.eye(3), -np.eye(3)])
_LEAST_COSINE = 0.3  # Between a face and its chart's axis.
_TRIAL_SIDE = 2048
_GAP = 1 / 170  # Of the texture's side, between charts.
_SMALL = 0.002  # Of the area: a chart that should rather join its neighbor.
_TURNS = np.exp(0.5j * np.pi * np.arange(12) / 12)


def texels(uv: np.ndarray, side: int, last: bool = False) -> np.ndarray:
    """The first face over each texel's center, or the last; or -1. The texture repeats."""
    uv = uv - np.floor(uv.min(axis=1, keepdims=True))
    shifts = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    copies, owners = np.nonzero((uv.max(axis=1) >= shifts[:, None]).all(axis=2))
    points = np.pad(
        (uv[owners] - shifts[copies, None]).reshape(-1, 2) * side - 0.5, ((0, 0), (0, 1))
    )
    points[:, 2] = np.repeat(np.linspace(0, side, len(uv))[:: -1 if last else 1][owners], 3)
    found = rasterize(points, np.arange(len(points)).reshape(-1, 3), side)[0]
    return np.append(owners, -1).astype(np.int32)[found]


def _areas(uv: np.ndarray) -> np.ndarray:
    (a, b), (c, d) = (uv[:, 1:] - uv[:, :1]).transpose(1, 2, 0)
    return np.asarray(np.abs(a * d - b * c) / 2)


def _overlaps(uv: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The two faces at each texel that has several, and the number of texels in use."""
    first, last = texels(uv, _TRIAL_SIDE), texels(uv, _TRIAL_SIDE, True)
    return first[first != last], last[first != last], int(np.count_nonzero(first >= 0))


def flaw_of(uv: np.ndarray, mesh: Mesh) -> str:
    """Why these cannot hold a pattern that is different everywhere, if they cannot."""
    areas = _areas(uv)
    if np.ptp(uv, axis=1).max() > 1.001 or areas.sum() > 1.001:
        return "overlap"
    starved = areas * mesh.sizes.sum() < 0.01 * mesh.sizes * max(areas.sum(), 0.3)
    if mesh.sizes[starved].sum() > 0.02 * mesh.sizes.sum():
        return "leave parts of it too few pixels"
    doubled, _, used = _overlaps(uv)
    return "overlap" * (len(doubled) > 0.001 * used)


def unwrapped(mesh: Mesh, side: int) -> np.ndarray:
    """The (u, v) of each face's corners, for a texture of that many pixels a side."""
    sides = np.flatnonzero(mesh.twins > np.arange(mesh.faces.size))
    one, other = sides // 3, mesh.twins[sides] // 3
    axes = _axes_of(mesh, one, other)
    # The two other axes, in the order that keeps a face from being mirrored, with v down.
    views = np.roll(np.abs(_AXES), 1, axis=1) - 1j * np.roll(_AXES, 2, axis=1)
    flat = np.einsum("ijk,ik->ij", mesh.vertices[mesh.faces], views[axes])
    charts = _patches(axes, one, other)
    for _ in range(3):  # A ring or a fork would waste most of its box, and a long strip the square.
        turned, sizes = _upright(flat, charts)
        boxes = sizes.real * sizes.imag
        waste = boxes - np.bincount(charts, _areas(_pairs(flat)))
        is_sparse = (waste > 0.5 * boxes) & (waste > 0.01 * boxes.sum())
        is_sparse |= sizes.real**2 > 0.6 * boxes.sum()
        charts = _halved(charts, is_sparse, turned.real.mean(axis=1), one, other)
    depths = dot(mesh.vertices[mesh.faces].mean(axis=1), _AXES[axes])
    for _ in range(12):  # A ramp that winds round, as a thread does, lies over itself.
        turned, sizes = _upright(flat, charts)
        corners, span = _packed(sizes, side)
        uv = _pairs((turned + corners[charts, None]) / span)
        first, last, _ = _overlaps(uv)
        is_doubled = np.bincount(charts[first[charts[first] == charts[last]]], None, len(sizes)) > 2
        if not is_doubled.any():
            break
        charts = _halved(charts, is_doubled, depths, one, other)
    return uv


def _pairs(places: np.ndarray) -> np.ndarray:
    return np.stack([places.real, places.imag], axis=-1)


def _patches(labels: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    same = labels[one] == labels[other]
    return components(len(labels), one[same], other[same])


def _axes_of(mesh: Mesh, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The faces of a small patch go over to a larger neighbor, if they can be seen from there."""
    cosines = mesh.normals @ _AXES.T
    axes, tails, heads = cosines.argmax(axis=1), np.append(one, other), np.append(other, one)
    cosines[mesh.sizes < 1e-12 * mesh.sizes.sum()] = 1
    for _ in range(24):
        patches = _patches(axes, one, other)
        areas = np.bincount(patches, mesh.sizes)[patches]
        gives = (areas[tails] < _SMALL * mesh.sizes.sum()) & (areas[heads] > areas[tails])
        rows = np.flatnonzero(gives & (cosines[tails, axes[heads]] > _LEAST_COSINE))
        if not len(rows):
            break
        rows = rows[np.argsort(areas[heads[rows]])]
        axes[tails[rows]] = axes[heads[rows]]
    return axes


def _halved(
    charts: np.ndarray, which: np.ndarray, along: np.ndarray, one: np.ndarray, other: np.ndarray
) -> np.ndarray:
    middles = np.bincount(charts, along) / np.bincount(charts)
    return _patches(2 * charts + (which[charts] & (along > middles[charts])), one, other)


def _upright(flat: np.ndarray, charts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each chart turned to lie in its least box, wider than tall, with a corner at the origin; and
    the size of each box."""
    order = np.argsort(charts, kind="stable")
    points, starts = flat[order].ravel(), 3 * np.flatnonzero(np.diff(charts[order], prepend=-1))

    def box(turned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        low, high = (
            f.reduceat(turned.real, starts) + 1j * f.reduceat(turned.imag, starts)
            for f in (np.minimum, np.maximum)
        )
        return low, high - low

    sizes = np.array([box(points * turn)[1] for turn in _TURNS])
    best = (sizes.real * sizes.imag).argmin(axis=0)
    size = sizes[best, np.arange(len(best))]
    turned = flat * (_TURNS[best] * np.where(size.imag > size.real, 1j, 1))[charts, None]
    low, size = box(turned[order].ravel())
    return turned - low[charts, None], size


def _packed(sizes: np.ndarray, side: int) -> tuple[np.ndarray, float]:
    """On shelves, the tallest first: each box's corner, and the side of the least square."""
    order = np.argsort(-sizes.imag, kind="stable")
    widths, heights = sizes.real[order], sizes.imag[order]
    # Very many charts must do with less of a gap.
    share = min(max(_GAP, 4 / side), 0.4 / np.sqrt(len(sizes)))
    low, high = 0.0, 2 * max(widths.max(), np.sqrt(widths @ heights), 1e-9)

    def shelved(span: float) -> np.ndarray | None:
        gap, corners, first, top = share * span, np.empty(len(sizes), complex), 0, 0.0
        ends = np.append(0, np.cumsum(widths + gap))
        while first < len(sizes):
            last = int(np.searchsorted(ends, ends[first] + span, "right")) - 1
            if last == first or top + heights[first] + gap > span:
                return None
            corners[order[first:last]] = ends[first:last] - ends[first] + 1j * top
            first, top = last, top + heights[first] + gap
        return corners + gap * (0.5 + 0.5j)

    while (best := shelved(high)) is None:
        low, high = high, 2 * high
    for _ in range(9):
        if (tried := shelved(middle := (low + high) / 2)) is None:
            low = middle
        else:
            best, high = tried, middle
    return best, high
