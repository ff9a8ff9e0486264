"""The direction of a flow at each cell inside a form, and the derivatives that follow it."""

from collections.abc import Iterator

import numpy as np

from artkit.domains.interior.form import Form
from artkit.fields.formula import FormulaMap
from artkit.geometry.mesh import dot, unit
from artkit.geometry.strips import Strips

# The steps along x, y and z to nine of a cell's neighbors. The other nine lie opposite.
PAIRS = (
    (1, 0, 0), (0, 1, 0), (0, 0, 1),
    (1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1),
)  # fmt: skip
EVEN = (1 / 3,) * 3 + (1 / 6,) * 6  # Their weights in the Laplacian whose error is alike all ways.
WEIGHT = 96  # What stands for 1, in a weight that is kept as a byte.
_TWIST = -40  # Degrees from `around`.


def flow_ways(form: Form, flow: str | FormulaMap, axis_name: str, angles: np.ndarray) -> np.ndarray:
    """A vector for each cell, or one for all. It is shorter than 1 where the way is in doubt."""
    axis = np.eye(3, dtype=np.float32)[None, "xyz".index(axis_name)]
    turns = np.radians(angles + _TWIST * (flow == "twist"))[:, None]
    cos, sin = np.cos(turns).astype(np.float32), np.sin(turns).astype(np.float32)
    if flow in ("along", "outward") and not turns.any():
        return axis if flow == "along" else form.outward
    offsets = form.places.points - form.places.bounds.mean(axis=0)
    around = unit(np.cross(axis, offsets.astype(np.float32)))
    if flow == "outward":
        return np.asarray(cos * form.outward + sin * around)
    ways = axis if flow == "along" else around
    if isinstance(flow, FormulaMap):
        ways = flow.directions_at(form.places).astype(np.float32)
    if not turns.any():
        return ways
    # Turn it about the way to the skin, so that it winds round a ring as it does round a column.
    out = form.outward
    kept = dot(ways, out)[:, None] * out
    turned = cos * (ways - kept) + sin * np.cross(ways, out) + kept
    return np.asarray(unit(turned))


def pair_weights(everyway: np.ndarray, along: np.ndarray, ways: np.ndarray) -> np.ndarray:
    """The weight of each of the `PAIRS`, indexed [pair, cell], in a sum of second differences.
    That sum is the Laplacian times `everyway`, plus the second derivative in the direction of
    `ways` times `along`."""
    weights = []
    for pair, even in zip(PAIRS, EVEN, strict=True):
        one, *other = (step * ways[:, axis] for axis, step in enumerate(pair) if step)
        weights.append(even * everyway + along * one * (other[0] / 2 if other else one))
    return np.array(weights, np.float32)


def second_differences(strips: Strips, values: np.ndarray) -> Iterator[np.ndarray]:
    """Across each of the `PAIRS` in turn."""
    for pair in PAIRS:
        ahead = behind = values
        for axis in np.flatnonzero(pair).tolist():
            ahead = strips.shifted(ahead, axis, pair[axis])
            behind = strips.shifted(behind, axis, -pair[axis])
        yield ahead + behind - 2 * values
