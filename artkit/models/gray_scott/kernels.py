"""The kernels, on the CPU and on a GPU.

A line holds its cells from its second vector on, between spare copies of its last and its first,
and is filled out to whole vectors. Each row of the state is a line of each substance.
"""

from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.runtime import Array, Static, read_lanes, ti, write_lanes
from artkit.machine import threads
from artkit.models.gray_scott.equations import RATES, TRACE, updated
from artkit.models.gray_scott.sheet import AT_ONCE, BAND, LANES, Sheet

_updated = ti.func(updated)


@ti.func
def _read(array: Static, at: int, lanes: Static):
    if ti.static(lanes == 1):
        return array[at]
    else:
        return read_lanes(array, at, lanes, ti.f32)


@ti.func
def _filled(value: Static, lanes: Static):
    if ti.static(lanes == 1):
        return ti.f32(value)
    else:
        return ti.Vector([ti.f32(value)] * lanes)


@ti.func
def _pairs(state: Static, here: int, north: int, south: int, lanes: Static):
    """A cell, and the sums of its opposite neighbors in its layer."""
    own, west, east, n, s, nw, se, ne, sw = [
        _read(state, at, lanes)
        for at in (
            here,
            here - 1,
            here + 1,
            north,
            south,
            north - 1,
            south + 1,
            north + 1,
            south - 1,
        )
    ]
    return own, west + east, n + s, nw + se, ne + sw


@ti.func
def _layers(
    state: Static, here: int, north: int, south: int, up: int, down: int, own, lanes: Static,
    volume: Static,
):  # fmt: skip
    """What the layers above and below add, with what they take from the cell."""
    if ti.static(volume):
        total = ti.f32(-0.6) * own
        for shift in ti.static((up, down)):
            middle, west, east, n, s = [
                _read(state, at + shift, lanes) for at in (here, here - 1, here + 1, north, south)
            ]
            total += ti.f32(0.1) * middle + ti.f32(0.05) * (west + east + n + s)
        return total
    else:
        return ti.f32(-0.0)  # To add this is to do nothing, as the compiler knows.


@ti.func
def _constants(rates: Static, numbers: Static):
    """Read once, since the compiler cannot tell that no store changes them."""
    return ti.Vector([rates[n] for n in range(RATES)]), ti.Vector([numbers[n] for n in range(4)])


@ti.func
def _cell(
    state: Static, rates: Static, usual, numbers, here: int, north: int, south: int, up: int,
    down: int, line: int, own: int, apart: int, lanes: Static, mapped: Static, volume: Static,
):  # fmt: skip
    a, ax, ay, ap, aq = _pairs(state, here, north, south, lanes)
    b, bx, by, bp, bq = _pairs(state, here + line, north + line, south + line, lanes)
    az = _layers(state, here, north, south, up, down, a, lanes, volume)
    bz = _layers(state, here + line, north + line, south + line, up, down, b, lanes, volume)
    bz *= ti.f32(0.5)
    feed, decay, spread, wx, wy, wp, wq = [
        _read(rates, own + n * apart, lanes) if ti.static(mapped) else usual[n]
        for n in range(RATES)
    ]
    a, b = _updated(
        a, ax, ay, ap, aq, az, b, bx, by, bp, bq, bz, feed, decay, spread, wx, wy, wp, wq,
        numbers[0], numbers[1], numbers[2], numbers[3],
    )  # fmt: skip
    one, zero = _filled(1.0, lanes), _filled(0.0, lanes)
    a, b = ti.select(a < one, a, one), ti.select(b < one, b, one)
    return ti.select(a > zero, a, zero), ti.select(b > ti.f32(TRACE), b, zero)


