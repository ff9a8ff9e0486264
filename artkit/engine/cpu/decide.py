"""Turn sums into cells on the CPU, wherever the sums have changed, and list the flips."""

from artkit.compute.runtime import Static, ti
from artkit.engine.cpu.lanes import BLOCK, TILE, X_SHIFT

_FLIP_BITS = 0x0202020202020202
_WORDS = BLOCK // 8


@ti.func
def decide_slab(
    state: Static,
    words: Static,
    sums: Static,
    limits: Static,
    stale: Static,
    flips: Static,
    wide: Static,
    slab: int,
    lists: int,
    rows: int,
    width: int,
    pitch: int,
    slab_rows: int,
    list_length: int,
    listing: int,
    varies: int,
    keep: int,
    everywhere: int,
):
    """Update one slab. Returns its tally, and whether any flip is missing from its list.

    A cell's byte holds its state in bit 0, and in bit 1 whether the last update flipped it;
    `words` is the same memory, eight cells at a time. The slab has `list_length` entries of
    `flips`, after `lists`: a count, then each flip as its x, its row in the slab and its new state.
    """
    columns = (width + BLOCK - 1) // BLOCK
    across = (rows + slab_rows - 1) // slab_rows
    top = slab // across * rows + slab % across * slab_rows
    height = ti.min(slab_rows, rows - slab % across * slab_rows)
    inside = ti.Vector.zero(ti.u8, BLOCK)
    for lane in range(width - (columns - 1) * BLOCK):
        inside[lane] = ti.u8(1)
    changed, born, undone, listed = 0, 0, 0, 0
    for strip in range((height + TILE - 1) // TILE):
        first, last = strip * TILE, ti.min(strip * TILE + TILE, height)
        for column in range(columns):
            tile = (slab * ((slab_rows + TILE - 1) // TILE) + strip) * columns + column
            if everywhere | stale[tile]:
                some = ti.Vector.zero(ti.u8, BLOCK)
                on = ti.Vector.zero(ti.u8, BLOCK)
                again = ti.Vector.zero(ti.u8, BLOCK)
                for y in range(first, last):
                    block = (top + y) * pitch + column
                    byte = state[block]
                    old = byte & ti.u8(1)
                    vote = sums[block] + ti.cast(old & ti.u8(keep), wide)
                    new = ti.cast(vote > limits[block * varies], ti.u8) & ti.u8(1)
                    if column == columns - 1:
                        new = new & inside
                    flip = new ^ old
                    state[block] = new + flip + flip
                    some = some + flip
                    on = on + (flip & new)
                    again = again + (flip & (byte >> ti.u8(1)))
                # Three counts of ten bits each share one sum across the lanes.
                packed = ti.cast(some, int) + ti.cast(on, int) * 2**10 + ti.cast(again, int) * 2**20
                counts = 0
                for lane in range(BLOCK):
                    counts += packed[lane]
                changed += counts & 1023
                born += counts >> 10 & 1023
                undone += counts >> 20
                # A tile with flips stays stale, so that the next update clears bit 1.
                stale[tile] = ti.u8(counts != 0)
                if counts and listing and changed < list_length:
                    part = first * _WORDS
                    while listed < changed:
                        y, x = part // _WORDS, column * BLOCK + part % _WORDS * 8
                        word = words[((top + y) * pitch + column) * _WORDS + part % _WORDS]
                        while word & ti.u64(_FLIP_BITS):
                            flips[lists + slab * list_length + 1 + listed] = (
                                x << X_SHIFT | y << 1 | ti.i32(word) & 1
                            )
                            listed += ti.i32(word) >> 1 & 1
                            word >>= 8
                            x += 1
                        part += 1
    flips[lists + slab * list_length] = listed
    return ti.Vector([changed, born, undone, listed < changed])
