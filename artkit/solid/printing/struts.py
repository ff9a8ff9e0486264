"""Round struts in a volume: between loose bodies, and from islands down to what lies below."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy
from manifold3d import CrossSection, Manifold, OpType

from artkit.errors import counted
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh, unit
from artkit.geometry.ties import distinct, symmetric_ties
from artkit.machine import together
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.plan import Plan
from artkit.solid.printing.islands import find_islands

Images = Callable[[np.ndarray], np.ndarray]

ROUNDS = 8  # A strut can bring an island of its own, which the next round ties.
_CHOICES = 120  # Of the places for a strut's foot.
_MOST_LEAN = np.tan(np.radians(33))  # From upright. With its flare, a strut stays within 45.


def struts_note(bodies: int, islands: int, thickness: float, ceilings: int = 0) -> tuple[str, ...]:
    done = [f"tied on {counted(bodies, 'loose body', 'loose bodies')}"] * bool(bodies)
    done += [f"tied down {counted(islands, 'island')}"] * bool(islands)
    done += [f"propped up {counted(ceilings, 'long ceiling')}"] * bool(ceilings)
    return (f"{' and '.join(done).capitalize()} with {thickness:g} mm struts.",) if done else ()


def footings(offsets: np.ndarray) -> np.ndarray:
    """Which of some places a strut can stand on, given each as (sideways..., drop) from an island.
    The best come first: the nearest at a printable slope, with some liking for upright."""
    sideways, drop = np.linalg.norm(offsets[:, :-1], axis=1), offsets[:, -1]
    reachable = np.flatnonzero((drop > 0) & (sideways <= _MOST_LEAN * drop))
    return reachable[np.argsort((drop + 0.5 * sideways)[reachable], kind="stable")]


def tie_bodies(mesh: Mesh, thickness: float, outer: Mesh, images: Images, may_leave: bool) -> Mesh:
    ball = from_manifold(Manifold.sphere(thickness / 2, 20)).vertices
    slack = max(thickness / 3, _facet(mesh))  # A mesh is only so true to its symmetry.
    # Struts stay inside the shape if they can. Those that it cuts in two are tried again.
    for limit in (outer, outer, *(_box(outer) if may_leave else outer,) * 2):
        outside = mesh.shell_volumes[mesh.shells] > 0
        points = mesh.vertices[outside]
        ties = symmetric_ties(points, mesh.shells[outside], images, slack)
        if not len(ties):
            break
        struts = [Manifold.hull_points(np.concatenate([ball + a, ball + b])) for a, b in ties]
        added = Manifold.batch_boolean(struts, OpType.Add) ^ to_manifold(_shrunk(limit))
        mesh = from_manifold(to_manifold(mesh) + added)
    return mesh


def tie_islands(
    mesh: Mesh,
    plan: Plan,
    images: Images,
    within: Manifold | None,
    has_room: Callable[[np.ndarray, float], bool] | None = None,
) -> tuple[Mesh, tuple[str, ...]]:
    """Each strut swells toward both ends, as the pattern's own branches do. Struts stay `within` a
    solid, if one is given, and an island that would need one outside it goes without, unless it
    `has_room` there."""
    layer, radius, first = PROCESSES[plan.process].layer, plan.struts / 2, 0
    solid: Manifold | None = None
    for _ in range(ROUNDS if layer else 0):
        islands = find_islands(mesh, layer)
        if not len(islands):
            break
        tree, upward = together(partial(_tree, mesh.vertices), partial(_facing_up, mesh))
        solid, ties, outside, slack = solid or to_manifold(mesh), [], [], _facet(mesh)
        for tip in islands:
            ends = np.array([tip, _foot(tip, mesh, solid, upward, radius)])
            if within is not None and not np.all(within.winding_number(_along(ends, 0.1))):
                outside += [ends] * bool(has_room and has_room(_along(ends, radius), 2 * radius))
                continue
            copies = images(ends)
            gaps = tree.query(copies)[0]
            gaps[:, 1] *= ends[1, 2] > mesh.bounds[0, 2]  # The bed is everywhere.
            near = gaps < max(radius, slack)
            ties.append(np.concatenate([ends[None], copies[near.all(axis=1)]]))
        if not (ties or outside):
            break
        first, added = first or len(ties) + len(outside), Manifold()
        if ties:
            limit = _box(mesh) if within is None else from_manifold(within)
            added += _struts(distinct(np.concatenate(ties), radius / 50), radius, limit)
        if outside:
            added += _struts(np.array(outside), radius, _box(mesh))
        solid += added
        before, mesh = mesh.shell_volumes, from_manifold(solid)
        volumes = _shell_volumes(mesh)
        specks = np.zeros(len(volumes), bool)
        if within is not None:  # A strut's flare may have reached across a gap.
            specks |= (volumes > 0) & (volumes < min(radius**3, before[before > 0].min()))
        if (volumes < 0).sum() > (before < 0).sum():
            specks |= (volumes < 0) & (volumes > -(radius**3))
        if specks.any():
            mesh, solid = mesh.select_shells(~specks), None
    return mesh, struts_note(0, first, plan.struts)


def _tree(points: np.ndarray) -> "scipy.spatial.KDTree":
    return scipy.spatial.KDTree(points, balanced_tree=False, compact_nodes=False)


def _facing_up(mesh: Mesh) -> "scipy.spatial.KDTree":
    return _tree(mesh.vertices[mesh.vertex_normals()[:, 2] > 0.35])


def _shell_volumes(mesh: Mesh) -> np.ndarray:
    """The next round's slices will need its twins, so those are found meanwhile."""
    return together(lambda: mesh.shell_volumes, lambda: mesh.twins)[0]


