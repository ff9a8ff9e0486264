"""Deal with loose bodies and sealed cavities, and say what was done."""

import numpy as np
from manifold3d import Manifold, OpType

from artkit.errors import counted
from artkit.solid.booleans import from_manifold, to_manifold
from artkit.solid.mesh import Mesh, encloses
from artkit.solid.plan import Plan
from artkit.solid.printing.struts import shortest_ties, tie_note


def remedy(mesh: Mesh, plan: Plan, outer: Mesh | None) -> tuple[Mesh, tuple[str, ...]]:
    asked = plan.asked
    notes: tuple[str, ...] = ()
    if asked.fill and (cavities := mesh.shell_volumes < 0).any():
        before = mesh.volume
        mesh = _without(mesh, cavities)
        what = counted(int(cavities.sum()), "sealed cavity", "sealed cavities")
        notes += (f"Filled {what}, adding {(mesh.volume - before) / 1000:.3g} cm3.",)
    if asked.drop:
        low, high = _boxes(mesh)
        mesh, note = _drop(mesh, (high - low).max(axis=1) < asked.drop)
        notes += note
    if plan.struts and outer is not None:
        mesh, count = _tie(mesh, plan.struts, outer)
        notes += tie_note(count, plan.struts)
    if asked.keep == "largest":
        mesh, note = _drop(mesh, np.ones(len(mesh.shell_volumes), bool))
        notes += note
    return mesh, notes


def _boxes(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The low and the high corner of each shell."""
    order = np.argsort(mesh.shells, kind="stable")
    starts = np.flatnonzero(np.diff(mesh.shells[order], prepend=-1))
    points = mesh.vertices[order]
    return np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)


def _drop(mesh: Mesh, candidates: np.ndarray) -> tuple[Mesh, tuple[str, ...]]:
    """Drop the bodies among `candidates`, but never the largest."""
    dropped = candidates & (mesh.shell_volumes > 0)
    dropped[mesh.shell_volumes.argmax()] = False
    if not dropped.any():
        return mesh, ()
    kept = _without(mesh, dropped)
    count = int((mesh.shell_volumes > 0).sum() - (kept.shell_volumes > 0).sum())
    what = counted(count, "loose body", "loose bodies")
    share = 1 - kept.volume / mesh.volume
    part = f"{share:.2%}" if share >= 1e-4 else "under 0.01%"
    return kept, (f"Dropped {what}, {part} of the volume.",)


def _without(mesh: Mesh, shells: np.ndarray) -> Mesh:
    """Remove shells, and with each the ones directly inside it: a dropped body's cavities, or
    the bodies that rattled in a filled cavity."""
    volumes, face_shells = mesh.shell_volumes, mesh.face_shells
    gone = shells.copy()
    others = np.flatnonzero(np.sign(volumes) != np.sign(volumes[shells][0]))
    if others.size:
        low, high = _boxes(mesh)
        spots = mesh.vertices[np.unique(mesh.shells, return_index=True)[1]]
        by_shell = np.argsort(face_shells, kind="stable")
        groups = np.split(by_shell, np.cumsum(np.bincount(face_shells))[:-1])
        for inner in others:
            boxed = (low < low[inner]).all(axis=1) & (high > high[inner]).all(axis=1)
            around = np.flatnonzero(boxed & (np.sign(volumes) != np.sign(volumes[inner])))
            if not shells[around].any():
                continue
            for outer in around[np.argsort(np.abs(volumes[around]))]:  # The smallest first.
                if encloses(mesh.select(groups[outer]), spots[inner]):
                    gone[inner] = shells[outer]
                    break
    return mesh.select(~gone[face_shells])


def _tie(mesh: Mesh, thickness: float, outer: Mesh) -> tuple[Mesh, int]:
    count = int((mesh.shell_volumes > 0).sum()) - 1
    ball = from_manifold(Manifold.sphere(thickness / 2, 20)).vertices
    # Struts stay inside the shape if they can. Those that it cuts in two are tried again.
    box = from_manifold(Manifold.cube(tuple(np.ptp(outer.bounds, axis=0)))).moved(
        1, outer.bounds[0]
    )
    for limit in (outer, outer, box, box):
        outside = np.flatnonzero(mesh.shell_volumes[mesh.shells] > 0)
        ends = mesh.vertices[outside[shortest_ties(mesh.vertices[outside], mesh.shells[outside])]]
        if not len(ends):
            break
        struts = [Manifold.hull_points(np.concatenate([ball + a, ball + b])) for a, b in ends]
        ties = Manifold.batch_boolean(struts, OpType.Add) ^ to_manifold(_shrunk(limit))
        mesh = from_manifold(to_manifold(mesh) + ties)
    return mesh, count - int((mesh.shell_volumes > 0).sum()) + 1


def _shrunk(outer: Mesh) -> Mesh:
    """A hair smaller, so that struts do not graze the cut faces of the pattern."""
    hair = 1e-5 * float(np.diff(outer.bounds, axis=0).max())
    return Mesh(outer.vertices - hair * outer.vertex_normals(), outer.faces)
