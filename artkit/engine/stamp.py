"""Quiet steps on the CPU: keep the sums, and stamp the kernel only where a cell flipped."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from artkit.engine.lanes import BLOCK, SLAB, TILE
from artkit.engine.rule import Rule, Stencil
from artkit.engine.runtime import Static, read_lanes, ti

# A stencil's header in the table: its size and corner, where its other parts begin, and how
# far its gain moves along each axis.
_DEPTH, _TALL, _BROAD, _Z, _Y, _X = range(6)
_SOURCES, _SPANS, _WEIGHTS, _GAIN, _GAIN_Z, _GAIN_Y, _GAIN_X, _HEADER = range(6, 14)


def sheets(rule: Rule) -> tuple[int, ...]:
    """The grid as planes of rows. Here a tile is one tall plane, in the same memory."""
    return (1, *rule.shape)[-3:]


def stamp_tables(rule: Rule) -> tuple[np.ndarray, np.ndarray]:
    """The stencils as two flat arrays: a table of positions, and the weights and gains."""
    order = (0, 1, 2) if len(rule.shape) == 3 else (1, 0, 2)
    grid = sheets(rule)
    headers = [len(rule.stencils)]
    parts, values = [], []
    listed, stored = 1 + _HEADER * len(rule.stencils), 0
    for stencil in rule.stencils:
        levels = stencil.weights.reshape(-1, *stencil.weights.shape[-3:])
        levels = levels.transpose(0, *np.add(order, 1))
        weights = levels.reshape(-1, *levels.shape[2:])  # The planes of one level after another.
        corner = [stencil.origin[axis] % side for axis, side in zip(order, grid, strict=True)]
        sources, spans = _sources(corner[1], weights.shape[1], grid[1]), _spans(weights)
        # Zeros between the rows let a block overlap them anyhow.
        padded = np.pad(np.pad(weights, ((0, 0), (0, 0), (BLOCK, 0))).ravel(), (0, BLOCK))
        gain = _gain(stencil).transpose(order).copy()
        _, tall, broad = gain.shape
        moves = np.array([tall * broad, broad, 1]) * (np.array(gain.shape) > 1)
        headers += [*levels.shape[1:], *corner, listed, listed + sources.size]
        headers += [stored, stored + padded.size, *moves]
        parts += [sources, spans]
        values += [padded, gain.ravel()]
        listed += sources.size + spans.size
        stored += padded.size + gain.size
    table = np.concatenate([headers, *parts]).astype(np.int32)
    return table, np.concatenate(values, dtype=rule.dtype, casting="unsafe")


def _gain(stencil: Stencil) -> np.ndarray:
    return np.ones((1, 1, 1), int) if stencil.gain is None else stencil.gain


def _sources(corner: int, tall: int, rows: int) -> np.ndarray:
    """For each slab of a plane: the first slab whose flips can reach it, and how many can."""
    pairs = []
    for low in range(0, rows, SLAB):
        senders = np.arange(low - corner - tall + 1, min(low + SLAB, rows) - corner) % rows // SLAB
        pairs += [senders[0], len(np.unique(senders))]
    return np.array(pairs)


def _spans(weights: np.ndarray) -> np.ndarray:
    """For each plane, and each way that a block can overlap it: the rows that are not zero."""
    used = weights != 0
    row = np.arange(weights.shape[1])[:, None]
    sides = ((0, 0), (BLOCK - 1, BLOCK - 1))
    first = np.pad(np.where(used, row, len(row)).min(axis=1), sides, constant_values=len(row))
    last = np.pad(np.where(used, row + 1, 0).max(axis=1), sides)
    first, last = (sliding_window_view(ends, BLOCK, axis=1) for ends in (first, last))
    return np.stack([first.min(axis=2), last.max(axis=2)], axis=2).ravel()


@ti.func
def stamp_slab(
    sums: Static,
    stale: Static,
    flips: Static,
    table: Static,
    values: Static,
    levels: Static,
    wide: Static,
    slab: int,
    planes: int,
    rows: int,
    width: int,
    pitch: int,
    room: int,
    by_level: int,
):
    """Add to one slab's sums what every flip within reach now sends, and mark where.

    A slab stays in the core's cache while it takes its stamps. It writes only to itself, so
    slabs never race.
    """
    columns = (width + BLOCK - 1) // BLOCK
    across = (rows + SLAB - 1) // SLAB
    z, low = slab // across, slab % across * SLAB
    height = ti.min(SLAB, rows - low)
    for stencil in range(table[0]):
        at = 1 + stencil * _HEADER
        tall, broad = table[at + _TALL], table[at + _BROAD]
        sources = table[at + _SOURCES] + 2 * (slab % across)
        plane = z - table[at + _Z]
        for layer in range(table[at + _DEPTH]):
            plane = ti.select(plane < 0, plane + planes, plane)
            for turn in range(table[sources], table[sources] + table[sources + 1]):
                source = ti.select(turn < across, turn, turn - across)
                listed = (plane * across + source) * room
                for entry in range(listed + 1, listed + 1 + flips[listed]):
                    flip = flips[entry]
                    x, y = flip >> 7, source * SLAB + (flip >> 1 & 63)
                    level = int(levels[((plane * rows + y) * width + x) * by_level])
                    sheet = level * table[at + _DEPTH] + layer
                    spans = table[at + _SPANS] + 2 * (sheet * (broad + BLOCK - 1) + BLOCK - 1)
                    weights = table[at + _WEIGHTS] + sheet * tall * (broad + BLOCK) + BLOCK
                    gain = values[
                        table[at + _GAIN]
                        + plane * table[at + _GAIN_Z]
                        + y * table[at + _GAIN_Y]
                        + x * table[at + _GAIN_X]
                    ]
                    amount = ti.select(flip & 1, gain, -gain)
                    corner = x + table[at + _X]
                    # What passes the bottom or the right is stamped again, a grid further back.
                    top = y + table[at + _Y] - low
                    while top + tall > 0:
                        left = ti.select(corner < width, corner, corner - width)
                        while top < height and left + broad > 0:
                            right = ti.min(left + broad, width) - 1
                            for column in range(ti.max(left, 0) // BLOCK, right // BLOCK + 1):
                                shift = column * BLOCK - left
                                first = ti.max(top + table[spans + 2 * shift], 0)
                                last = ti.min(top + table[spans + 2 * shift + 1], height)
                                if first < last:
                                    block = (z * rows + low + first) * pitch + column
                                    read = weights + (first - top) * (broad + BLOCK) + shift
                                    for _ in range(last - first):
                                        sent = amount * read_lanes(values, read, BLOCK, wide)
                                        sums[block] = sums[block] + sent
                                        block += pitch
                                        read += broad + BLOCK
                                    for strip in range(first // TILE, (last - 1) // TILE + 1):
                                        tile = (slab * (SLAB // TILE) + strip) * columns + column
                                        stale[tile] = ti.u8(1)
                            left -= width
                        top -= rows
            plane -= 1
