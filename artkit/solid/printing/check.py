"""The print check: measure a solid, and say what a printer will make of it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np

from artkit.errors import counted, figure
from artkit.geometry.mesh import Mesh
from artkit.geometry.nearness import Nearness
from artkit.machine import threads
from artkit.recipe.schema.processes import FLAT_CEILING, MOST_SPAN, PROCESSES, Process
from artkit.solid.printing.hollows import find_hollows
from artkit.solid.printing.islands import find_islands
from artkit.solid.printing.lattice import lattice_of
from artkit.solid.printing.necks import Neck, find_necks
from artkit.solid.printing.walls import wall_thicknesses

_THIN_ALLOWED = 0.01  # Of the surface.
_OVERHANG_ALLOWED = 0.10
_STEEP = 0.7072  # Faces that look further down than 45 degrees.
_FIRST_LAYER = 0.2
_CLEARANCE = 0.8  # Millimeters: the widest gap that a part is printed across.
_SERVICE_FACES = 1_000_000
_MOST_PLACES = 1000  # Of each kind, in a report.
# For each kind of fault that a solid has: its warning, and how much of it there is.
Faults = dict[str, tuple[str, float]]


@dataclass(frozen=True)
class SolidReport:
    """The figures of a solid. Shares are of its surface. An open surface has only the first.

    `faults` has the places of its `islands`, `necks` and `hollows`, the worst of each first. The
    next four are about an object of the artist's own. A sculpture has `saved_share` less material
    than its form, and may have `drains`.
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
    plain_size_mm: list[float] | None = None
    objects: list[dict[str, Any]] = field(default_factory=list)
    fits: list[dict[str, Any]] = field(default_factory=list)
    kept_share: float | None = None
    saved_share: float | None = None
    drains: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Given:
    """What the artist brought, which no advice may spoil: so many `bodies`, perhaps with fits.
    `kept` is 1 at a point of one. A pattern `on_surface` has no say in how thick the bodies are.
    `drains` is the advice for trapped resin or powder, if the shape can drill holes. `plain` is
    their own model without a pattern, where the solid is."""

    bodies: int = 1
    kept: Callable[[np.ndarray], np.ndarray] | None = None
    on_surface: bool = False
    drains: str = ""
    plain: Mesh | None = None

    @property
    def supports(self) -> str:
        if self.on_surface and (self.kept or self.bodies > 1):
            return "Add supports there in the slicer, but keep them out of its fits"
        return "Turn on supports in the slicer"


def size_of(mesh: Mesh) -> list[float]:
    return [round(float(side), 3) for side in mesh.bounds[1] - mesh.bounds[0]]


def check(
    mesh: Mesh,
    shape: str,
    process: str,
    faces: int,
    notes: tuple[str, ...],
    given: Given | None = None,
) -> SolidReport:
    given = given or Given()
    report, faults = _inspected(mesh, shape, process, notes, given)
    warnings = [text for text, _ in faults.values()]
    if given.plain is not None and faults.keys() - {"bodies"}:
        before = _inspected(given.plain, shape, process, (), given)[1]
        warnings = [text + _blame(kind, size, before) for kind, (text, size) in faults.items()]
    if faces > _SERVICE_FACES:
        warnings.append(
            f"Its {faces:,} faces are over the million that print services take. Lower solid.faces."
        )
    return replace(report, faces=faces, warnings=tuple(warnings))


def _blame(kind: str, size: float, before: Faults) -> str:
    """Whether the pattern made a fault, given those of the plain part."""
    if kind == "bodies":  # Its warning has both counts.
        return ""
    if kind not in before:
        return " The plain part did not have this."
    if size <= 1.25 * before[kind][1]:
        return " The plain part already had this."
    return " The plain part already had some of this, and the pattern adds to it."


