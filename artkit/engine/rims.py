"""Middling steps in a volume, on the CPU: carry the flips' effect from each plane to the next.

Between two planes a flip's stamp differs only on the kernel's rims. For a ball of radius 19 that is
3,700 cells in place of 29,000, though every plane has to be visited.
"""

import numpy as np

from artkit.engine.cost import rim_sheet_cells
from artkit.engine.lanes import BLOCK, INDEX, SLAB
from artkit.engine.rule import Rule
from artkit.engine.running_plan import changes
from artkit.engine.runtime import Array, Blocks, Static, kernel_type, read_lanes, ti
from artkit.machine import threads

_AT_ONCE = 3  # Flips that share each read of the table.


@ti.func
def _spray(
    sheet: Static, table: Static, weights: Static, corners: Static, signs: Static,
    first: int, last: int, count: Static,
):  # fmt: skip
    for tap in range(first, last):
        offset, weight = table[tap], weights[tap]
        for each in ti.static(range(count)):
            at = (corners[each] + offset) & INDEX
            sheet[at] = sheet[at] + signs[each] * weight


@ti.kernel
def _carry(
    sums: Blocks, flips: Array, sheet: Array, table: Array, weights: Array, wide: Static,
    bands: int, planes: int, rows: int, width: int, pitch: int, room: int,
    depth: int, tall: int, broad: int, z0: int, y0: int, x0: int,
):  # fmt: skip
    # Each band has a sheet that holds the effect on its present plane, with margins in place of
    # wrapping. Its first plane takes whole layers of the kernel, and the rest take only rims.
    ti.loop_config(block_dim=1)
    for band in range(bands):
        line, across = width + broad + BLOCK, (rows + SLAB - 1) // SLAB
        home, low = band * (rows + tall) * line, band * planes // bands
        for z in range(low, (band + 1) * planes // bands):
            lists = ti.select(z == low, 0, depth + 1)
            for layer in range(depth + 1):
                first, last = table[lists + layer], table[lists + layer + 1]
                corners = ti.Vector.zero(int, _AT_ONCE)
                signs, held = ti.Vector.zero(wide, _AT_ONCE), 0
                for slab in range(across):
                    listed = ((z - z0 - layer) % planes * across + slab) * room
                    for entry in range(listed + 1, listed + 1 + flips[listed]):
                        flip = flips[entry]
                        x, y = (flip >> 7) + x0, slab * SLAB + (flip >> 1 & 63) + y0
                        y, x = ti.select(y < rows, y, y - rows), ti.select(x < width, x, x - width)
                        corners[held] = home + y * line + x
                        signs[held] = ti.cast(2 * (flip & 1) - 1, wide)
                        held += 1
                        if held == _AT_ONCE:
                            _spray(sheet, table, weights, corners, signs, first, last, _AT_ONCE)
                            held = 0
                for each in range(held):
                    corner, sign = ti.Vector([corners[each]]), ti.Vector([signs[each]])
                    _spray(sheet, table, weights, corner, sign, first, last, 1)
            for y in range(rows + tall - 1):
                block = (z * rows + ti.select(y < rows, y, y - rows)) * pitch
                for column in range((width + BLOCK - 1) // BLOCK):
                    at = home + y * line + column * BLOCK
                    effect = read_lanes(sheet, at, BLOCK, wide)
                    if column * BLOCK < broad - 1:
                        effect = effect + read_lanes(sheet, at + width, BLOCK, wide)
                    sums[block + column] = sums[block + column] + effect


class Rims:
    def __init__(self, rule: Rule) -> None:
        [stencil] = rule.stencils
        planes, _, width = self._shape = rule.volume
        depth, tall, broad = stencil.weights.shape
        line, self._bands = width + broad + BLOCK, min(planes, threads())
        self._sheet = np.zeros(rim_sheet_cells(rule), rule.dtype)
        # The whole layers and an empty one, then the rims: where each list begins, then the lists.
        layers = np.concatenate([stencil.weights, 0 * stencil.weights[:1], changes(stencil)])
        z, y, x = np.nonzero(layers)
        starts = np.searchsorted(z, np.arange(len(layers) + 1)) + len(layers) + 1
        self._table = np.concatenate([starts, y * line + x]).astype(np.int32)
        self._weights = np.concatenate([0 * starts, layers[z, y, x]]).astype(rule.dtype)
        corner = (first % side for first, side in zip(stencil.origin, rule.volume, strict=True))
        self._stencil = (depth, tall, broad, *corner)

    def add(self, sums: np.ndarray, flips: np.ndarray, room: int) -> None:
        """Add to all the sums what the listed flips now send."""
        self._sheet.fill(0)
        _carry(
            sums.reshape(-1, BLOCK), flips, self._sheet, self._table, self._weights,
            kernel_type(sums.dtype), self._bands, *self._shape, sums.shape[2] // BLOCK, room,
            *self._stencil,
        )  # fmt: skip
