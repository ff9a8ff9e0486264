"""The cells that a stroke or a filled face covers. Both spread over the surface from where they
touch it, and so never pass through a wall."""

from dataclasses import dataclass

import numpy as np

from artkit.domains.surface.cells import Sites
from artkit.domains.surface.marks.flooding import Flooding
from artkit.domains.surface.marks.paths import legs_of
from artkit.errors import ArtkitError
from artkit.geometry.mesh import Mesh, components, dot, unit
from artkit.machine import together
from artkit.recipe.schema.marks import Mark

RADIUS, BEND = 5.0, 30.0
_MOST_VISITS = 3e9  # Of cells: about a minute.
_MOST_LEGS = 5e6


@dataclass(frozen=True, eq=False)
class Touch:
    """Some cells, how fully each is covered, and the way of the stroke there if it has one."""

    rows: np.ndarray
    shares: np.ndarray
    ways: np.ndarray | None = None


class Touches:
    """All the strokes are laid on the surface together."""

    def __init__(self, marks: tuple[Mark, ...], sites: Sites) -> None:
        self._marks, self._sites, self._groups = marks, sites, dict[float, np.ndarray]()
        numbers = [n for n, mark in enumerate(marks) if mark.path and not mark.is_stamp]
        if not numbers:
            return
        given = np.array([(*point, 1)[:4] for n in numbers for point in marks[n].path])
        counts = [len(marks[n].path) for n in numbers]
        radii = np.repeat([marks[n].radius or RADIUS for n in numbers], counts) * given[:, 3]
        points, strokes = sites.own.to_here(given[:, :3]), np.repeat(numbers, counts)
        _check_work(points, radii, strokes, sites)
        legs, _ = together(
            lambda: legs_of(sites.own.mesh, points, radii, strokes, sites.pitch),
            lambda: sites.links,
        )
        self._flooding = Flooding(sites, legs, len(marks))
        self._ways = unit(legs.ends[:, 1] - legs.ends[:, 0]).astype(np.float32)

    def of(self, number: int) -> Touch:
        """Once for each mark."""
        mark = self._marks[number]
        if mark.face:
            return _filled(
                self._sites, mark.face, BEND if mark.bend is None else mark.bend, self._groups
            )
        rows, shares, owners = self._flooding.of(number)
        first, last = self._flooding.firsts[number : number + 2]
        has_ways = mark.stretch and self._ways[first:last].any()
        return Touch(rows, shares, self._ways.take(owners, axis=0) if has_ways else None)


def _check_work(points: np.ndarray, radii: np.ndarray, strokes: np.ndarray, sites: Sites) -> None:
    lengths = np.linalg.norm(np.diff(points, axis=0, append=points[-1:]), axis=1)
    lengths = np.minimum(lengths, 2 * np.ptp(sites.own.mesh.bounds, axis=0).max())
    is_last = np.diff(strokes, append=-1) != 0
    legs = np.where(is_last, 1, 2 * lengths / np.maximum(radii, 2 * sites.pitch))
    visits = legs * np.minimum(6 * (radii / sites.pitch) ** 2, len(sites.places))
    if legs.sum() > _MOST_LEGS or visits.sum() > _MOST_VISITS:
        raise ArtkitError(
            "marks: the strokes cover the object too many times over. Use fewer or shorter ones, "
            "or a larger feature."
        )


def face_groups(mesh: Mesh, bend: float) -> np.ndarray:
    """A number for each triangle, shared by those that no sharper edge parts. One of no area has no
    direction, so it goes with the triangle across its longest side."""
    normals, beside = mesh.normals, mesh.neighbors
    for _ in range(3):
        rows = np.flatnonzero(mesh.sizes < 1e-9)
        corners = mesh.vertices[mesh.faces[rows]]
        longest = np.linalg.norm(corners[:, (1, 2, 0)] - corners, axis=2).argmax(axis=1)
        normals[rows] = normals[beside[rows, longest]]
    faces, sides = np.nonzero(
        dot(normals[beside], normals[:, None]) >= np.cos(np.radians(bend)) - 1e-6
    )
    return components(len(normals), faces, beside[faces, sides])


def _filled(
    sites: Sites, point: tuple[float, ...], bend: float, known: dict[float, np.ndarray]
) -> Touch:
    """`known` keeps the groups of faces for each bend."""
    own = sites.own
    [away], [face], _ = own.near.nearly_closest(own.to_here(np.array([point])))
    if bend not in known:
        known[bend] = face_groups(own.mesh, bend)
    groups = known[bend]
    is_on = away < max(RADIUS, 0.02 * np.ptp(own.mesh.bounds, axis=0).max())
    rows = np.flatnonzero(is_on & (groups[sites.own_faces] == groups[face]))
    if is_on and not len(rows):  # A face that is narrower than a cell.
        rows = sites.tree.query(own.to_here(np.array([point])))[1]
    return Touch(rows, np.ones(len(rows), np.float32))
