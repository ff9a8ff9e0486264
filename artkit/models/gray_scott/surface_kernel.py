"""The kernel behind `surface_run.py`."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from artkit.compute import runtime
from artkit.compute.runtime import Array, ti
from artkit.models.gray_scott.equations import TRACE, updated_node

_updated = ti.func(updated_node)
_Pairs: Any = ti.types.ndarray(dtype=ti.types.vector(2, ti.f32), ndim=1)
_AT_ONCE = 8  # Updates in one call, which costs as much as one of them.


@ti.kernel
def _advance(
    state: _Pairs, starts: Array, links: Array, weights: _Pairs, rates: _Pairs, dt: ti.f32,
    updates: int,
):  # fmt: skip
    for update in ti.static(range(_AT_ONCE)):
        ti.loop_config(block_dim=1024)
        for node in range(ti.select(update < updates, starts.shape[0] - 1, 0)):
            old, new = [(update + n) % 2 * (starts.shape[0] - 1) for n in range(2)]
            own = state[old + node]
            around = 0 - rates[2 * node + 1] * own
            for link in range(starts[node], starts[node + 1]):
                around += weights[link] * state[old + links[link]]
            feed, decay = rates[2 * node]
            a, b = _updated(own[0], own[1], around[0], around[1], feed, decay, dt)
            b = ti.select(b > ti.f32(TRACE), ti.min(b, ti.f32(1.0)), ti.f32(0.0))
            state[new + node] = ti.Vector([ti.min(ti.max(a, ti.f32(0.0)), ti.f32(1.0)), b])


def advance(
    state: np.ndarray, flows: list[csr_array], rates: np.ndarray, parts: int, steps: int
) -> None:
    """The first of the two states is the present one, before and after."""
    runtime.start("cpu")
    links = (each.astype(np.int32) for each in (flows[0].indptr, flows[0].indices))
    weights = np.column_stack([each.data for each in flows])
    arrays = state.reshape(-1, 2), *links, weights, rates.reshape(-1, 2)
    for left in range(steps * parts, 0, -_AT_ONCE):
        _advance(*arrays, 1 / parts, min(left, _AT_ONCE))
    state[0] = state[steps * parts % 2]
