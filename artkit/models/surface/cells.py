"""The cells of an object's surface: where they are, and which of them are left plain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np
from manifold3d import Manifold

from artkit.errors import ArtkitError, figure
from artkit.geometry.booleans import to_manifold
from artkit.geometry.crossings import faces_near, untangled
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import crossing_pairs
from artkit.geometry.rounding import Rounding, rounding
from artkit.geometry.sampling import OPPOSED, Spots, lattice_spots
from artkit.geometry.scipy_parts import KDTree, csr_array
from artkit.geometry.sheets import unproven_faces
from artkit.machine import free_memory
from artkit.models.fields import eased
from artkit.models.objects import OwnObject, own_object
from artkit.models.surface.points import Points
from artkit.recipe.schema.marks import FACINGS
from artkit.recipe.schema.surface import Plain, Ramp, SurfaceRecipe, ends

if TYPE_CHECKING:
    from artkit.models.surface.marks import Marks

CELLS_A_FEATURE = 9
_COARSEST_CELLS = 1.7  # In a mark, as a multiple of the usual.
_BYTES_A_FEATURE = 450_000  # For each square of the surface that is one feature wide, as a solid.
_FEWEST_FEATURES = 40  # Such squares.


@dataclass(frozen=True, eq=False)
class Cells:
    """`mesh` is the object, rounded off where it has a pattern. The cells lie about `pitch` apart
    on it, and each has its own `features` size. `clear` is each one's distance from a plain part,
    and `shares` how much of the relief it gets. It `is_sound` if no faces had to be parted."""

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
    marks: "Marks | None" = None

    def marked(self, marks: "Marks | None") -> "Cells":
        return replace(self, features=marks.features, marks=marks) if marks else self

    @cached_property
    def solid(self) -> Manifold:
        own = self.sites.own
        return own.solid if self.mesh is own.mesh else to_manifold(self.mesh)

    @cached_property
    def close_by(self) -> Points:
        """For reading values between the cells."""
        return Points(self.places, self.normals, 2.4 * self.pitch)


@dataclass(frozen=True, eq=False)
class Sites:
    """Where the cells lie on the object as it came, and which of them are `plain` while the pattern
    grows. That fixes the surface on which it grows, and so must never change for a given recipe.
    A finish may leave more of them plain. `edge` is the length of a rounded facet's side."""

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


def ramp_at(value: float | Ramp, places: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    if not isinstance(value, Ramp):
        return np.full(len(places), value)
    axis = "xyz".index(value.direction)
    along = (places[:, axis] - bounds[0, axis]) / np.ptp(bounds[:, axis])
    along = along.clip(0, 1) if value.gradient == "linear" else np.sin(np.pi * along) ** 2
    return np.asarray(value.first + (value.last - value.first) * along)


def find_cells(recipe: SurfaceRecipe) -> Cells:
    """The last object's are kept, since the next pattern is most often on the same one."""
    shape = recipe.what_grows().solid
    keys = SurfaceRecipe.model_construct(feature=recipe.feature, plain=recipe.plain, solid=shape)
    # The cells stay where they are, and so does the pattern elsewhere, unless a mark is too fine.
    marked = (mark.feature * _COARSEST_CELLS for mark in recipe.marks if mark.feature)
    return _cells_of(keys, min([ends(recipe.feature)[0], *marked]), repr(shape.mesh))


@lru_cache(maxsize=1)
def _cells_of(recipe: SurfaceRecipe, finest: float, name: str) -> Cells:
    """Two files that are alike differ only in their `name`, which notes tell."""
    own, (least, most) = own_object(recipe.solid), ends(recipe.feature)
    in_use = own.in_use
    _check_feature(finest, most, float(own.mesh.sizes[in_use[own.mesh.face_shells]].sum()), own)
    pitch, edge = finest / CELLS_A_FEATURE, finest / 3.5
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
    features = ramp_at(recipe.feature, places, mesh.bounds)

    plain = _plain(recipe.plain, own.solid, places, normals, features, pitch)
    plain |= mesh.shell_volumes[mesh.face_shells[spots.faces]] < 0  # No one sees into a cavity.
    fade = recipe.plain.fade or sqrt(least * most)
    reach = max(fade, most, 3 * edge) + 3 * pitch
    sites = Sites(
        own, recipe.plain, curved, spots, places, normals, areas, features, plain, pitch, edge,
        fade, reach,
    )  # fmt: skip
    return sites.cells(plain)


def _check_feature(least: float, most: float, area: float, own: OwnObject) -> None:
    """A doubt about the object's unit would explain either error, so it then comes alone."""
    coarsest, finest = sqrt(area / _FEWEST_FEATURES), sqrt(area * _BYTES_A_FEATURE / free_memory())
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
    needed = area / least**2 * _BYTES_A_FEATURE / 1e9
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
        from artkit.models.surface.inside import walled_in

        plain |= walled_in(solid, places + 3 * pitch * normals, 2 * pitch)
    return np.asarray(plain)