@ti.kernel
def _on_the_cpu(
    state: Array, rates: Array, numbers: Array, source: int, target: int, steps: int, width: int,
    height: int, rows: int, line: int, workers: int, mapped: Static, volume: Static,
):  # fmt: skip
    # A worker takes a band of a tile through several steps, in rows of its own that stay in cache.
    ti.loop_config(block_dim=1)
    for worker in range(workers):
        bands, spare = (rows + BAND - 1) // BAND, 2 * rows + worker * 2 * (BAND + 2 * AT_ONCE)
        apart = rates.shape[0] // RATES
        usual, weights = _constants(rates, numbers)
        for band in range(bands * worker // workers, bands * (worker + 1) // workers):
            low, high = band * BAND, ti.min((band + 1) * BAND, rows)
            for step in range(steps):
                more = steps - 1 - step
                for row in range(low - more, high + more):
                    own = row % rows
                    y = own % height
                    here = source + own
                    north, south = here - y + (y - 1) % height, here - y + (y + 1) % height
                    if step:
                        here = spare + (step - 1) % 2 * (BAND + 2 * AT_ONCE) + row - low + AT_ONCE
                        north, south = here - 1, here + 1
                    out = spare + step % 2 * (BAND + 2 * AT_ONCE) + row - low + AT_ONCE
                    out = ti.select(more, out, target + row) * 2 * line + LANES
                    here, north, south = [each * 2 * line + LANES for each in (here, north, south)]
                    up, down = [((own + n) % rows - own) * 2 * line for n in (height, -height)]
                    for vector in range((width + LANES - 1) // LANES):
                        x = vector * LANES
                        a, b = _cell(
                            state, rates, usual, weights, here + x, north + x, south + x, up, down,
                            line, (own * width + x) * mapped, apart, LANES, mapped, volume,
                        )  # fmt: skip
                        write_lanes(state, out + x, a, LANES)
                        write_lanes(state, out + line + x, b, LANES)
                    for at in ti.static((out, out + line)):
                        state[at - 1], state[at + width] = state[at + width - 1], state[at]


@ti.kernel
def _on_a_gpu(
    state: Array, rates: Array, numbers: Array, source: int, target: int, width: int, height: int,
    rows: int, line: int, mapped: Static, volume: Static,
):  # fmt: skip
    for own in range(rows * width):
        usual, weights = _constants(rates, numbers)
        row, x = own // width, own % width
        y, out = row % height, (target + row) * 2 * line + LANES + x
        here, north, south = [
            (source + row - y + (y + n) % height) * 2 * line + LANES + x for n in (0, -1, 1)
        ]
        up, down = [((row + n) % rows - row) * 2 * line for n in (height, -height)]
        a, b = _cell(
            state, rates, usual, weights, here, north, south, up, down, line, own * mapped,
            rates.shape[0] // RATES, 1, mapped, volume,
        )  # fmt: skip
        state[out], state[out + line] = a, b
        if x == 0:
            state[out + width], state[out + line + width] = a, b
        if x == width - 1:
            state[out - width], state[out + line - width] = a, b


def advance(sheet: Sheet, count: int, device: str) -> None:
    """By so many parts of a step."""
    runtime.start(device)
    (*_, height, width), rows, line = sheet.shape, sheet.rows, sheet.state.shape[-1]
    kinds = int(sheet.rates.shape[1] > 1), int(len(sheet.shape) == 3)
    given = [sheet.state.reshape(-1), sheet.rates.reshape(-1), np.array(sheet.weights, np.float32)]
    arrays: list[Any] = given
    if device != "cpu":
        arrays = [runtime.DeviceArray(ti.f32, len(each)) for each in given]
        for on_device, each in zip(arrays, given, strict=True):
            on_device.from_numpy(each)
    while count:
        steps = 1 if device != "cpu" or kinds[1] else min(count, AT_ONCE)
        ends, sizes = (sheet.first, rows - sheet.first), (width, height, rows, line)
        if device == "cpu":
            _on_the_cpu(*arrays, *ends, steps, *sizes, min(threads(), sheet.workers), *kinds)
        else:
            _on_a_gpu(*arrays, *ends, *sizes, *kinds)
        sheet.first, count = ends[1], count - steps
    if device != "cpu":
        given[0][:] = arrays[0].to_numpy()
