"""What lets one kernel over `Strips` serve both kinds of device.

On the CPU, a turn of its loop takes a whole strip as a vector. On a GPU it takes one cell, as a
vector of one, and every number has 32 bits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from artkit.compute import runtime
from artkit.compute.devices import KERNEL_LOCK
from artkit.compute.runtime import Static, read_lanes, ti
from artkit.domains.interior.flow import PAIRS
from artkit.geometry.strips import LANES


class Device:
    """`lanes` is the length of a vector there, and `short` the type of a 16-bit number."""

    def __init__(self, name: str) -> None:
        self.is_cpu = name == "cpu"
        self.lanes, self.short = (LANES, ti.i16) if self.is_cpu else (1, ti.i32)
        self.changed: list[tuple[np.ndarray, Any]] = []

    def put(self, array: np.ndarray, changes: bool = False) -> Any:
        """The array as a kernel takes it. One that `changes` is copied back afterward."""
        if self.is_cpu:
            return array.reshape(-1)
        wide = np.array(array, np.float32 if array.dtype.kind == "f" else np.int32).reshape(-1)
        there = runtime.DeviceArray(runtime.kernel_type(wide.dtype), len(wide))
        there.from_numpy(wide)
        self.changed += [(array, there)] * changes
        return there


@contextmanager
def on_device(name: str) -> Iterator[Device]:
    """Nothing stays on a GPU afterward, so that runs on different devices can take turns."""
    with KERNEL_LOCK:
        runtime.start(name)
        yield (device := Device(name))
        for array, there in device.changed:
            array[...] = there.to_numpy().reshape(array.shape)


@ti.func
def second_differences(
    values: Static, weights: Static, table: Static, first: int, own: int, home: int,
    row: int, plane: int, lanes: Static, kind: Static, wide: Static,
):  # fmt: skip
    """As in `flow.py`, for the lanes of the strip at `home` that begin at `first`. Their weights
    begin at `own`. Both arrays hold numbers of one `kind`, and the sum is of the kind `wide`."""
    middle = 2 * ti.cast(read_lanes(values, table[home] * LANES + first, lanes, kind), wide)
    total = ti.Vector.zero(wide, lanes)
    for number in ti.static(range(len(PAIRS))):
        step, pair = PAIRS[number][1] * row + PAIRS[number][2] * plane, 0 - middle
        for sign in ti.static((1, -1)):
            at = table[home + sign * step] * LANES + first + sign * PAIRS[number][0]
            pair += ti.cast(read_lanes(values, at, lanes, kind), wide)
        total += ti.cast(read_lanes(weights, own + number * LANES, lanes, kind), wide) * pair
    return total
