"""Let resin or powder out of a sculpture: drill its hollows at their low points, and fill the
pockets that are too small or too deep for that."""

import numpy as np
from manifold3d import Manifold, OpType
from scipy.spatial import KDTree

from artkit.errors import counted, figure
from artkit.geometry.booleans import from_manifold
from artkit.geometry.mesh import Mesh, unit
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.plan import Plan
from artkit.solid.printing.hollows import trapped_rooms
from artkit.solid.printing.lattice import lattice_of
from artkit.solid.printing.remedies import without_shells
from artkit.solid.sculpture.block import Block

_WIDER = 1.0  # Millimeters, by which a hole is wider than the least that would do.
_POCKET = 4.0  # In cubic features. Anything smaller is filled.
_MORE_HOLES = (2000, 20_000, 50_000)  # Cubic millimeters, past which a hollow may have another.
_TRIED = 4000  # Places for a hole.
Hole = tuple[np.ndarray, np.ndarray]  # Its inner end, and where it comes out.


def drained(
    solid: Manifold, block: Block, plan: Plan
) -> tuple[Mesh, list[dict[str, object]], tuple[str, ...]]:
    """With the place and the width of each hole, and notes."""
    needs, mesh = PROCESSES[plan.process], from_manifold(solid)
    width = (needs.drain and needs.drain + _WIDER) if plan.keys.drain is None else plan.keys.drain
    pocket, holes = _POCKET * float(np.median(block.features)) ** 3, list[Hole]()
    for shell in np.flatnonzero(mesh.shell_volumes < -pocket) if width else ():
        cavity = mesh.select(mesh.face_shells == shell)
        spots = cavity.vertices + width / 3 * cavity.vertex_normals()
        holes += _holes(block, spots, -cavity.volume, width, holes)
    passages: list[Hole] = []
    if needs.drain and width > needs.drain:
        rooms = trapped_rooms(mesh, lattice_of(mesh, needs.wall / 2), needs.drain)
        holes, passages = _with_rooms_opened(block, rooms, width, holes)
    if holes:
        drills = [_drill(*each, width) for each in holes + passages]
        mesh = from_manifold(solid - Manifold.batch_boolean(drills, OpType.Add))
    notes = (f"Linked its hollows with {counted(len(passages), 'passage')}.",) * bool(passages)

    # Without holes, a large cavity is the artist's to drain. Filament needs none drained.
    left = _cavities(mesh, block, bool(width))
    left = left if width else left[-mesh.shell_volumes[left] <= pocket]
    if len(left):
        added = figure(-mesh.shell_volumes[left].sum() / 1000, 2)
        if -mesh.shell_volumes[left].min() > block.pitch**3:  # The rest are bubbles from the cut.
            notes += (f"Filled {counted(len(left), 'sealed pocket')}, adding {added} cm3.",)
        mesh = without_shells(mesh, np.isin(np.arange(len(mesh.shell_volumes)), left))
    return mesh, [{"at": out, "width_mm": width} for _, out in holes], notes


def _with_rooms_opened(
    block: Block, rooms: list[tuple[np.ndarray, float]], width: float, holes: list[Hole]
) -> tuple[list[Hole], list[Hole]]:
    """All the holes, and the passages that open rooms out of sight where that can be done."""
    # A passage may end under a hole, which must then be drilled down to it.
    shafts = [(out + (block.skin + width) * unit(inner - out), inner) for inner, out in holes]
    reached, passages = np.reshape([deep for deep, _ in shafts], (-1, 3)), list[Hole]()
    for spots, volume in rooms:
        if passage := _passage(block, spots, reached, width):
            passages += [passage, *(each for each in shafts if (each[0] == passage[1]).all())]
        elif new := _holes(block, spots, volume, width, holes):
            holes = holes + new
        else:
            continue
        reached = np.vstack([reached, spots])
    return holes, passages


def _cavities(mesh: Mesh, block: Block, with_own: bool) -> np.ndarray:
    """Their shells, with or without those that the form came with."""
    found, own = np.flatnonzero(mesh.shell_volumes < 0), block.own
    if with_own or not len(found) or (own.mesh.shell_volumes > 0).all():
        return found
    points = mesh.vertices[np.unique(mesh.shells, return_index=True)[1][found]]
    return found[own.near.closest(points)[0] > 1e-3]


def _holes(
    block: Block, spots: np.ndarray, volume: float, width: float, others: list[Hole]
) -> list[Hole]:
    """From some `spots` in a hollow to the nearest skin: low, short and downward, if possible."""
    lowest = np.argsort(spots[:, 2])
    spots = spots[np.append(lowest[:200], lowest[:: len(spots) // _TRIED + 1])]
    lengths, _, outs = block.outside.nearly_closest(spots)
    costs = spots[:, 2] + lengths + width * unit(outs - spots)[:, 2]
    if len(block.barred):
        costs[KDTree(block.barred).query(outs)[0] < width / 2 + block.skin + block.wall] = np.inf
    for _, out in others:
        costs[np.linalg.norm(outs - out, axis=1) < width + 2 * block.wall] = np.inf
    costs[lengths > block.skin + (block.keys.layer or 0) + 3 * np.cbrt(volume)] = np.inf
    sides, found = np.ptp(spots, axis=0), list[Hole]()
    enough = costs.min() + 0.15 * sides[2]
    while len(found) < 1 + np.searchsorted(_MORE_HOLES, volume):
        if costs[best := costs.argmin()] == np.inf or (len(found) > 1 and costs[best] > enough):
            break
        found.append((spots[best], outs[best]))
        apart = max(0.4 * sides[:2].max() * (len(found) > 1), 0.25 * sides[:2].max(), 2 * width)
        costs[np.linalg.norm(outs - outs[best], axis=1) < apart] = np.inf
    return found


def _passage(block: Block, spots: np.ndarray, drained: np.ndarray, width: float) -> Hole | None:
    """A short way from a hollow to one that has been `drained`, which stays under the skin."""
    least = width / 2 + block.skin

    def is_deep(points: np.ndarray) -> np.ndarray:
        return np.asarray(block.depths.take(block.strips.find(points)) > least)

    spots, drained = spots[is_deep(spots)], drained[is_deep(drained)]
    if not (len(spots) and len(drained)):
        return None
    lengths, nearest = KDTree(drained).query(spots)
    ends = spots[lengths.argmin()], drained[nearest[lengths.argmin()]]
    is_short = lengths.min() < 5 * width or block.keys.skin == "closed"
    return ends if is_short and is_deep(np.linspace(*ends, 24)).all() else None


def _drill(inner: np.ndarray, out: np.ndarray, width: float) -> Manifold:
    ball = Manifold.sphere(width / 2, 48)
    ends = inner, out + width / 8 * unit(out - inner)
    return Manifold.batch_hull([ball.translate(tuple(end)) for end in ends])