def _struts(ties: np.ndarray, radius: float, limit: Mesh) -> Manifold:
    struts = Manifold.batch_boolean([_flared(a, b, radius) for a, b in ties], OpType.Add)
    return struts ^ to_manifold(_shrunk(limit))


def _along(ends: np.ndarray, step: float) -> np.ndarray:
    count = int(np.linalg.norm(ends[0] - ends[1]) / step) + 5
    return np.asarray(np.linspace(ends[0], ends[1], count)[1:-1])


def _foot(
    tip: np.ndarray, mesh: Mesh, solid: Manifold, upward: "scipy.spatial.KDTree", radius: float
) -> np.ndarray:
    """Where an island's strut stands: on the nearest surface that faces up, or on the bed. If it
    can, it stands where its end does not come out underneath, as an island of its own."""
    height, reach = tip[2] - mesh.bounds[0, 2], 4 * radius
    while reach < 4 * height:
        rows = np.array(upward.query_ball_point(tip - (0, 0, reach / 2), reach * 0.7), int)
        near = upward.data.take(rows[upward.data[rows, 2] < tip[2] - radius / 2], axis=0)
        feet = near[footings(tip - near)[:_CHOICES]]
        for foot in feet:
            lowest = _lowest(tip, foot, radius)
            if lowest[2] < mesh.bounds[0, 2] or solid.winding_number(lowest[None])[0]:
                return np.asarray(foot)
        if len(feet):
            return np.asarray(feet[0])
        reach *= 2
    return np.asarray(tip - (0, 0, height))


def _profile(length: float, radius: float) -> np.ndarray:
    """Radii and heights of a turned column, with a blunt end that sinks a little past each tip."""
    along = np.linspace(0, length, 9)
    flare = min(0.7 * radius, length / 14)
    radii = radius + flare * (2 * along / length - 1) ** 2
    dome = np.radians([30, 60])
    cap = radii[0] * np.column_stack([np.cos(dome), 0.6 * np.sin(dome)])
    outline = [
        (0, -0.6 * radii[0]),
        *(cap[::-1] * (1, -1)),
        *zip(radii, along, strict=True),
        *(cap + np.array([0, length])),
        (0, length + 0.6 * radii[0]),
    ]
    return np.array(outline)


def _lowest(top: np.ndarray, bottom: np.ndarray, radius: float) -> np.ndarray:
    way = unit(top - bottom)
    down = unit(way[2] * way - (0, 0, 1))
    points = bottom + _profile(float(np.linalg.norm(top - bottom)), radius) @ [down, way]
    return np.asarray(points[points[:, 2].argmin()])


def _flared(top: np.ndarray, bottom: np.ndarray, radius: float) -> Manifold:
    length = float(np.linalg.norm(top - bottom))
    x, y, z = (top - bottom) / length
    turn = (0.0, float(np.degrees(np.arccos(z.clip(-1, 1)))), float(np.degrees(np.arctan2(y, x))))
    column = Manifold.revolve(CrossSection([_profile(length, radius)]), 20)
    return column.rotate(turn).translate(tuple(bottom))


def _facet(mesh: Mesh) -> float:
    """About how long the side of a face is."""
    return float(np.sqrt(2 * np.median(mesh.sizes)))


def _box(mesh: Mesh) -> Mesh:
    box = Manifold.cube(tuple(np.ptp(mesh.bounds, axis=0)))
    return from_manifold(box.translate(tuple(mesh.bounds[0])))


def _shrunk(outer: Mesh) -> Mesh:
    """A hair smaller, so that struts do not graze the cut faces of the pattern."""
    hair = 1e-5 * float(np.diff(outer.bounds, axis=0).max())
    return Mesh(outer.vertices - hair * outer.vertex_normals(), outer.faces)
