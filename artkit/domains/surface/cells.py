"""The cells of an object's surface: where they are, and which of them are left plain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt
from typing import Any

import numpy as np
from manifold3d import Manifold
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from artkit.domains.objects import OwnObject, own_object
from artkit.domains.surface.inside import walled_in
from artkit.domains.surface.marks import Marks
from artkit.domains.surface.places import on_object
from artkit.domains.surface.points import Points
from artkit.errors import ArtkitError, figure
from artkit.fields.base import FACINGS
from artkit.fields.evaluator import Fields
from artkit.geometry.booleans import to_manifold
from artkit.geometry.crossings import faces_near, untangled
from artkit.geometry.mesh import Mesh, dot, eased
from artkit.geometry.nearness import crossing_pairs
from artkit.geometry.rounding import Rounding, rounding
from artkit.geometry.sampling import OPPOSED, Spots, lattice_spots
from artkit.geometry.sheets import unproven_faces
from artkit.machine import free_memory, threads
from artkit.recipe.schema.objects import ObjectRecipe, Plain

_COARSEST_CELLS = 1.7  # In a mark, as a multiple of the usual.
_BYTES_A_CELL = 5_550  # Once it is part of a solid.
_FEWEST_FEATURES = 40  # Squares of the surface that are one feature wide.
_OCTAVE = 1.5  # Between the widths of two blurs that are mixed.
_kept: list[Any] = []


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of a surface, as a rule grows on them and a finish reads them.

    `mesh` is the object, rounded off where it has a pattern, and it `is_sound` if no faces had to
    be parted. The cells lie about `pitch` apart on it. For each: `features` is the size of the
    pattern there, `clear` its distance from a plain part, and `shares` how much relief it gets.
    """

    mesh: Mesh
    pitch: float
    places: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    features: np.ndarray
    clear: np.ndarray
    shares: np.ndarray
    sites: "Sites"
    is_sound: bool
    marks: Marks | None = None

    def marked(self, marks: Marks | None) -> "Cells":
        return replace(self, features=marks.features, marks=marks) if marks else self

    @cached_property
    def solid(self) -> Manifold:
        own = self.sites.own
        return own.solid if self.mesh is own.mesh else to_manifold(self.mesh)

    @cached_property
    def close_by(self) -> Points:
        """For reading values between the cells."""
        return Points(self.places, self.normals, 2.4 * self.pitch)

    def blurred(self, values: np.ndarray, reach: float) -> np.ndarray:
        """The mean of values round each cell, under a bell that ends `reach` features away. Where
        features vary, each cell mixes the two blurs that are nearest to its own."""
        least, blurred = self.features.min(), np.zeros(len(values))
        steps = np.log(self.features / least) / np.log(_OCTAVE)
        weighed = np.column_stack([self.areas, self.areas * values])
        for step in range(int(np.ceil(steps.max())) + 1):
            weights = np.maximum(1 - np.abs(steps - step), 0)
            points = Points(self.places, self.normals, reach * least * _OCTAVE**step, 2)
            rows = np.flatnonzero(weights)
            sums = points.blend(weighed, self.places[rows], self.normals[rows])[0]
            blurred[rows] += weights[rows] * sums[:, 1] / sums[:, 0]
        return blurred

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """The gradient of values along the surface, at each cell."""
        both = np.column_stack([np.ones(len(values)), self.places]) * self.areas[:, None]
        both = np.hstack([both, both * values[:, None]])
        sums = self.close_by.blender(both)(self.places, self.normals)[0]
        means = sums / sums[:, :1]
        variance = self.close_by.reach**2 / 10  # Of the bell, along each way.
        return np.asarray((means[:, 5:] - means[:, 4:5] * means[:, 1:4]) / variance)


