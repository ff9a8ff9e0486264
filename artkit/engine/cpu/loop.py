"""The frames of a loop on the CPU: keep their excesses, and stamp a kernel where a cell flipped.

A frame is planes of rows, as `Rule.volume` has it. A stamp wraps across the planes, and runs on
past the last row and the end of each into margins, which are folded back afterward. Cells are bits.
A kernel's rows are kept as running totals, so that one stamp serves a whole run of like flips.
"""

from collections.abc import Callable
from math import prod

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Array, add_lanes, read_lanes, ti
from artkit.compute.vectors import INDEX, aligned
from artkit.engine.cpu.lanes import PIECE
from artkit.engine.rule import Rule, as_volume
from artkit.errors import ArtkitError

# A header for each term of a frame: its corner; where its runs are listed; and for its gains and
# its levels, where they begin and how far they move along each axis.
_Z, _Y, _X, _FIRSTS, _GAINS, _LEVELS, _HEADER = 0, 1, 2, 3, 4, 8, 12
_LOWEST_BIT = np.array([(n & -n).bit_length() - 1 for n in range(256)], np.int8)


@ti.kernel
def _decide(
    excess: Array, cells: Array, flips: Array, allowed: Array, frames: int, lines: int, rows: int,
    words: int, tall: int, pitch: int, size: int, keep: int,
):  # fmt: skip
    for line in range(lines):
        bits = ti.Vector([1 << lane for lane in range(PIECE)])
        start = (line // rows * tall + line % rows) * pitch
        for frame in range(frames):
            a, b, c = [start + (frame + frames + n) % frames * size for n in range(-1, 2)]
            word, own = 0, (frame * lines + line) * words
            while word < words:
                at, before = word * PIECE, ti.i32(cells[own + word])
                votes = 2 * read_lanes(excess, b + at, PIECE, ti.i32)
                votes += read_lanes(excess, a + at, PIECE, ti.i32)
                votes += read_lanes(excess, c + at, PIECE, ti.i32)
                votes += ti.min(bits & (before * keep), 1)
                marked, after = ti.select(votes > 0, bits, 0), 0
                for lane in range(PIECE):
                    after += marked[lane]
                after &= ti.i32(allowed[own + word])
                cells[own + word], flips[own + word] = ti.u16(after), ti.u16(after ^ before)
                word += 1


@ti.kernel
def _stamp(
    excess: Array, cells: Array, flips: Array, headers: Array, firsts: Array, runs: Array,
    totals: Array, gains: Array, levels: Array, lowest: Array, frames: int, terms: int, lines: int,
    rows: int, width: int, words: int, tall: int, pitch: int, size: int,
):  # fmt: skip
    ti.loop_config(block_dim=1)
    for frame in range(frames):  # Each writes only to itself, so they never race.
        for term in range(terms):
            head = ti.Vector(
                [headers[(frame * terms + term) * _HEADER + n] for n in range(_HEADER)]
            )
            for line in range(lines):
                z, y, own = line // rows, line % rows, (frame * lines + line) * words
                top = ((z + head[_Z]) % (lines // rows) * tall + (y + head[_Y]) % rows) * pitch
                gain = head[_GAINS] + z * head[_GAINS + 1] + y * head[_GAINS + 2]
                level = head[_LEVELS] + z * head[_LEVELS + 1] + y * head[_LEVELS + 2]
                word = 0
                while word < words:
                    flipped = ti.i32(flips[own + word])
                    while flipped:
                        skipped = ti.select(flipped & 255, 0, 8)
                        bit = skipped + ti.i32(lowest[flipped >> skipped & 255])
                        x, state = word * PIECE + bit, ti.i32(cells[own + word])
                        amount = ti.i32(gains[gain + x * head[_GAINS + 3]])
                        kind = ti.i32(levels[level + x * head[_LEVELS + 3]])
                        alike = (flipped & ti.select(state >> bit & 1, state, ~state)) >> bit
                        count = 1
                        while alike >> count & 1:
                            if amount != gains[gain + (x + count) * head[_GAINS + 3]]:
                                break
                            if kind != levels[level + (x + count) * head[_LEVELS + 3]]:
                                break
                            count += 1
                        flipped &= -(1 << bit + count)
                        amount, listed = (
                            ti.select(state >> bit & 1, amount, -amount),
                            head[_FIRSTS] + kind,
                        )
                        left = x + head[_X] - ti.select(x + head[_X] < width, 0, width)
                        run, end = firsts[listed], firsts[listed + 1]
                        while run < end:
                            at = top + left + runs[3 * run]
                            at = frame * size + ti.select(at < size, at, at - size)
                            # Stores that overlap in part stall, so they keep to whole vectors.
                            source, last = runs[3 * run + 1] - (at & PIECE - 1), runs[3 * run + 2]
                            at &= -PIECE
                            while source < last + count:
                                stamp = read_lanes(totals, source, PIECE, ti.i32)
                                stamp -= read_lanes(totals, source - count, PIECE, ti.i32)
                                add_lanes(excess, at, amount * stamp, PIECE)
                                at, source = at + PIECE, source + PIECE
                            run += 1
                    word += 1
        for line in range(size // pitch):
            start = frame * size + line * pitch
            for beyond in range(pitch - width):  # From the far end, for a narrow grid's sake.
                at = start + pitch - 1 - beyond
                excess[at - width] = excess[at - width] + excess[at]
                excess[at] = 0


class _Shelf:
    """Arrays laid end to end, each only once."""

    def __init__(self, kind: type) -> None:
        self._kind, self._parts, self._length = kind, list[np.ndarray](), 0
        self._last: tuple[np.ndarray, list[int]] | None = None

    def add(self, values: np.ndarray) -> list[int]:
        """Where it begins, and how far it moves along each axis."""
        if self._last is None or not np.array_equal(values, self._last[0]):
            moves = [
                prod(values.shape[n + 1 :]) * (side > 1) for n, side in enumerate(values.shape)
            ]
            self._parts.append(values.astype(self._kind).ravel())
            self._last, self._length = (values, [self._length, *moves]), self._length + values.size
        return self._last[1]

    def whole(self) -> np.ndarray:
        found, self._parts = np.concatenate(self._parts), []
        return found


class StampedFrames:
    def __init__(
        self, count: int, rule_of: Callable[[int], Rule], start_of: Callable[[int], np.ndarray]
    ) -> None:
        first = rule_of(0)
        self._shape, self._keep = first.shape, int(first.keep_ties)
        self._volume = planes, rows, width = first.volume
        self._cells, self._allowed = np.zeros(
            (2, count, planes, rows, -(-width // PIECE)), np.uint16
        )
        gains, levels, one = _Shelf(np.int16), _Shelf(np.uint16), np.ones((1, 1, 1), int)
        kernels: list[tuple[np.ndarray, np.ndarray]] = []
        plain, no_level = gains.add(one), levels.add(0 * one)
        headers, limits, before = [], [], None
        for frame in range(count):
            if (rule := rule_of(frame) if frame else first) is not before:
                own, before = [], rule
                for stencil in rule.stencils:
                    corner = np.mod(stencil.origin, rule.volume).tolist()
                    gain = plain if stencil.gain is None else gains.add(stencil.gain)
                    own.append([*corner, len(kernels), *gain, *levels.add(rule.cell_levels)])
                    weights = stencil.weights.reshape(-1, *stencil.weights.shape[-3:]) * rule.unit
                    kernels += [_runs(each) for each in weights]
            headers.append(own)
            limits.append(as_volume(rule.threshold))
            self._cells[frame] = self._bits(start_of(frame))
            self._allowed[frame] = self._bits(True if rule.allowed is None else rule.allowed)
        z, y, x, lengths = np.vstack([each for each, _ in kernels]).T
        reach, ends = np.array([y, x + lengths]), np.cumsum(lengths + 4 * PIECE) - 2 * PIECE
        tall, pitch = np.add((rows, width + 2 * PIECE), reach.max(axis=1, initial=0)).tolist()
        if count * planes * tall * pitch >= INDEX:
            raise ArtkitError(
                "size: a loop so large has too many cells in all. Use a smaller size."
            )
        self._excess = aligned((count, planes, tall, -(-pitch // PIECE) * PIECE), np.int32)
        for frame in reversed(range(count)):
            self._excess[frame, :, :rows, :width] = -limits.pop()
        self._terms, self._flips = max(map(len, headers)), self._cells.copy()
        idle = [0, 0, 0, len(kernels), *plain, *no_level]  # For a frame with fewer terms.
        offsets = np.ravel_multi_index((z, y, x), self._excess.shape[1:])
        self._tables = (
            np.array([[*n, idle][: self._terms] for n in headers], np.int32).ravel(),
            np.cumsum([0, *(len(each) for each, _ in kernels), 0], dtype=np.int32),
            np.pad(np.column_stack([offsets, ends - lengths, ends - 1]).ravel(), (0, 1)).astype(
                "i4"
            ),
            np.concatenate([*(each for _, each in kernels), np.zeros(PIECE, np.int32)]),
            gains.whole(),
            levels.whole(),
        )
        self._send()

    def _bits(self, cells: np.ndarray | bool) -> np.ndarray:
        cells = np.broadcast_to(cells, self._shape).reshape(self._volume)
        padded = np.pad(cells, ((0, 0), (0, 0), (0, -self._volume[2] % PIECE)))
        return np.packbits(padded, axis=2, bitorder="little").view("<u2")

    def excess(self, frame: int) -> np.ndarray:
        _, rows, width = self._volume
        return self._excess[frame, :, :rows, :width].reshape(self._shape)

    def _send(self) -> None:
        (planes, rows, width), excess = self._volume, self._excess
        with KERNEL_LOCK:
            runtime.start("cpu")
            _stamp(
                excess.reshape(-1), self._cells.reshape(-1), self._flips.reshape(-1), *self._tables,
                _LOWEST_BIT, len(excess), self._terms, planes * rows, rows, width,
                self._cells.shape[3], *excess.shape[2:], excess[0].size,
            )  # fmt: skip
        for first in range(rows, excess.shape[2], rows):
            margin = excess[:, :, first : first + rows]
            excess[:, :, : margin.shape[2]] += margin
            margin[...] = 0

    def advance(self) -> int:
        (planes, rows, _), excess = self._volume, self._excess
        with KERNEL_LOCK:
            runtime.start("cpu")
            _decide(
                *(each.reshape(-1) for each in (excess, self._cells, self._flips, self._allowed)),
                len(excess), planes * rows, rows, self._cells.shape[3], *excess.shape[2:],
                excess[0].size, self._keep,
            )  # fmt: skip
        self._send()
        return int(np.bitwise_count(self._flips).sum())


def _runs(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The z, y, x and length of each row of a kernel, without the zeros at its ends; and the
    running totals of those rows end to end, each with two vectors to spare on either side."""
    z, y = np.nonzero(weights.any(axis=2))
    rows, spare = np.pad(weights[z, y], ((0, 0), (2 * PIECE,) * 2)), 2 * PIECE
    first, last = (rows != 0).argmax(axis=1), rows.shape[1] - (rows[:, ::-1] != 0).argmax(axis=1)
    columns = np.arange(rows.shape[1])
    kept = (columns >= first[:, None] - spare) & (columns < last[:, None] + spare)
    totals = rows.cumsum(axis=1)[kept].astype(np.int32)
    return np.column_stack([z, y, first - spare, last - first]), totals