def _inspected(
    mesh: Mesh, shape: str, process: str, notes: tuple[str, ...], given: Given
) -> tuple[SolidReport, Faults]:
    needs, size, _ = PROCESSES[process], size_of(mesh), mesh.sizes
    with ThreadPoolExecutor(min(threads(), 3)) as pool:
        rays = pool.submit(wall_thicknesses, mesh)
        _ = mesh.twins  # Found once, before two threads ask for them.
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

    faults: Faults = {}
    if bodies > given.bodies:
        came = f" where {given.bodies:,} came in" * (given.bodies > 1)
        faults["bodies"] = (
            f"It is {bodies:,} separate bodies{came}, and the loose ones would print in mid-air or "
            "fall away. Set solid.keep=largest, or tie them on with solid.struts=1.5mm.",
            bodies,
        )
    if cavities and needs.drain:
        what = counted(cavities, "sealed cavity", "sealed cavities")
        faults["cavities"] = (
            f"{what} would trap {process}, which needs a way out {needs.drain:g} mm wide. "
            f"{given.drains or 'Set solid.fill=true'}.",
            cavities,
        )
    if thin > _THIN_ALLOWED:
        fix = f"Scaled to {passing:g} mm wide it would pass"
        if not given.on_surface:
            fix += "; or add to it with solid.thicken"
        elif given.kept:
            fix = "Thicken those walls in your modeler, since scaling would change its fits"
        faults["thin"] = (
            f"{thin:.1%} of it is thinner than the {needs.wall:g} mm that {process} needs. {fix}.",
            thin,
        )
    hanging = downward[~on_bed]
    if given.kept:  # A fit's ceiling lies on its walls, or on the part below.
        hanging = hanging[given.kept(mesh.vertices[mesh.faces[hanging], :3].mean(axis=1)) < 0.5]
    if process == "filament" and mesh.sizes[hanging].sum() > _OVERHANG_ALLOWED * mesh.sizes.sum():
        faults["overhang"] = (
            f"{overhang:.0%} of it overhangs by more than 45 degrees. Print it with soluble "
            "supports, or choose solid.process=powder.",
            overhang,
        )
    elif process == "filament" and (span := _longest_ceiling(mesh, downward[~on_bed])):
        struts = "; or for a pierced shape, set solid.struts=1.6mm" * (not given.on_surface)
        faults["ceiling"] = (
            f"A ceiling {span[0]:.0f} mm long has nothing under it, {_where(span[1])}. "
            f"{given.supports}{struts}.",
            span[0],
        )
    if process == "filament" and contact < min(0.02 * size[0] * size[1], 100):
        faults["foot"] = (
            f"Only {figure(contact)} mm2 of it touches the bed. Use a brim, or flatten its base.",
            1 / (contact + 1),
        )
    resting = (
        _rest_on_something(mesh, islands) if given.bodies > 1 else np.zeros(len(islands), bool)
    )
    if resting.any():
        what = counted(int(resting.sum()), "island starts", "islands start")
        notes += (f"{what} just above another body, as in any part that is printed in place.",)
    faults |= _placed_faults(islands[~resting], necks, hollows, process, given)
    places = {"islands": islands, "necks": [neck.place for neck in necks], "hollows": hollows}
    return SolidReport(
        shape, size, len(mesh.faces), process, round(mesh.volume, 3), bodies, cavities, needs.wall,
        round(thin, 4), round(thinnest, 3), passing, round(overhang, 4), round(contact, 2),
        notes, (), len(islands), len(necks), len(hollows),
        {kind: np.round(each[:_MOST_PLACES], 2).tolist() for kind, each in places.items()},
    ), faults  # fmt: skip


def _rest_on_something(mesh: Mesh, islands: np.ndarray) -> np.ndarray:
    """Whether another body lies close under each. Supports there would lock the joint."""
    if not len(islands):
        return np.zeros(0, bool)
    near, found = Nearness(mesh), np.zeros(len(islands), bool)
    own = mesh.face_shells[near.closest(islands)[1]]
    for drop in np.linspace(0.2, _CLEARANCE, 4):
        away, faces, _ = near.closest(islands - (0, 0, drop))
        found |= (mesh.face_shells[faces] != own) & (away < 0.3) & (mesh.areas[faces, 2] > 0)
    return found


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


def _placed_faults(
    islands: np.ndarray, necks: list[Neck], hollows: np.ndarray, process: str, given: Given
) -> Faults:
    faults: Faults = {}
    if len(islands):
        struts = ", or tie them down with solid.struts=1.6mm" * (
            not given.kept and given.bodies < 2
        )
        faults["islands"] = (
            f"It needs supports: {counted(len(islands), 'island')} would start in mid-air, "
            f"{_where(islands)}. {given.supports}{struts}.",
            len(islands),
        )
    if necks:
        worst = necks[0]
        fix = "Thicken it in your modeler" if given.on_surface else "Add to it with solid.thicken"
        faults["necks"] = (
            f"{counted(len(necks), 'neck')} would break, "
            f"{_where(np.array([neck.place for neck in necks]))}. "
            f"{'It' if len(necks) == 1 else 'The first'} holds {figure(worst.load / 1000, 2)} "
            f"cm3, and is about {figure(worst.width, 2)} mm thick where it needs "
            f"{figure(worst.needs, 2)}. {fix}, or try another seed.",
            len(necks),
        )
    if len(hollows):
        fix = given.drains or ("Add one in your modeler" if given.kept else "Raise solid.width")
        faults["hollows"] = (
            f"{counted(len(hollows), 'hollow')} would not drain, {_where(hollows)}: {process} "
            f"needs a way out {PROCESSES[process].drain:g} mm wide. {fix}, or try another seed.",
            len(hollows),
        )
    return faults


def _where(places: np.ndarray) -> str:
    listed = " and ".join("({:.1f}, {:.1f}, {:.1f})".format(*place) for place in places[:3])
    return f"{'the worst ' * (len(places) > 3)}at x, y, z = {listed} mm"
