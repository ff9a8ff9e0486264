"""Marching cubes (Lorensen and Cline, 1987), on a whole grid or on a sparse band of one.

Only signs choose the triangles. Where a face of a cube is ambiguous, its two solid corners stay
apart, so neighboring cubes always agree and the surface is closed and manifold.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from artkit.geometry.mesh import Mesh, expand_runs
from artkit.machine import in_pieces

_NEAREST = 0.02  # How close to a node a vertex may lie.
Edge = tuple[int, int]  # Its lower corner, with a bit for each of x, y and z; and its axis.


@cache
def _links(corners: tuple[int, ...], case: int) -> dict[Edge, Edge]:
    """Where the surface leads across one face of the cube."""
    solid = [case >> corner & 1 for corner in corners]
    sides = [(corners[k], corners[(k + 1) % 4]) for k in range(4)]
    edges = [(a & b, (a ^ b).bit_length() - 1) for a, b in sides]
    links = {}
    for first in range(4):
        if solid[first] and not solid[first - 1]:
            last = next(k % 4 for k in range(first, first + 4) if not solid[(k + 1) % 4])
            links[edges[first - 1]] = edges[last]
    return links


def _loops(case: int) -> Iterator[list[Edge]]:
    """The edges round each patch of surface, counterclockwise seen from outside the solid."""
    following: dict[Edge, Edge] = {}
    for axis in range(3):
        u, v = 1 << (axis + 1) % 3, 1 << (axis + 2) % 3
        for corners in ((0, v, u | v, u), tuple(c | 1 << axis for c in (0, u, u | v, v))):
            following |= _links(corners, case & sum(1 << corner for corner in corners))
    while following:
        loop = [min(following)]
        while (edge := following.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        yield loop


@cache
def _cost(one: Edge, other: Edge) -> float:
    """Of a diagonal: its length; but one that lies in a face of the cube could meet its twin."""
    a, b = ([(c >> k & 1) + (k == axis) / 2 for k in range(3)] for c, axis in (one, other))
    in_a_face = any(p == q != 0.5 for p, q in zip(a, b, strict=True))
    return sum((p - q) ** 2 for p, q in zip(a, b, strict=True)) + 100.0 * in_a_face


@cache
def _triangles(loop: tuple[Edge, ...]) -> tuple[float, list[tuple[Edge, Edge, Edge]]]:
    """The cheapest way to fill a loop."""
    options: list[tuple[float, list[tuple[Edge, Edge, Edge]]]] = []
    for k in range(1, len(loop) - 1):
        parts = [part for part in (loop[: k + 1], loop[k:]) if len(part) > 2]
        cost = sum(_cost(part[0], part[-1]) + _triangles(part)[0] for part in parts)
        found = [each for part in parts for each in _triangles(part)[1]]
        options.append((cost, [*found, (loop[0], loop[k], loop[-1])]))
    return min(options)


@cache
def _table() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each case, its first triangle and how many it has; and the triangles' edges."""
    cases = [
        [t for loop in _loops(case) for t in _triangles(tuple(loop))[1]] for case in range(256)
    ]
    counts = np.array([len(each) for each in cases])
    return (
        np.cumsum(counts) - counts,
        counts,
        np.array([t for each in cases for t in each], np.int32),
    )


def _corner_steps(shape: tuple[int, ...]) -> np.ndarray:
    """From a cube's first node to each of its eight, in a flat grid indexed [z, y, x]."""
    return np.array([x + shape[2] * (y + shape[1] * z) for z, y, x in np.ndindex(2, 2, 2)])


