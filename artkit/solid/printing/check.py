"""The print check: measure a solid, and say what a printer will make of it."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from artkit.errors import counted
from artkit.solid.booleans import to_manifold
from artkit.solid.mesh import Mesh

# Millimeters: the thinnest wall, and the hole that loose material needs to get out of a cavity.
PROCESSES = {"filament": (0.8, 0.0), "resin": (0.6, 2.5), "powder": (0.8, 3.5)}
_THIN_ALLOWED = 0.01  # Of the surface.
_OVERHANG_ALLOWED = 0.10
_STEEP = 0.7072  # Faces that look further down than 45 degrees.
_PARALLEL = 0.866  # The two sides of a wall are within 30 degrees of it.
_FIRST_LAYER = 0.2
_SERVICE_FACES = 1_000_000
_RAYS = 4000


@dataclass(frozen=True)
class SolidReport:
    """The figures of a solid. Shares are of its surface. An open surface has only the first."""

    shape: str
    size_mm: list[float]
    faces: int
    process: str | None = None
    volume_mm3: float | None = None
    bodies: int | None = None
    cavities: int | None = None
    min_wall_mm: float | None = None
    thin_share: float | None = None
    thinnest_mm: float | None = None
    passing_width_mm: float | None = None
    overhang_share: float | None = None
    bed_contact_mm2: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def size_of(mesh: Mesh) -> list[float]:
    return [round(float(side), 3) for side in mesh.bounds[1] - mesh.bounds[0]]


def check(mesh: Mesh, shape: str, process: str, faces: int, notes: tuple[str, ...]) -> SolidReport:
    size, volumes = size_of(mesh), mesh.shell_volumes
    least, drain = PROCESSES[process]
    bodies, cavities = int((volumes > 0).sum()), int((volumes < 0).sum())
    walls = _wall_thicknesses(mesh)
    thin = float((walls < least * (1 - 1e-4)).mean())
    thinnest = float(np.quantile(walls, _THIN_ALLOWED, method="lower"))
    passing = ceil(10 * size[0] * least / max(thinnest, 1e-6) - 1e-2) / 10
    heights = mesh.vertices[:, 2] - mesh.bounds[0, 2]
    on_bed = (heights <= _FIRST_LAYER)[mesh.faces].all(axis=1)
    downward = mesh.areas[:, 2] < -_STEEP * mesh.sizes
    overhang = float(mesh.sizes[downward & ~on_bed].sum() / mesh.sizes.sum())
    contact = abs(float(mesh.areas[downward & on_bed, 2].sum()))

    warnings = []
    if bodies > 1:
        warnings.append(
            f"It is {bodies:,} separate bodies, and the loose ones would print in mid-air or fall "
            "away. Set solid.keep=largest, or tie them on with solid.struts=1.5mm."
        )
    if cavities and drain:
        what = counted(cavities, "sealed cavity", "sealed cavities")
        warnings.append(
            f"{what} would trap {process}, which needs a way out {drain:g} mm wide. "
            "Set solid.fill=true."
        )
    if thin > _THIN_ALLOWED:
        warnings.append(
            f"{thin:.1%} of it is thinner than the {least:g} mm that {process} needs. Scaled to "
            f"{passing:g} mm wide it would pass; or add to it with solid.thicken."
        )
    if process == "filament" and overhang > _OVERHANG_ALLOWED:
        warnings.append(
            f"{overhang:.0%} of it overhangs by more than 45 degrees. Print it with soluble "
            "supports, or choose solid.process=powder."
        )
    if process == "filament" and contact < min(0.02 * size[0] * size[1], 100):
        warnings.append(
            f"Only {contact:.3g} mm2 of it touches the bed. Use a brim, or add solid.base."
        )
    if faces > _SERVICE_FACES:
        warnings.append(
            f"Its {faces:,} faces are over the million that print services take. Lower solid.faces."
        )
    return SolidReport(
        shape, size, faces, process, round(mesh.volume, 3), bodies, cavities, least,
        round(thin, 4), round(thinnest, 3), passing, round(overhang, 4), round(contact, 2),
        notes, tuple(warnings),
    )  # fmt: skip


def _wall_thicknesses(mesh: Mesh) -> np.ndarray:
    """Through the solid from points spread evenly over its surface, straight inward.

    A wall has two sides that face apart. A ray that comes out at over 30 degrees has only cut an
    edge, and counts as thick.
    """
    totals = np.cumsum(mesh.sizes)
    faces = np.searchsorted(totals, (np.arange(_RAYS) + 0.5) * totals[-1] / _RAYS)
    mix = np.random.default_rng(0).dirichlet((1, 1, 1), _RAYS)
    points = np.einsum("ij,ijk->ik", mix, mesh.vertices[mesh.faces[faces]])
    inward = -mesh.areas[faces] / mesh.sizes[faces, None]
    reach = 1.01 * float(np.diff(mesh.bounds, axis=0).min())
    skip = 1e-6 * reach
    solid = to_manifold(mesh)
    found = np.full(_RAYS, reach / 1.01)
    for index, (point, way) in enumerate(zip(points, inward, strict=True)):
        for length in (reach / 8, reach):  # A short ray is much quicker, and mostly enough.
            if hits := solid.ray_cast(point + skip * way, point + length * way):
                if np.dot(hits[0].normal, way) > _PARALLEL:
                    found[index] = np.linalg.norm(hits[0].position - point)
                break
    return found
