"""Necks: where part of a body hangs on less than it needs.

Paring the solid down leaves its thick cores apart. The surface is shared out among the cores, and
the loops between their shares go round whatever joins them. So the lattice only finds the parts;
a neck is measured on the mesh, however fine it is.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np
import scipy

from artkit.geometry.mesh import Mesh, components
from artkit.geometry.slicing import Runs
from artkit.solid.printing.lattice import Lattice

_WEIGHT = 1.2e-5  # Newtons to a cubic millimeter of plastic.
_STRESS = 5.0  # Megapascals: about a tenth of what breaks it, to allow for handling.
_LEAST_PART = 10.0  # Cubic millimeters. Anything smaller is a crumb, and no loss.


def needed(volume: float, lever: float) -> float:
    """The diameter of a round neck that holds `volume` out sideways, `lever` from its middle."""
    return float(np.cbrt(32 * _WEIGHT * volume * max(lever, np.cbrt(volume)) / (np.pi * _STRESS)))


@dataclass(frozen=True)
class Neck:
    """`width` is that of a round neck of the same section, and `load` the volume on it."""

    place: np.ndarray
    width: float
    needs: float
    load: float


def find_necks(mesh: Mesh, lattice: Lattice, wall: float) -> list[Neck]:
    """The most loaded come first. None may be thinner than `wall`, whatever it holds."""
    lever = float(np.linalg.norm(np.ptp(mesh.bounds, axis=0))) / 2
    necks: list[Neck] = []
    a, b, c = (mesh.vertices.take(corner, axis=0) for corner in mesh.faces.T)
    middles, normals = (a + b + c) / 3, mesh.normals
    # A crack can pass between the lattice's lines unseen, so its faces are pared round as well.
    cracks = middles[lattice.runs.holding(lattice.places(middles + lattice.pitch * normals)) >= 0]
    least = 0.0  # Necks under this width have been found already.
    while least < max(wall, needed(mesh.volume / 2, lever)):
        runs, cores, volumes = _cores(lattice, cracks)
        others = volumes.sum() - volumes.max(initial=0)
        if others and max(wall, needed(4 * others, lever)) > least:
            run = runs.holding(lattice.places(middles - 1.6 * lattice.pitch * normals))
            for neck in _weak(mesh, _shares(mesh, np.where(run < 0, -1, cores[run])), wall):
                reach = 4 * lattice.pitch
                if all(np.linalg.norm(neck.place - other.place) > reach for other in necks):
                    necks.append(neck)
        least, lattice = 2 * lattice.pitch, lattice.halved()
    return sorted(necks, key=lambda neck: -neck.load)


def _cores(lattice: Lattice, cracks: np.ndarray) -> tuple[Runs, np.ndarray, np.ndarray]:
    """The runs that have a pitch of solid all round, the core of each, and each core's volume."""
    whole, pitch, rows = lattice.runs, lattice.pitch, lattice.rows
    runs = Runs(whole.starts + pitch, whole.ends - pitch, whole.length)
    runs = runs.select(runs.ends > runs.starts)
    for lines in (1, -1, rows, -rows):
        runs = runs.within(whole.shifted(lines))
    if len(cracks):
        corners = pitch / 2 * np.array([(0, y, z) for y in (-1, 1) for z in (-1, 1)])
        at = np.sort(lattice.places((cracks[:, None] + corners).reshape(-1, 3)))
        clear = Runs(np.append(-np.inf, at + pitch), np.append(at - pitch, np.inf), whole.length)
        runs = runs.within(clear.select(clear.ends > clear.starts))
    links = [runs.overlaps(runs.shifted(lines)) for lines in (1, rows - 1, rows, rows + 1)]
    cores = components(len(runs.starts), *np.concatenate(links, axis=1))
    volumes = np.bincount(cores, runs.ends - runs.starts) * pitch**2
    real = volumes > max(16 * pitch**3, _LEAST_PART / 5)
    return runs.select(real[cores]), cores[real[cores]], volumes[real]


def _shares(mesh: Mesh, cores: np.ndarray) -> np.ndarray:
    """For each vertex, its part: the core under a face of it, or else the nearest along the
    surface. `cores` has the core under each face, or -1."""
    count, found = len(mesh.vertices), cores >= 0
    owners = np.full(count, -1)
    for corner in mesh.faces.T:
        owners[corner[found]] = cores[found]

    tails, heads = mesh.edges()
    open_ = owners[heads] < 0
    steps = mesh.vertices.take(tails[open_], axis=0) - mesh.vertices.take(heads[open_], axis=0)
    lengths = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    ways = scipy.sparse.csr_array((lengths + 1e-12, (tails[open_], heads[open_])), (count, count))
    shore = np.flatnonzero((np.diff(ways.indptr) > 0) & (owners >= 0))
    if shore.size:
        nearest = scipy.sparse.csgraph.dijkstra(
            ways, indices=shore, min_only=True, return_predecessors=True
        )[2]
        owners = np.where(nearest >= 0, owners[nearest.clip(0)], owners)
    same = (owners[tails] == owners[heads]) & (tails < heads)
    return components(count, tails[same], heads[same])


