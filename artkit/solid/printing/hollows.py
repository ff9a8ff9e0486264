"""Hollows that are open, but by a way too narrow for resin or powder to drain."""

from math import ceil, prod

import numpy as np

from artkit.geometry.mesh import Mesh, components, encloses
from artkit.geometry.slicing import Runs
from artkit.solid.printing.lattice import Lattice

_MOST_VOXELS = 100_000_000


def find_hollows(mesh: Mesh, lattice: Lattice, drain: float) -> np.ndarray:
    """A point in each of the `trapped_rooms`, but for those in sealed cavities."""
    rooms = trapped_rooms(mesh, lattice, drain)
    places = [own[np.abs(own - own.mean(axis=0)).sum(axis=1).argmin()] for own, _ in rooms]
    sealed = np.flatnonzero(mesh.shell_volumes < 0) if rooms else ()
    cavities = [mesh.select(mesh.face_shells == n) for n in sealed]
    return np.reshape([at for at in places if not any(encloses(n, at) for n in cavities)], (-1, 3))


def trapped_rooms(mesh: Mesh, lattice: Lattice, drain: float) -> list[tuple[np.ndarray, float]]:
    """Where a ball `drain` wide can roll about, by its own width or so, but cannot get out. For
    each, the roomiest first: points where its middle can be, and the volume of all such places."""
    size = np.ptp(mesh.bounds, axis=0)
    while prod(size / lattice.pitch + 4) > _MOST_VOXELS:
        lattice = lattice.halved()
    pitch = lattice.pitch
    # A voxel's center lies somewhat under the surface that it stands for.
    radius = drain / 2 / pitch + 0.1
    margin = int(radius) + 2
    shape = [ceil(side / pitch) + 2 * margin + 1 for side in size[::-1]]
    shape[2] += -shape[2] % 8
    barred = _thickened(lattice, shape, margin, radius, float(size[0]))

    # Runs of free voxels, joined into rooms. The first room is the open air.
    edges = np.flatnonzero(barred[1:] != barred[:-1]) + 1
    runs = Runs(np.append(0.0, edges[1::2]), np.append(edges[::2], len(barred)), shape[2])
    wider = Runs(runs.starts - 0.4, runs.ends + 0.4, shape[2])
    rows = shape[1]
    links = [wider.overlaps(wider.shifted(lines)) for lines in (1, rows - 1, rows, rows + 1)]
    rooms = components(len(runs.starts), *np.concatenate(links, axis=1))
    sizes = np.bincount(rooms, runs.ends - runs.starts) * pitch**3
    order = np.argsort(-sizes, kind="stable")
    order = order[(sizes[order] >= np.pi / 6 * drain**3) & (order != rooms[0])]
    middles = ((runs.starts + runs.ends) // 2).astype(int)
    spots = np.column_stack(np.unravel_index(middles, shape)[::-1]) - margin + 0.5
    return [(mesh.bounds[0] + pitch * spots[rooms == room], float(sizes[room])) for room in order]


def _thickened(
    lattice: Lattice, shape: list[int], margin: int, radius: float, width: float
) -> np.ndarray:
    """The solid's voxels as one flat array, grown by a ball: that is, by a bundle of rods along x.

    The margins are wider than the ball, so nothing spills from one row into the next. A wall
    thinner than a voxel still gets one.
    """
    runs, (_, rows, columns) = lattice.runs, shape
    layer, row = np.divmod(runs.lines, lattice.rows)
    line = ((layer + margin) * rows + row + margin) * columns + margin
    first, last = (
        line + np.rint((ends % runs.length - width / 2) / lattice.pitch).astype(np.int64)
        for ends in (runs.starts, runs.ends)
    )
    stops = np.maximum.accumulate(np.column_stack([first, np.maximum(last, first + 1)]).ravel())
    lengths = np.diff(stops, prepend=0, append=prod(shape))
    rod: np.ndarray = np.packbits(np.repeat(np.arange(len(lengths)) % 2 == 1, lengths))

    z, y = np.mgrid[1 - margin : margin, 1 - margin : margin].reshape(2, -1)
    z, y = (each[y * y + z * z <= radius**2] for each in (z, y))
    halves, grown = np.sqrt(radius**2 - y * y - z * z).astype(int), np.zeros_like(rod)
    for half in range(margin):
        for shift in ((z * rows + y) * columns // 8)[halves == half].tolist():
            ahead, behind = max(shift, 0), max(-shift, 0)
            grown[ahead : len(rod) - behind] |= rod[behind : len(rod) - ahead]
        rod = rod | rod << 1 | rod >> 1 | np.roll(rod, 1) << 7 | np.roll(rod, -1) >> 7
    return np.unpackbits(grown).view(bool)
