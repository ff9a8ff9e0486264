"""The edge between the on and the off cells of a torus, as loops of the places that cross it."""

from dataclasses import dataclass

import contourpy
import numpy as np

MARGIN = 4  # Cells of the next tiles that the rings take in.


@dataclass(frozen=True, eq=False)
class Edge:
    """Places are x + iy, in cells, and a cell's center is at a half. On lies to the left of a step,
    which is where multiplying it by i points.

    Each crossing is in one loop on the torus: its place is in `middles`, the way to its on cell in
    `inward`, and the way to the next in `steps`. The loops begin at `starts`.

    The same edge is also given as closed `rings` in the plane, which reach past the tile. They
    begin at `ring_starts`, and each polygon's outline is followed by its holes, from
    `polygon_starts`. `rows` has each ring point's crossing, or -1 where a ring is only closing.
    """

    middles: np.ndarray
    inward: np.ndarray
    steps: np.ndarray
    starts: np.ndarray
    rings: np.ndarray
    ring_starts: np.ndarray
    polygon_starts: np.ndarray
    rows: np.ndarray


def following(starts: np.ndarray) -> np.ndarray:
    """The next row of each, in loops that begin at `starts`. The last of those is the count."""
    ahead = np.arange(1, starts[-1] + 1)
    ahead[starts[1:] - 1] = starts[:-1]
    return ahead


def at_places(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The value of the cell that each place lies in."""
    y, x = (np.floor(part).astype(np.intp) for part in (places.imag, places.real))
    return np.asarray(values.take(np.ravel_multi_index((y, x), values.shape, "wrap")))


def _heights(cells: np.ndarray) -> np.ndarray:
    """Where two cells touch only at a corner, the kind that is rarer there is joined."""
    wide = np.pad(cells, MARGIN + 2, "wrap").view(np.int8)
    count = wide[:-2] + wide[1:-1] + wide[2:]
    count = count[:, :-2] + count[:, 1:-1] + count[:, 2:]
    heights = wide[1:-1, 1:-1] * np.int8(59) - np.int8(25) - count
    heights[[0, -1]] = heights[:, [0, -1]] = -30
    return np.asarray(heights)


def trace(cells: np.ndarray) -> Edge:
    height, width = cells.shape
    tracer = contourpy.contour_generator(z=_heights(cells), fill_type="ChunkCombinedOffsetOffset")
    [points], [offsets], [polygons] = tracer.filled(0.01, np.inf)  # type: ignore[misc]
    if points is None:
        nothing, start = np.zeros(0, complex), np.zeros(1, int)
        return Edge(nothing, nothing, nothing, start, nothing, start, start, start[:0])
    offsets = np.asarray(offsets, int)
    points = np.delete(points, offsets[1:] - 1, axis=0)  # Each ring ends with its first point.
    ring_starts = offsets - np.arange(len(offsets))
    x, y = (np.rint(2 * points).astype(int) - 2 * MARGIN - 1).T  # In halves of a cell.
    rings, ahead = (x + 1j * y) / 2, following(ring_starts)
    names = y % (2 * height) * (2 * width) + x % (2 * width)
    own = np.flatnonzero((x >= 0) & (x < 2 * width) & (y >= 0) & (y < 2 * height))
    order, starts = _loops(own, ahead, names)

    # In halves of a cell: how far each point lies outside the tile, or inside if negative.
    out = np.maximum(np.maximum(-x, x - 2 * width), np.maximum(-y, y - 2 * height))
    rows = np.full(len(rings), -1)
    rows[order] = np.arange(len(order))
    copies = np.flatnonzero((rows < 0) & (out < 2 * MARGIN))
    originals = own[out[own] >= -2 * MARGIN]
    originals = originals[np.argsort(names[originals])]
    rows[copies] = rows[originals[np.searchsorted(names[originals], names[copies])]]
    middles, across = rings[order], np.where(x[order] % 2, 1j, 1)
    inward = np.where(at_places(cells, middles + across / 2), across, -across)
    steps = rings[ahead[order]] - middles
    return Edge(middles, inward, steps, starts, rings, ring_starts, np.asarray(polygons, int), rows)


def _loops(own: np.ndarray, ahead: np.ndarray, names: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join the stretches of rings that lie in the tile, across its seams."""
    if not len(own):
        return own, np.zeros(1, int)
    ends = np.append(np.flatnonzero(ahead[own[:-1]] != own[1:]), len(own) - 1)
    firsts = np.append(0, ends[:-1] + 1)
    by_first = dict(zip(names[own[firsts]].tolist(), range(len(firsts)), strict=True))
    onward = [by_first[name] for name in names[ahead[own[ends]]].tolist()]
    chain, bounds = [], [0]
    for first in range(len(onward)):
        if onward[stretch := first] >= 0:
            while onward[stretch] >= 0:
                chain.append(stretch)
                onward[stretch], stretch = -1, onward[stretch]
            bounds.append(len(chain))
    totals = np.append(0, np.cumsum(lengths := (ends + 1 - firsts)[chain]))
    return own[np.repeat(firsts[chain] - totals[:-1], lengths) + np.arange(len(own))], totals[
        bounds
    ]