@dataclass
class _Part:
    """`moment` is the sum of area times place over its surface. `joints` has, for each part
    that it touches, the area of the section between them, and that area times its place."""

    volume: float
    area: float
    moment: np.ndarray
    joints: dict[int, np.ndarray] = field(default_factory=dict)


def _parts(mesh: Mesh, shares: np.ndarray) -> list[_Part]:
    owner = shares[mesh.faces]
    count, points = int(shares.max()) + 1, mesh.vertices.take(mesh.faces[:, 0], axis=0)
    volumes = np.bincount(owner.ravel(), np.repeat(mesh.cones / 3, 3), count)
    areas = np.bincount(owner[:, 0], mesh.sizes, count)
    moments = [np.bincount(owner[:, 0], mesh.sizes * axis, count) for axis in points.T]

    # In each face that a part shares, its border runs from the middle of one side to another's.
    mixed = (owner[:, 0] != owner[:, 1]) | (owner[:, 0] != owner[:, 2])
    faces, owner = mesh.faces[mixed], owner[mixed]
    ahead = owner[:, (1, 2, 0)]
    face, leaving = np.nonzero(owner != ahead)
    part, other = owner[face, leaving], ahead[face, leaving]
    entering = ((ahead[face] == part[:, None]) & (owner[face] != part[:, None])).argmax(axis=1)
    sides = [np.sort([faces[face, k], faces[face, (k + 1) % 3]], 0) for k in (leaving, entering)]
    start, end = (mesh.vertices[side].mean(axis=0) for side in sides)
    stops = [side[0].astype(np.int64) * len(shares) + side[1] for side in sides]
    stops = [2 * stop + (shares[side[0]] == part) for stop, side in zip(stops, sides, strict=True)]
    unique, index = np.unique(np.concatenate(stops), return_inverse=True)
    loop = components(len(unique), *index.reshape(2, -1))[index[: len(part)]]
    lengths = np.linalg.norm(end - start, axis=1) + 1e-12
    shares_of_loop = lengths / np.bincount(loop, lengths)[loop]
    spans, centers = (
        np.column_stack([np.bincount(loop, axis) for axis in values.T])[loop]
        for values in (np.cross(start, end) / 2, start * shares_of_loop[:, None])
    )
    lids = shares_of_loop * (spans * centers).sum(axis=1) / 3
    volumes = volumes - np.bincount(part, lids, count)
    sections = shares_of_loop * np.linalg.norm(spans, axis=1) + 1e-12

    parts = [_Part(*each) for each in zip(volumes, areas, np.column_stack(moments), strict=True)]
    pairs, pair = np.unique(part.astype(np.int64) * count + other, return_inverse=True)
    joints = np.column_stack([np.bincount(pair, sections * n) for n in (1, *centers.T)])
    for one, two, joint in zip(*np.divmod(pairs, count), joints, strict=True):
        parts[one].joints[int(two)] = joint
    return parts


def _weak(mesh: Mesh, shares: np.ndarray, wall: float) -> list[Neck]:
    """Take the smallest part, judge what holds it, join it to its firmest neighbor, and so on."""
    a, b, c = shares[mesh.faces.T]
    if ((a == b) & (b == c)).all():
        return []
    parts, necks = _parts(mesh, shares), []
    queue = [(part.volume, number) for number, part in enumerate(parts)]
    heapq.heapify(queue)
    while queue:
        volume, number = heapq.heappop(queue)
        part = parts[number]
        if volume != part.volume or not part.joints:
            continue
        firmest = max(part.joints, key=lambda other: part.joints[other][0])
        if volume >= _LEAST_PART and part.area:
            place = part.joints[firmest][1:] / part.joints[firmest][0]
            width = 2 * float(np.sqrt(sum(joint[0] for joint in part.joints.values()) / np.pi))
            needs = max(
                wall, needed(volume, float(np.linalg.norm(part.moment / part.area - place)))
            )
            if width < needs:
                necks.append(Neck(place, width, needs, volume))
        into = parts[firmest]
        into.volume, into.area = into.volume + volume, into.area + part.area
        into.moment = into.moment + part.moment
        for other, joint in part.joints.items():
            theirs = parts[other].joints.pop(number, joint)
            if other != firmest:
                into.joints[other] = into.joints.get(other, 0) + joint
                parts[other].joints[firmest] = parts[other].joints.get(firmest, 0) + theirs
        part.joints = {}
        heapq.heappush(queue, (into.volume, firmest))
    return necks
