"""The area and the curvature of the surface between the phases, by counting on the torus.

Each figure comes from whole-number counts that no shift or swap of axes can change.
"""

from dataclasses import dataclass
from itertools import product
from math import pi, sqrt

import numpy as np

# The share of all directions that lies nearest to one axis, face diagonal or body diagonal.
_NEAREST = {1: 0.0915558, 2: 0.0739613, 3: 0.0703913}


@dataclass(frozen=True)
class Surface:
    """`bend` is the integral of mean curvature: positive where the on phase is the convex one."""

    area: float
    bend: float
    euler: float


def measure_surface(cells: np.ndarray) -> Surface:
    wide = np.pad(cells, 1, "wrap")
    crossings = dict.fromkeys(_NEAREST, 0)
    for way in product((0, 1, -1), repeat=3):
        if way > (0, 0, 0):
            there = tuple(slice(1 + s, 1 + s + n) for s, n in zip(way, cells.shape, strict=True))
            crossings[sum(map(abs, way))] += int(np.count_nonzero(cells != wide[there]))
    # Crofton: the area is twice the mean count of crossings, over all directions.
    area = 2 * sum(_NEAREST[kind] * count / sqrt(kind) for kind, count in crossings.items())
    (on_width, on_euler), (off_width, off_euler) = _complex(cells), _complex(~cells)
    return Surface(area, pi / 3 * (on_width - off_width), (on_euler + off_euler) / 2)


def _complex(cells: np.ndarray) -> tuple[int, int]:
    """The sum of the sides, and the Euler characteristic, of the cubical complex on the cells."""
    counts = [0, 0, 0, 0]  # Of its points, edges, squares and cubes.

    def extend(blocks: np.ndarray, first_axis: int, dimension: int) -> None:
        counts[dimension] += int(np.count_nonzero(blocks))
        for axis in range(first_axis, 3):
            extend(blocks & np.roll(blocks, 1, axis), axis + 1, dimension + 1)

    extend(cells, 0, 0)
    points, edges, squares, cubes = counts
    return edges - 2 * squares + 3 * cubes, points - edges + squares - cubes