@dataclass(frozen=True, eq=False)
class Sites:
    """Where the cells lie on the artist's `own` object, before it is rounded off.

    A recipe's sites must never change, since they fix the surface on which its pattern grows.
    `plain` marks those that the [plain] `keys` leave bare; a finish may add more. `curved` says how
    the facets are to be rounded, in triangles whose sides are `edge` long, and `spots` ties each
    site to its triangle. Relief fades in over `fade` from a plain part, and distances from one are
    known up to `reach`. Lengths are in millimeters.
    """

    own: OwnObject
    keys: Plain
    curved: Rounding | None
    spots: Spots
    places: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    features: np.ndarray
    plain: np.ndarray
    pitch: float
    edge: float
    fade: float
    reach: float

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.places, balanced_tree=False, compact_nodes=False)

    def nearest(self, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
        """The cell that is nearest to each point, on its own side of a wall."""
        near = self.tree.query(points, workers=threads())[1]
        rows = np.flatnonzero(dot(self.normals[near], normals) < 0.5)
        more = self.tree.query(points[rows], 16)[1]
        chosen = (dot(self.normals[more], normals[rows, None]) > 0.5).argmax(axis=1)
        near[rows] = more[np.arange(len(rows)), chosen]
        return np.asarray(near, np.int32)

    @cached_property
    def own_faces(self) -> np.ndarray:
        """The face of the object as it came that each cell lies on."""
        return self.own.near.nearly_closest(self.places)[1] if self.curved else self.spots.faces

    @cached_property
    def links(self) -> csr_array:
        """Which cells lie side by side, and not on the two sides of a wall."""
        one, other = self.tree.query_pairs(1.9 * self.pitch, output_type="ndarray").T
        cosines = sum(n.take(one) * n.take(other) for n in self.normals.T.astype(np.float32))
        kept = np.asarray(cosines > OPPOSED)
        # Round a true corner, both can be seen from one point above it.
        bent = np.flatnonzero(kept & (cosines < 0.8))
        ends = [self.places[n[bent]] + 0.01 * self.normals[n[bent]] for n in (one, other)]
        way = self.normals[one[bent]] + self.normals[other[bent]]
        eyes = (ends[0] + ends[1]) / 2 + 1.2 * self.pitch * way
        for end in ends:
            kept[bent] &= self.own.near.first_hits(end, eyes - end, 1)[1] < 0
        both = np.append(one[kept], other[kept]), np.append(other[kept], one[kept])
        pairs = tuple(each.astype(np.int32) for each in both)
        return csr_array((np.ones(len(pairs[0]), bool), pairs), (len(self.places),) * 2)

    def cells(
        self,
        plain: np.ndarray,
        from_exact: Callable[[np.ndarray], np.ndarray] | None = None,
        was_sound: bool = False,
        is_lettered: bool = False,
    ) -> Cells:
        """`from_exact` gives each point's distance from whatever else is not to be rounded.
        `was_sound` says that none of its faces cross. If it `is_lettered`, all may be plain."""
        if plain.all() and not is_lettered:
            raise ArtkitError(
                "plain: it covers the whole object. Leave some of it for the pattern."
            )
        places, normals, pitch, curved = self.places, self.normals, self.pitch, self.curved
        mesh, is_sound = self.own.mesh, was_sound
        near = Points(places[plain], normals[plain], self.reach, 2)
        clear = np.zeros(len(places))
        clear[~plain] = near.distances(places[~plain], normals[~plain])
        clear -= pitch  # The plain part itself may reach that far past its last cell.
        if curved:
            away = near.distances(curved.mesh.vertices, curved.normals)
            away = np.minimum(away, from_exact(curved.mesh.vertices)) if from_exact else away
            shares = eased((away - pitch - self.edge) / (2 * self.edge))
            mesh, is_sound = curved.applied(shares, was_sound)
            if is_sound and (sunk := mesh.vertices[:, 2] < 0).any():
                looked_at = mesh.faces[faces_near(mesh, mesh.vertices[sunk], 2 * self.edge)]
                level = np.maximum(mesh.vertices, (-np.inf, -np.inf, 0))
                is_sound = not len(crossing_pairs(level, looked_at))
            mesh.vertices[:, 2] = np.maximum(mesh.vertices[:, 2], 0)
            mesh = replace(mesh)
        sound = mesh if is_sound else untangled(mesh, 2 * pitch, 1e-6, unproven_faces(mesh))
        is_sound = sound is mesh
        if not is_sound or curved:
            mesh = sound
            places = self.spots.places_on(mesh)
            normals = mesh.normals.take(self.spots.faces, axis=0)
        shares = eased(clear / self.fade)
        return Cells(
            mesh, pitch, places, normals, self.areas, self.features, clear, shares, self, is_sound
        )


def find_cells(fields: Fields[ObjectRecipe]) -> Cells:
    """The last object's are kept, since the next pattern is most often on the same one."""
    recipe = fields.recipe
    # The cells stay where they are, and so does the pattern elsewhere, unless a mark is too fine.
    marked = (mark.feature * _COARSEST_CELLS for mark in recipe.marks if mark.feature)
    finest, shape = min([recipe.span("feature")[0], *marked]), recipe.what_grows().solid
    seed = recipe.seed if "feature" in recipe.maps() else None
    # Two files that are alike differ only in their names, which notes tell.
    keys = (
        recipe.feature,
        seed,
        finest,
        recipe.cells_a_feature,
        recipe.plain,
        shape,
        repr(shape.mesh),
    )
    known = _kept[:]
    if not known or known[0] != keys:
        _kept[:] = known = [keys, _cells_of(fields, finest)]
    return known[1]


def _cells_of(fields: Fields[ObjectRecipe], finest: float) -> Cells:
    recipe = fields.recipe
    own, (least, most) = own_object(recipe.solid), recipe.span("feature")
    in_use = own.in_use
    area = float(own.mesh.sizes[in_use[own.mesh.face_shells]].sum())
    _check_feature(finest, most, area, own, _BYTES_A_CELL * recipe.cells_a_feature**2)
    pitch, edge = finest / recipe.cells_a_feature, finest / 3.5
    curved = rounding(own.mesh, recipe.solid.crease, edge) if recipe.solid.crease else None
    mesh = curved.mesh if curved else own.mesh
    spots, areas = lattice_spots(mesh, pitch)
    places = spots.places_on(mesh)
    if not in_use.all():
        rows = in_use[own.shells_at(places)]
        spots, areas, places = (
            Spots(spots.faces[rows], spots.weights[rows]),
            areas[rows],
            places[rows],
        )
    normals = mesh.normals.take(spots.faces, axis=0)
    on = on_object(recipe, own, places, normals, mesh.bounds, pitch)
    features = np.broadcast_to(fields.at(on).values("feature"), len(places)).clip(least, most)

    plain = _plain(recipe.plain, own.solid, places, normals, features, pitch)
    plain |= mesh.shell_volumes[mesh.face_shells[spots.faces]] < 0  # No one sees into a cavity.
    plain |= own.on_bore(places)
    fade = recipe.plain.fade or sqrt(least * most)
    reach = max(fade, most, 3 * edge) + 3 * pitch
    sites = Sites(
        own, recipe.plain, curved, spots, places, normals, areas, features, plain, pitch, edge,
        fade, reach,
    )  # fmt: skip
    return sites.cells(plain)


def _check_feature(least: float, most: float, area: float, own: OwnObject, each: int) -> None:
    """A square of the surface that is one feature wide takes `each` bytes. A doubt about the
    object's unit would explain either error, so it then comes alone."""
    coarsest, finest = sqrt(area / _FEWEST_FEATURES), sqrt(area * each / free_memory())
    if least >= finest and most <= coarsest:
        return
    if own.warnings:
        doubt = own.doubt(lambda times: least >= finest * times and most <= coarsest * times)
        width = own.mesh.bounds[1, 0] * np.clip(3 * most / coarsest, 0, 0.8 * least / finest)
        raise ArtkitError(f"solid.unit: {doubt[:-1]}, as solid.width={figure(width, 2)}mm.")
    if most > coarsest:
        raise ArtkitError(
            f"feature: {most:g} mm is too coarse for a surface of {figure(area)} mm2. Use "
            f"{figure(max(coarsest / 2, 0.05), 2)}mm, or raise solid.width."
        )
    needed = area / least**2 * each / 1e9
    raise ArtkitError(
        f"feature: {least:g} mm needs about {needed:,.0f} GB of memory on this object, and "
        f"{free_memory() / 1e9:.1f} GB is free. Use {figure(1.15 * finest, 2)}mm or more, or lower "
        "solid.width."
    )


def is_foot(
    heights: np.ndarray, normals: np.ndarray, features: np.ndarray, pitch: float
) -> np.ndarray:
    """With whatever is so low and level that its relief would reach the bed."""
    return np.asarray(heights < pitch / 2 + 0.35 * features * np.maximum(-normals[:, 2], 0))


def _plain(
    keys: Plain,
    solid: Manifold,
    places: np.ndarray,
    normals: np.ndarray,
    features: np.ndarray,
    pitch: float,
) -> np.ndarray:
    heights = places[:, 2]
    plain = (heights < (keys.below or -1)) | (heights > (keys.above or np.inf))
    if keys.foot:
        plain |= is_foot(heights, normals, features, pitch)
    for facing in keys.facing:
        plain |= normals @ FACINGS[facing] > np.cos(np.radians(keys.within))
    if keys.inside:
        plain |= walled_in(solid, places + 3 * pitch * normals, 2 * pitch)
    return np.asarray(plain)
