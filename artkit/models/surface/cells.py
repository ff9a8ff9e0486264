"""The cells of an object's surface: where they are, and which of them are left plain."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt

import numpy as np
import shapely
from manifold3d import Manifold

from artkit.engine.points import Points
from artkit.errors import ArtkitError
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.crossings import untangled
from artkit.geometry.mesh import Mesh
from artkit.geometry.rounding import rounding
from artkit.geometry.sampling import lattice_spots
from artkit.machine import free_memory
from artkit.models.fields import eased
from artkit.models.objects import own_object
from artkit.recipe.schema.surface import FACINGS, Plain, Ramp, SurfaceRecipe, ends

CELLS_A_FEATURE = 9
_BYTES_A_FEATURE = 450_000  # For each square of the surface that is one feature wide, as a solid.
_FEWEST_FEATURES = 40  # Such squares.


@dataclass(frozen=True, eq=False)
class Cells:
    """`solid` is the object, rounded off where it has a pattern. The cells lie about `pitch` apart
    on it, and each has its own `features` size. `clear` is each one's distance from a plain part,
    and `shares` how much of the relief it gets."""

    solid: Manifold
    mesh: Mesh
    pitch: float
    places: np.ndarray
    normals: np.ndarray
    areas: np.ndarray
    features: np.ndarray
    clear: np.ndarray
    shares: np.ndarray
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def close_by(self) -> Points:
        """For reading values between the cells."""
        return Points(self.places, self.normals, 2.4 * self.pitch)


def ramp_at(value: float | Ramp, places: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    if not isinstance(value, Ramp):
        return np.full(len(places), value)
    axis = "xyz".index(value.direction)
    along = (places[:, axis] - bounds[0, axis]) / np.ptp(bounds[:, axis])
    along = along.clip(0, 1) if value.gradient == "linear" else np.sin(np.pi * along) ** 2
    return np.asarray(value.first + (value.last - value.first) * along)


def find_cells(recipe: SurfaceRecipe) -> Cells:
    own = own_object(recipe.solid)
    solid, mesh, (least, most) = own.solid, from_manifold(own.solid), ends(recipe.feature)
    _check_feature(least, most, float(mesh.sizes.sum()), own.warnings)
    pitch, edge = least / CELLS_A_FEATURE, least / 3.5
    curved = rounding(mesh, recipe.solid.crease, edge) if recipe.solid.crease else None
    mesh = curved.mesh if curved else mesh
    spots, areas = lattice_spots(mesh, pitch)
    places, normals = spots.mixed(mesh.vertices[mesh.faces]), mesh.normals[spots.faces]
    features = ramp_at(recipe.feature, places, mesh.bounds)

    plain = _plain(recipe.plain, solid, places, normals, features, pitch)
    plain |= mesh.shell_volumes[mesh.face_shells[spots.faces]] < 0  # No one sees into a cavity.
    if plain.all():
        raise ArtkitError("plain: it covers the whole object. Leave some of it for the pattern.")
    fade = recipe.plain.fade or sqrt(least * most)
    near = Points(places[plain], normals[plain], max(fade, most, 3 * edge) + 3 * pitch, 2)
    nothing = np.empty((int(plain.sum()), 0))
    clear = np.zeros(len(places))
    clear[~plain] = near.blend(nothing, places[~plain], normals[~plain])[1]
    clear -= pitch  # The plain part itself may reach that far past its last cell.
    if curved:
        away = near.blend(nothing, mesh.vertices, curved.normals)[1]
        mesh = curved.applied(eased((away - pitch - edge) / (2 * edge)))
        mesh.vertices[:, 2] = np.maximum(mesh.vertices[:, 2], 0)
        mesh = replace(mesh)
    if (sound := untangled(mesh, 2 * pitch, 1e-6)) is not mesh or curved:
        solid, mesh = to_manifold(sound), sound
        places, normals = spots.mixed(mesh.vertices[mesh.faces]), mesh.normals[spots.faces]
    shares = eased(clear / fade)
    return Cells(
        solid, mesh, pitch, places, normals, areas, features, clear, shares, own.notes, own.warnings
    )


def _check_feature(least: float, most: float, area: float, doubts: tuple[str, ...]) -> None:
    """A doubt about the object's unit would explain either error, so it comes first."""
    first = "".join(f"{doubt} " for doubt in doubts)
    if most > (coarsest := sqrt(area / _FEWEST_FEATURES)):
        raise ArtkitError(
            f"feature: {first}{most:g} mm is too coarse for a surface of {area:,.3g} mm2. Use "
            f"{coarsest / 2:.2g}mm, or raise solid.width."
        )
    if least < (finest := sqrt(area * _BYTES_A_FEATURE / free_memory())):
        needed = area / least**2 * _BYTES_A_FEATURE / 1e9
        raise ArtkitError(
            f"feature: {first}{least:g} mm needs about {needed:,.0f} "
            f"GB of memory on this object, and {free_memory() / 1e9:.1f} GB is free. Use "
            f"{1.15 * finest:.2g}mm or more, or lower solid.width."
        )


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
    if keys.foot:  # With whatever is so low and level that its relief would reach the bed.
        plain |= heights < pitch / 2 + 0.35 * features * np.maximum(-normals[:, 2], 0)
    for facing in keys.facing:
        plain |= normals @ FACINGS[facing] > np.cos(np.radians(keys.within))
    if keys.inside:
        plain |= _walled_in(solid, places + 3 * pitch * normals, 2 * pitch)
    return np.asarray(plain)


def _walled_in(solid: Manifold, points: np.ndarray, layer: float) -> np.ndarray:
    """Which points lie in a hole of the object's section at their height."""
    layers = np.floor(points[:, 2] / layer).astype(int)
    order, inside = np.argsort(layers), np.zeros(len(points), bool)
    for rows in np.split(order, np.flatnonzero(np.diff(layers[order])) + 1):
        rings = map(shapely.LinearRing, solid.slice((layers[rows[0]] + 0.5) * layer).to_polygons())
        for hole in (shapely.Polygon(ring) for ring in rings if not ring.is_ccw):
            shapely.prepare(hole)
            inside[rows] |= shapely.contains_xy(hole, *points[rows, :2].T)
    return inside