def _march(
    cubes: np.ndarray, cases: np.ndarray, shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each vertex's node and axis, and the faces. A cube makes the vertices on the three edges at
    its first node, so no vertex is made twice. Faces that need a missing cube are left out."""
    firsts, counts, edges = _table()
    crossed = np.column_stack([(cases ^ cases >> corner) & 1 for corner in (1, 2, 4)]).astype(bool)
    numbers = (np.cumsum(crossed.ravel(), dtype=np.int32) - 1).reshape(-1, 3)

    def faces_of(rows: slice) -> np.ndarray:
        own, found = cubes[rows], np.arange(*rows.indices(len(cubes)))
        beside = np.empty((len(own), 8), np.int32)
        for corner, step in enumerate(_corner_steps(shape)[:7]):
            if corner and corner % 2 == 0:  # A step along x is this place in the list, or the next.
                found = np.searchsorted(cubes, own + step)
            there = cubes.take(found, mode="clip") == own + step
            beside[:, corner], found = np.where(there, found, -1), found + there
        cube, triangle = expand_runs(firsts[cases[rows]], counts[cases[rows]])
        owners = beside.take(8 * cube[:, None] + edges[:, :, 0].take(triangle, axis=0))
        faces = numbers.take(3 * owners + edges[:, :, 1].take(triangle, axis=0))
        return faces[(owners >= 0).all(axis=1)] if owners.size and owners.min() < 0 else faces

    cube, axes = np.nonzero(crossed)
    return cubes[cube], axes, np.concatenate(in_pieces(faces_of, len(cubes)))


def march_grid(solid: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The surface between the true and the false nodes of a grid: for each vertex, the x, y, z of
    the node before it and the axis along which it lies; and the faces. It stops short of the last
    layer of cubes along each axis."""
    cases: np.ndarray = solid.view(np.uint8)
    cases = cases[:, :, :-1] | cases[:, :, 1:] << 1
    cases = cases[:, :-1] | cases[:, 1:] << 2
    cases = np.pad(cases[:-1] | cases[1:] << 4, ((0, 1),) * 3).ravel()
    cubes = np.flatnonzero(cases + np.uint8(1) > 1)
    nodes, axes, faces = _march(cubes, cases[cubes], solid.shape)
    return np.column_stack(np.unravel_index(nodes, solid.shape)[::-1]), axes, faces


def march_band(nodes: np.ndarray, values: np.ndarray, shape: tuple[int, ...]) -> Mesh:
    """The closed surface round the positive `values`, in units of the grid. `nodes` are sorted
    places in the flat grid, two or more from its sides. A node that is not given is outside."""
    steps, solid = _corner_steps(shape), nodes[values > 0]
    cubes = solid << 8 | 1  # Each ends in its case.
    for axis in range(3):  # A cube's corners are those of two squares, and theirs of two edges.
        before = cubes + (cubes & 255) * ((1 << (1 << axis)) - 1) - (steps[1 << axis] << 8)
        cubes = np.concatenate([cubes, before])
        cubes.sort(kind="stable")
        again = np.append(False, cubes[1:] ^ cubes[:-1] < 256)[: len(cubes)]
        cubes[:-1] |= cubes[1:] * again[1:]
        cubes = cubes.compress(~again)
    cubes = cubes.compress(cubes & 255 != 255)
    cubes, cases = cubes >> 8, cubes.astype(np.uint8)
    lows, axes, faces = _march(cubes, cases, shape)

    outside, vertices = -np.abs(values).max(initial=1), np.empty((len(lows), 3))

    def value(at: np.ndarray) -> np.ndarray:
        found = np.searchsorted(nodes, at).clip(max=len(nodes) - 1)
        return np.where(nodes[found] == at, values[found], outside)

    def place(rows: slice) -> None:
        here, there = value(lows[rows]), value(lows[rows] + steps[1 << axes[rows]])
        vertices[rows] = np.column_stack(np.unravel_index(lows[rows], shape)[::-1])
        along = np.clip(here / (here - there), _NEAREST, 1 - _NEAREST)
        vertices[rows][np.arange(len(along)), axes[rows]] += along

    in_pieces(place, len(lows))
    return Mesh(vertices, faces)
