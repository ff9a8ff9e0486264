"""Busy steps on the CPU: slide the kernel along the first axis, many cells abreast."""

from functools import cache
from typing import Any

import numpy as np

from artkit.compute.runtime import Array, Static, kernel_type, read_lanes, ti
from artkit.compute.vectors import aligned
from artkit.engine.cpu.lanes import lanes_for
from artkit.engine.cpu.running_plan import plan_running_sums
from artkit.engine.rule import Rule, Stencil
from artkit.machine import threads


@cache
def _kernel(lanes: int) -> Any:
    vectors: Any = ti.types.ndarray(dtype=ti.types.vector(lanes, None), ndim=1)

    @ti.kernel
    def run_along(
        source: Array, ring: vectors, sums: vectors, table: Array, weights: Array, sizes: Array,
        narrow: Static, wide: Static,
    ):  # fmt: skip
        # A task marches one column of lanes through one band of planes. The group sums of the last
        # `depth` planes wait in a ring small enough for the core's own cache. Running totals may
        # wrap on the way, but every finished sum fits `wide`.
        ti.loop_config(block_dim=1)
        for worker in range(sizes[0]):
            # They come in one array, since each argument slows a call.
            workers, planes, rows, columns, band, depth, first_plane = [sizes[n] for n in range(7)]
            source_plane, pitch, source_pitch, ring_size = [sizes[n] for n in range(7, 11)]
            groups, batches, add = [sizes[n] for n in range(11, 14)]
            home = worker * ring_size
            tasks = (planes + band - 1) // band * rows * columns
            share = (tasks + workers - 1) // workers
            for task in range(worker * share, ti.min((worker + 1) * share, tasks)):
                x = task % columns * lanes
                y = task // columns % rows
                low = task // columns // rows * band
                for slot in range(ring_size):
                    ring[home + slot] = ti.Vector.zero(narrow, lanes)
                total = ti.Vector.zero(wide, lanes)
                plane = (low + first_plane) % planes
                now = 0
                for z in range(low - depth + 1, ti.min(low + band, planes)):
                    corner = plane * source_plane + y * source_pitch + x
                    for group in range(groups):
                        part = ti.Vector.zero(narrow, lanes)
                        for entry in range(table[group], table[group + 1]):
                            part = part + read_lanes(source, corner + table[entry], lanes, narrow)
                        ring[home + ((now + group) & (ring_size - 1))] = part
                    for batch in range(batches):
                        part = ti.Vector.zero(narrow, lanes)
                        for entry in range(table[groups + 1 + batch], table[groups + 2 + batch]):
                            part = part + ring[home + ((now + table[entry]) & (ring_size - 1))]
                        total = total + weights[batch] * ti.cast(part, wide)
                    if z >= low:
                        at = (z * rows + y) * pitch + x // lanes
                        if add:
                            sums[at] = sums[at] + total
                        else:
                            sums[at] = total
                    now = (now + groups) & (ring_size - 1)
                    plane = ti.select(plane + 1 == planes, 0, plane + 1)

    return run_along


class _Pass:
    """One stencil's share of the sums."""

    def __init__(self, rule: Rule, stencil: Stencil) -> None:
        self._rule, self._stencil = rule, stencil
        plan = plan_running_sums(stencil)
        planes, rows, width = rule.volume
        depth, tall, broad = stencil.weights.shape
        self._lanes = lanes = lanes_for(width)
        self._columns = -(-width // lanes)
        narrow = np.dtype(np.uint8) if stencil.gain is None else rule.dtype
        self._source = aligned((planes, rows + tall - 1, self._columns * lanes + broad - 1), narrow)
        self._groups, self._batches = plan.groups, len(plan.batch_weights)
        self._ring_size = 1 << ((depth + 1) * plan.groups).bit_length()
        self._workers = threads()
        self._ring = aligned((self._workers * self._ring_size, lanes), narrow)
        header = plan.groups + self._batches + 2
        self._table = np.concatenate([
            header + plan.group_ends,
            header + len(plan.offsets) + plan.batch_ends,
            plan.offsets @ (self._source.shape[2], 1),
            plan.taps @ (1, -plan.groups),
        ]).astype(np.int32)  # fmt: skip
        self._weights = np.append(plan.batch_weights, 0).astype(rule.dtype)
        # Short bands keep a band's rows in cache; each costs `depth` planes of run-up.
        self._band = -(-planes // max(1, planes // max(256, 12 * depth)))

    def _gather(self, state: np.ndarray) -> None:
        """Copy what the cells send, shifted and wrapped so that every offset is in bounds."""
        _, rows, width = self._rule.volume
        _, tall, broad = self._stencil.weights.shape
        _, y0, x0 = self._stencil.origin
        gain = self._stencil.gain
        for to_y, from_y in _wrapped(rows + tall - 1, 1 - tall - y0, rows):
            for to_x, from_x in _wrapped(width + broad - 1, 1 - broad - x0, width):
                out = self._source[:, to_y, to_x]
                np.bitwise_and(state[:, from_y, from_x], 1, out=out)
                if gain is not None:
                    out *= np.broadcast_to(gain, self._rule.volume)[:, from_y, from_x]

    def run(self, state: np.ndarray, sums: np.ndarray, add: bool) -> None:
        self._gather(state)
        planes, rows, _ = self._rule.volume
        depth = len(self._stencil.weights)
        sizes = (
            self._workers, planes, rows, self._columns, self._band, depth,
            (1 - depth - self._stencil.origin[0]) % planes,
            self._source[0].size, sums.shape[2] // self._lanes, self._source.shape[2],
            self._ring_size, self._groups, self._batches, add,
        )  # fmt: skip
        _kernel(self._lanes)(
            self._source.reshape(-1), self._ring, sums.reshape(-1, self._lanes), self._table,
            self._weights, np.array(sizes, np.int32), kernel_type(self._source.dtype),
            kernel_type(sums.dtype),
        )  # fmt: skip


def _wrapped(length: int, start: int, side: int) -> list[tuple[slice, slice]]:
    """The (to, from) slices that copy `length` cells of a ring, beginning at `start`."""
    pieces, done = [], 0
    while done < length:
        first = (start + done) % side
        count = min(side - first, length - done)
        pieces.append((slice(done, done + count), slice(first, first + count)))
        done += count
    return pieces


class RunningSums:
    def __init__(self, rule: Rule) -> None:
        self._passes = [_Pass(rule, stencil) for stencil in rule.stencils]

    def fill(self, state: np.ndarray, sums: np.ndarray) -> None:
        """Compute every sum afresh from the low bit of `state`."""
        for index, share in enumerate(self._passes):
            share.run(state, sums, add=index > 0)
