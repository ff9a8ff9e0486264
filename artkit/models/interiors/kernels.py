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
    """`lanes` is the length of a vector there, and `short` and `byte` are the types of 16-bit and
    8-bit numbers."""

    def __init__(self, name: str) -> None:
        self.is_cpu = name == "cpu"
        self.lanes = LANES if self.is_cpu else 1
        self.short, self.byte = (ti.i16, ti.i8) if self.is_cpu else (ti.i32, ti.i32)
        self.changed: list[tuple[np.ndarray, Any]] = []

    def put(self, array: np.ndarray, changes: bool = False) -> Any:
        """The array as a kernel takes it. One that `changes` is copied back afterward."""
        if self.is_cpu:
            return array.reshape(-1)
        there = runtime.upload(array, np.float32 if array.dtype.kind == "f" else np.int32)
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
def pair_sum(
    values: Static, table: Static, first: int, home: int, row: int, plane: int, number: Static,
    lanes: Static, kind: Static,
):  # fmt: skip
    """Of two opposite neighbors, those of `PAIRS[number]`, for the lanes of the strip at `home`
    that begin at `first`."""
    step, aside = PAIRS[number][1] * row + PAIRS[number][2] * plane, PAIRS[number][0]
    ahead, behind = table[home + step] * LANES + aside, table[home - step] * LANES - aside
    return read_lanes(values, ahead + first, lanes, kind) + read_lanes(
        values, behind + first, lanes, kind
    )
