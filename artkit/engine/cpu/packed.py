"""Quiet steps in a volume: count the stamps in bytes, and add the counts to the sums afterward.

A word holds one column of eight rows, a signed byte to each, so adding a word stamps eight cells
whatever the width of the sums. Bytes may borrow from their neighbors; `_BIAS` undoes that. The
kernel is cut into pieces for each of the eight rows that a stamp can begin in.
"""

import numpy as np

from artkit.compute.runtime import Static, add_lanes, read_lanes, ti
from artkit.compute.vectors import aligned
from artkit.engine.cpu.lanes import BLOCK, PACKED_ROWS, PACKED_WORDS, X_SHIFT, Y_MASK
from artkit.engine.cpu.stamp import cut_pieces
from artkit.engine.rule import Rule

_EACH_BYTE = 0x0101010101010101
_BIAS = 128 * _EACH_BYTE
_SMALL = 32  # Counts up to this size may stay where they are while more stamps land.
_PARTS, _DEPTH, _TALL, _BROAD, _Z, _Y, _X, _WIDTH, _LINE, _ALLOWANCE, _HEADER = range(11)


def _counts_shape(rule: Rule) -> tuple[int, int]:
    """Strips and words: a plane, and the margins that its stamps run into."""
    _, rows, width = rule.volume
    _, tall, broad = rule.stencils[0].weights.shape
    return -(-(rows + tall - 1) // PACKED_ROWS), (width + broad + 2 * BLOCK) // 8 * 8


def packed_counts(rule: Rule, workers: int) -> np.ndarray:
    strips, line = _counts_shape(rule)
    return aligned((workers * strips * line,), np.uint64)


def packed_tables(rule: Rule) -> tuple[np.ndarray, ...]:
    """A table of positions; the pieces' offsets from a stamp's corner; the pieces; and what
    each part's counts are multiplied by."""
    stencil = rule.stencils[0]
    factors, parts = zip(*stencil.byte_parts(), strict=True)
    layers = np.concatenate(parts)
    places: dict[bytes, int] = {}  # Mirrored layers share their pieces.
    which = [places.setdefault(layer.tobytes(), len(places)) for layer in layers]
    words = _words(layers[np.unique(which, return_index=True)[1]])
    strips, line = words.shape[2], _counts_shape(rule)[1]
    row, x, pieces = cut_pieces(words.reshape(-1, words.shape[3]), PACKED_WORDS)
    firsts = np.searchsorted(row, strips * np.arange(len(words) * PACKED_ROWS + 1))
    corner = [start % side for start, side in zip(stencil.origin, rule.volume, strict=True)]
    allowance = (127 - _SMALL) // max(int(np.abs(layers).max()), 1)
    header = [len(parts), *stencil.weights.shape, *corner, rule.volume[2], line, allowance]
    vectors = aligned((len(row) + 1, PACKED_WORDS), np.uint64)
    vectors[:-1] = pieces
    lists = _HEADER + len(layers) + PACKED_ROWS * np.array(which)
    return (
        np.concatenate([header, lists, firsts]).astype(np.int32),
        np.append(row % strips * line + x, 0).astype(np.int32),
        vectors.reshape(-1),
        np.array(factors, rule.dtype),
    )


def _words(layers: np.ndarray) -> np.ndarray:
    """By layer, the row that it begins in, strip and column."""
    count, tall, broad = layers.shape
    strips = -(-(tall + PACKED_ROWS - 1) // PACKED_ROWS)
    columns = np.zeros((count, broad, PACKED_ROWS * (strips + 1)), np.int8)
    columns[..., PACKED_ROWS : PACKED_ROWS + tall] = layers.transpose(0, 2, 1)
    biased = columns.view(np.uint8) ^ np.uint8(128)
    words = np.empty((count, PACKED_ROWS, strips, broad), np.uint64)
    for row in range(PACKED_ROWS):
        lowered = biased[..., PACKED_ROWS - row :][..., : PACKED_ROWS * strips]
        words[:, row] = lowered.view("<u8").transpose(0, 2, 1) - np.uint64(_BIAS)
    return words


@ti.func
def stamp_plane(
    sums: Static, counts: Static, flips: Static, table: Static, offsets: Static, pieces: Static,
    factors: Static, wide: Static, worker: int, z: int, lists: int, planes: int, rows: int,
    width: int, pitch: int, list_length: int,
):  # fmt: skip
    """Add to one plane's sums what every flip within reach now sends. The flips' `lists` begin at
    that entry. Returns whether any did reach it."""
    depth, tall, broad, line = table[_DEPTH], table[_TALL], table[_BROAD], table[_LINE]
    x0 = table[_X]
    strips = (rows + tall + PACKED_ROWS - 2) // PACKED_ROWS
    home, reached = worker * strips * line, 0
    for part in range(table[_PARTS]):
        layer, done, pending, plane = 0, 0, 0, (z - table[_Z]) % planes
        while layer < depth:
            allowed = table[_ALLOWANCE]  # So many stamps cannot overflow a small count.
            while layer < depth and allowed > 0:
                listed, firsts = lists + plane * list_length, table[_HEADER + part * depth + layer]
                taken = ti.min(flips[listed] - done, allowed)
                for entry in range(listed + 1 + done, listed + 1 + done + taken):
                    flip = flips[entry]
                    left, top = (flip >> X_SHIFT) + x0, flip >> 1 & Y_MASK
                    left = ti.select(left < width, left, left - width)
                    corner, own = home + (top >> 3) * line + left, firsts + (top & 7)
                    negate = ti.u64(ti.i64((flip & 1) - 1))
                    piece, end = table[own], table[own + 1]
                    while piece < end:
                        stamp = read_lanes(pieces, piece * PACKED_WORDS, PACKED_WORDS, ti.u64)
                        stamp = (stamp ^ negate) - negate
                        add_lanes(counts, corner + offsets[piece], stamp, PACKED_WORDS)
                        piece += 1
                allowed, done, pending = allowed - taken, done + taken, pending | taken
                if done == flips[listed]:
                    layer, done, plane = layer + 1, 0, ti.select(plane > 0, plane, planes) - 1
            if pending and (layer == depth or _large(counts, home, strips, line, width, broad)):
                _empty(
                    sums, counts, table, wide, factors[part], home, strips, z * rows * pitch, rows,
                    width, pitch,
                )  # fmt: skip
                pending, reached = 0, 1
    return reached


@ti.func
def _folded(counts: Static, start: int, x: int, width: int, broad: int):
    """A block of a strip's words, with what ran past the strip's end."""
    words = read_lanes(counts, start + x, BLOCK, ti.u64)
    if x < broad - 1:
        words = words + read_lanes(counts, start + width + x, BLOCK, ti.u64)
    return words


@ti.func
def _large(counts: Static, home: int, strips: int, line: int, width: int, broad: int):
    seen = ti.Vector.zero(ti.u64, BLOCK)
    for strip in range(strips):
        for column in range((width + BLOCK - 1) // BLOCK):
            words = _folded(counts, home + strip * line, column * BLOCK, width, broad)
            seen = seen | (words + ti.u64(_SMALL * _EACH_BYTE))
    bits = ti.u64(0)
    for lane in range(BLOCK):
        bits |= seen[lane]
    return (bits & ti.u64((256 - 2 * _SMALL) * _EACH_BYTE)) != 0


@ti.func
def _empty(
    sums: Static, counts: Static, table: Static, wide: Static, factor, home: int, strips: int,
    first: int, rows: int, width: int, pitch: int,
):  # fmt: skip
    """Move the counts into the plane whose sums begin at the block `first`."""
    for strip in range(strips):
        start, top = home + strip * table[_LINE], (strip * PACKED_ROWS + table[_Y]) % rows
        column = 0
        while column * BLOCK < table[_WIDTH]:
            words = _folded(counts, start, column * BLOCK, width, table[_BROAD]) + ti.u64(_BIAS)
            y = top
            for quarter in ti.static(range(4)):
                pairs = ti.cast(words >> ti.u64(16 * quarter), ti.u16)
                for count in ti.static((pairs & ti.u16(255), pairs >> ti.u16(8))):
                    block = first + y * pitch + column
                    sums[block] = sums[block] + factor * (ti.cast(count, wide) - ti.cast(128, wide))
                    y = ti.select(y + 1 < rows, y + 1, 0)
            column += 1
        at = start
        while at < start + width + table[_BROAD]:
            # Plain stores of zero would not be fused.
            add_lanes(counts, at, ti.u64(0) - read_lanes(counts, at, 16, ti.u64), 16)
            at += 16
