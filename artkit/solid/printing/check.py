"""The print check: measure a solid, and say what a printer will make of it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from math import ceil

import numpy as np

from artkit.errors import counted
from artkit.geometry.mesh import Mesh
from artkit.machine import threads
from artkit.solid.printing.hollows import find_hollows
from artkit.solid.printing.islands import find_islands
from artkit.solid.printing.lattice import lattice_of
from artkit.solid.printing.necks import Neck, find_necks
from artkit.solid.printing.processes import FLAT_CEILING, MOST_SPAN, PROCESSES, Process
from artkit.solid.printing.walls import wall_thicknesses

_THIN_ALLOWED = 0.01  # Of the surface.
_OVERHANG_ALLOWED = 0.10
_STEEP = 0.7072  # Faces that look further down than 45 degrees.
_FIRST_LAYER = 0.2
_SERVICE_FACES = 1_000_000
_MOST_PLACES = 1000  # Of each kind, in a report.


@dataclass(frozen=True)
class SolidReport:
    """The figures of a solid. Shares are of its surface. An open surface has only the first.

    `faults` has the places of its `islands`, `necks` and `hollows`, the worst of each first.
    """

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
    islands: int | None = None
    necks: int | None = None
    hollows: int | None = None
    faults: dict[str, list[list[float]]] = field(default_factory=dict)


def size_of(mesh: Mesh) -> list[float]:
    return [round(float(side), 3) for side in mesh.bounds[1] - mesh.bounds[0]]


def check(mesh: Mesh, shape: str, process: str, faces: int, notes: tuple[str, ...]) -> SolidReport:
    needs, size, _ = PROCESSES[process], size_of(mesh), mesh.sizes
    with ThreadPoolExecutor(min(threads(), 3)) as pool:
        rays = pool.submit(wall_thicknesses, mesh, _THIN_ALLOWED, needs.wall)
        _ = mesh.neighbors  # Found once, before two threads ask for them.
        narrows = pool.submit(_narrows, mesh, needs)
        islands = find_islands(mesh, needs.layer) if needs.layer else np.empty((0, 3))
        volumes, walls, (necks, hollows) = mesh.shell_volumes, rays.result(), narrows.result()
    bodies, cavities = int((volumes > 0).sum()), int((volumes < 0).sum())
    thin = float((walls < needs.wall * (1 - 1e-4)).mean())
    thinnest = float(np.quantile(walls, _THIN_ALLOWED, method="lower"))
    passing = ceil(10 * size[0] * needs.wall / max(thinnest, 1e-6) - 1e-2) / 10
    low = mesh.vertices[:, 2] - mesh.bounds[0, 2] <= _FIRST_LAYER
    downward = np.flatnonzero(mesh.areas[:, 2] < -_STEEP * mesh.sizes)
    on_bed = low[mesh.faces[downward]].all(axis=1)
    overhang = float(mesh.sizes[downward[~on_bed]].sum() / mesh.sizes.sum())
    contact = abs(float(mesh.areas[downward[on_bed], 2].sum()))

    warnings = []
    if bodies > 1:
        warnings.append(
            f"It is {bodies:,} separate bodies, and the loose ones would print in mid-air or fall "
            "away. Set solid.keep=largest, or tie them on with solid.struts=1.5mm."
        )
    if cavities and needs.drain:
        what = counted(cavities, "sealed cavity", "sealed cavities")
        warnings.append(
            f"{what} would trap {process}, which needs a way out {needs.drain:g} mm wide. "
            "Set solid.fill=true."
        )
    if thin > _THIN_ALLOWED:
        warnings.append(
            f"{thin:.1%} of it is thinner than the {needs.wall:g} mm that {process} needs. Scaled "
            f"to {passing:g} mm wide it would pass; or add to it with solid.thicken."
        )
    if process == "filament" and overhang > _OVERHANG_ALLOWED:
        warnings.append(
            f"{overhang:.0%} of it overhangs by more than 45 degrees. Print it with soluble "
            "supports, or choose solid.process=powder."
        )
    elif process == "filament" and (span := _longest_ceiling(mesh, downward[~on_bed])):
        warnings.append(
            f"A ceiling {span[0]:.0f} mm long has nothing under it, {_where(span[1])}. Turn on "
            "supports in the slicer; or for a pierced shape, set solid.struts=1.6mm."
        )
    if process == "filament" and contact < min(0.02 * size[0] * size[1], 100):
        warnings.append(
            f"Only {contact:.3g} mm2 of it touches the bed. Use a brim, or give it a flat base."
        )
    warnings += _fault_warnings(islands, necks, hollows, process)
    if faces > _SERVICE_FACES:
        warnings.append(
            f"Its {faces:,} faces are over the million that print services take. Lower solid.faces."
        )
    places = {"islands": islands, "necks": [neck.place for neck in necks], "hollows": hollows}
    return SolidReport(
        shape, size, faces, process, round(mesh.volume, 3), bodies, cavities, needs.wall,
        round(thin, 4), round(thinnest, 3), passing, round(overhang, 4), round(contact, 2),
        notes, tuple(warnings), len(islands), len(necks), len(hollows),
        {kind: np.round(each[:_MOST_PLACES], 2).tolist() for kind, each in places.items()},
    )  # fmt: skip


def _longest_ceiling(mesh: Mesh, downward: np.ndarray) -> tuple[float, np.ndarray] | None:
    """The length and a point of the longest nearly level underside, if it is too long to bridge.
    One that is under a line of filament wide, on the whole, is only a ledge."""
    flat = mesh.select(downward[mesh.areas[downward, 2] < -FLAT_CEILING * mesh.sizes[downward]])
    if not len(flat.faces):
        return None
    low, high = flat.shell_boxes()
    spans = np.hypot(*(high - low)[:, :2].T)
    spans *= np.bincount(flat.face_shells, flat.sizes) > 0.5 * spans
    if spans.max() <= MOST_SPAN:
        return None
    own = flat.vertices[flat.shells == spans.argmax()]
    return float(spans.max()), own[np.linalg.norm(own - own.mean(axis=0), axis=1).argmin(), None]


def _narrows(mesh: Mesh, needs: Process) -> tuple[list[Neck], np.ndarray]:
    """The necks and the hollows, which share a lattice."""
    lattice = lattice_of(mesh, needs.wall / 2)
    hollows = find_hollows(mesh, lattice, needs.drain) if needs.drain else np.empty((0, 3))
    return find_necks(mesh, lattice, needs.wall), hollows


def _fault_warnings(
    islands: np.ndarray, necks: list[Neck], hollows: np.ndarray, process: str
) -> list[str]:
    warnings = []
    if len(islands):
        warnings.append(
            f"It needs supports: {counted(len(islands), 'island')} would start in mid-air, "
            f"{_where(islands)}. Turn on supports in the slicer, or tie them down with "
            "solid.struts=1.6mm."
        )
    if necks:
        worst = necks[0]
        warnings.append(
            f"{counted(len(necks), 'neck')} would break, "
            f"{_where(np.array([neck.place for neck in necks]))}. "
            f"{'It' if len(necks) == 1 else 'The first'} holds {worst.load / 1000:.2g} cm3, and is "
            f"about {worst.width:.2g} mm thick where it needs {worst.needs:.2g}. "
            "Add to it with solid.thicken, or try another seed."
        )
    if len(hollows):
        warnings.append(
            f"{counted(len(hollows), 'hollow')} would not drain, {_where(hollows)}: {process} "
            f"needs a way out {PROCESSES[process].drain:g} mm wide. Raise solid.width, or try "
            "another seed."
        )
    return warnings


def _where(places: np.ndarray) -> str:
    listed = " and ".join("({:.1f}, {:.1f}, {:.1f})".format(*place) for place in places[:3])
    return f"{'the worst ' * (len(places) > 3)}at x, y, z = {listed} mm"
