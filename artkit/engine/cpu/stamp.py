"""Quiet steps on the CPU: keep the sums, and stamp the kernel only where a cell flipped.

The kernel is cut into pieces of one vector each, which begin where their row's weights do. A stamp
runs on past the end of a row into its margin, which is folded back afterward.
"""

import numpy as np

from artkit.compute.runtime import Static, add_lanes, read_lanes, ti
from artkit.compute.vectors import aligned
from artkit.engine.cpu.lanes import BLOCK, PIECE, TILE, X_SHIFT, Y_MASK
from artkit.engine.rule import Rule, Stencil

# A stencil's header in the table: its size and corner, where its other parts begin, and how
# far its gain moves along each axis.
_DEPTH, _TALL, _BROAD, _Z, _Y, _X = range(6)
_SOURCES, _ROWS, _GAIN, _GAIN_Z, _GAIN_Y, _GAIN_X, _HEADER = range(6, 13)


def sheets(rule: Rule) -> tuple[int, ...]:
    """The grid as planes of rows. Here a tile is one tall plane, in the same memory."""
    return (1, *rule.shape)[-3:]


def stamp_tables(rule: Rule, height: int, pitch: int) -> tuple[np.ndarray, ...]:
    """For slabs of `height` rows: a table of positions; the pieces' offsets from a stamp's
    corner; the pieces; and the gains."""
    order = (0, 1, 2) if len(rule.shape) == 3 else (1, 0, 2)
    grid = sheets(rule)
    headers, parts, pieces, offsets, gains = [len(rule.stencils)], [], [], [], []
    listed, cut, stored = 1 + _HEADER * len(rule.stencils), 0, 0
    for stencil in rule.stencils:
        levels = stencil.weights.reshape(-1, *stencil.weights.shape[-3:])
        levels = levels.transpose(0, *np.add(order, 1)).astype(rule.dtype)
        _, depth, tall, broad = levels.shape
        corner = [stencil.origin[axis] % side for axis, side in zip(order, grid, strict=True)]
        row, x, weights = cut_pieces(levels.reshape(-1, broad), PIECE)
        sources = _sources(corner[1], tall, grid[1], height)
        firsts = cut + np.searchsorted(row, np.arange(levels.size // broad + 1))
        gain = _gain(stencil).transpose(order)
        moves = np.array([gain[0].size, gain.shape[2], 1]) * (np.array(gain.shape) > 1)
        headers += [depth, tall, broad, *corner, listed, listed + sources.size, stored, *moves]
        parts += [sources, firsts]
        pieces.append(weights)
        offsets.append(row % tall * pitch + x)
        gains.append(gain.ravel())
        listed, cut, stored = (
            listed + sources.size + firsts.size,
            cut + len(row),
            stored + gain.size,
        )
    vectors = aligned((cut + 1, PIECE), rule.dtype)
    vectors[:cut] = np.concatenate(pieces)
    return (
        np.concatenate([headers, *parts]).astype(np.int32),
        np.concatenate([*offsets, [0]]).astype(np.int32),
        vectors.reshape(-1),
        np.concatenate(gains, dtype=rule.dtype, casting="unsafe"),
    )


def cut_pieces(rows: np.ndarray, lanes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each piece: its row, where in that it begins, and its weights."""
    used = rows != 0
    first, last = used.argmax(axis=1), rows.shape[1] - used[:, ::-1].argmax(axis=1)
    counts = -(-(last - first) // lanes) * used.any(axis=1)
    row = np.repeat(np.arange(len(rows)), counts)
    x = first[row] + lanes * (np.arange(len(row)) - (np.cumsum(counts) - counts)[row])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(rows, ((0, 0), (0, lanes))), lanes, 1)
    pieces = windows[row, x]
    kept = pieces.any(axis=1)  # A ring is hollow.
    return row[kept], x[kept], pieces[kept]


def _gain(stencil: Stencil) -> np.ndarray:
    return np.ones((1, 1, 1), int) if stencil.gain is None else stencil.gain


def _sources(corner: int, tall: int, rows: int, height: int) -> np.ndarray:
    """For each slab of a plane: the first slab whose flips can reach it, and how many can."""
    pairs = []
    for low in range(0, rows, height):
        senders = (
            np.arange(low - corner - tall + 1, min(low + height, rows) - corner) % rows // height
        )
        pairs += [senders[0], len(np.unique(senders))]
    return np.array(pairs)


@ti.func
def stamp_slab(
    sums: Static, stale: Static, flips: Static, table: Static, offsets: Static, pieces: Static,
    gains: Static, levels: Static, wide: Static, slab: int, lists: int,
    planes: int, rows: int, width: int, pitch: int, slab_rows: int, list_length: int, by_level: int,
):  # fmt: skip
    """Add to one slab's sums what every flip within reach now sends, and mark where. The flips'
    `lists` begin at that entry. Returns whether all of the slab must be decided.

    A slab stays in the core's cache while it takes its stamps. It writes only to itself, so
    slabs never race.
    """
    columns, across = (width + BLOCK - 1) // BLOCK, (rows + slab_rows - 1) // slab_rows
    z, low = slab // across, slab % across * slab_rows
    height = ti.min(slab_rows, rows - low)
    home, tiles = (z * rows + low) * pitch, slab * ((slab_rows + TILE - 1) // TILE) * columns
    marks, spill = 0, 0
    most_marks = height * columns // (2 * TILE)  # Past this many, marking costs more than it saves.
    for stencil in range(table[0]):
        at = 1 + stencil * _HEADER
        depth, tall, broad = table[at + _DEPTH], table[at + _TALL], table[at + _BROAD]
        x0, y0, gain_x, gain_y = (
            table[at + _X],
            table[at + _Y],
            table[at + _GAIN_X],
            table[at + _GAIN_Y],
        )
        sources = table[at + _SOURCES] + 2 * (slab % across)
        plane = z - table[at + _Z]
        for layer in range(depth):
            plane = ti.select(plane < 0, plane + planes, plane)
            gain, firsts = table[at + _GAIN] + plane * table[at + _GAIN_Z], table[at + _ROWS]
            for turn in range(table[sources], table[sources] + table[sources + 1]):
                source = ti.select(turn < across, turn, turn - across)
                listed = lists + (plane * across + source) * list_length
                for entry in range(listed + 1, listed + 1 + flips[listed]):
                    flip = flips[entry]
                    x, y = flip >> X_SHIFT, source * slab_rows + (flip >> 1 & Y_MASK)
                    level = int(levels[((plane * rows + y) * width + x) * by_level])
                    own = firsts + (level * depth + layer) * tall
                    amount = gains[gain + y * gain_y + x * gain_x]
                    amount = ti.select(flip & 1, amount, -amount)
                    left = ti.select(x + x0 < width, x + x0, x + x0 - width)
                    # What passes the bottom is stamped again, a grid further up.
                    top = y + y0 - low
                    top = ti.select(top < height, top, top - rows)
                    top = ti.select(top < height, top, top - rows)
                    while top + tall > 0:
                        first, last = ti.max(-top, 0), ti.min(tall, height - top)
                        corner = home + top * pitch + left
                        piece, end = table[own + first], table[own + last]
                        while piece < end:
                            stamp = amount * read_lanes(pieces, piece * PIECE, PIECE, wide)
                            add_lanes(sums, corner + offsets[piece], stamp, PIECE)
                            piece += 1
                        spill = ti.max(spill, left + broad - width)
                        marks += 1
                        if marks <= most_marks:
                            for strip in range((top + first) // TILE, (top + last - 1) // TILE + 1):
                                line = tiles + strip * columns
                                column = left // BLOCK
                                while column * BLOCK < ti.min(left + table[at + _BROAD], width):
                                    stale[line + column] = ti.u8(1)
                                    column += 1
                                column = 0
                                while column * BLOCK < left + table[at + _BROAD] - width:
                                    stale[line + column] = ti.u8(1)
                                    column += 1
                        top -= rows
            plane -= 1
    for row in range(height * ti.min(spill, 1)):
        for piece in range((spill + PIECE - 1) // PIECE):
            start = home + row * pitch + piece * PIECE
            spilt = read_lanes(sums, start + width, PIECE, wide)
            for side in range(2):
                add_lanes(sums, start + side * width, spilt * ti.cast(1 - 2 * side, wide), PIECE)
    return marks > most_marks
