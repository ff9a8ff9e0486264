"""The finishes. Each makes a solid in a band round the surface, and joins it to the object or cuts
it out. So whatever has no pattern stays exactly as it was."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from manifold3d import Manifold

from artkit.errors import ArtkitError, counted
from artkit.geometry.booleans import from_manifold
from artkit.geometry.mesh import Mesh
from artkit.models.growth import Growth
from artkit.models.surface.cells import Cells
from artkit.recipe.schema.solid import fitter_hole
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan
from artkit.solid.printing.processes import PROCESSES
from artkit.solid.skin.band import Band
from artkit.solid.skin.openings import bridged
from artkit.solid.skin.outline import Outline, Reading, soft_least

_ROOT = 1.7  # Steps of the grid by which a band's solid passes through the surface.
_GAP = 1.5  # Millimeters: the narrowest hollow worth making.


@dataclass(frozen=True, eq=False)
class _Work:
    cells: Cells
    on: np.ndarray
    plan: Plan

    @cached_property
    def band(self) -> Band:
        return Band(self.cells)

    @property
    def root(self) -> float:
        return _ROOT * self.band.step

    def thickness(self, most: float) -> np.ndarray:
        """Of the object under each cell, up to `most`. Less is found beside a sharp edge."""
        below = self.cells.places - most / 2 * self.cells.normals
        return np.asarray(np.maximum(most / 2 - self.band.locate(below)[0], 0))

    def relief(self, outline: Outline, way: int) -> Manifold:
        """Ridges that stand out of the surface; or with a `way` of -1, into it."""
        step, depth = self.band.step, self.plan.depth

        def lean(at: Reading) -> np.ndarray:
            """Under an overhang, a side that leaned less would start in mid-air."""
            droop = at.droop * bool(PROCESSES[self.plan.process].layer)
            return np.asarray(np.tan(np.arcsin(np.minimum(droop, 0.75)) * 1.1 + 0.14))

        def rounded(heights: np.ndarray, at: Reading) -> np.ndarray:
            half = 0.46 * at.feature
            rest = np.clip(1 - at.inside / half, 0, 1.3)
            peak = soft_least(at.depth, half / 2 / lean(at), 0.1 * depth)
            top = peak * (1 - rest**2) + np.minimum(at.inside + 0.3 * half, 0) * 2
            return np.asarray((top - way * heights) / np.hypot(1, 2 * peak * rest / half))

        def crisp(heights: np.ndarray, at: Reading) -> np.ndarray:
            slant = lean(at)
            side = (at.inside - slant * (way * heights - at.depth / 4)) / np.hypot(1, slant)
            return soft_least(side, at.depth - way * heights, min(2.2 * step, depth))

        low, high = sorted((-way * self.root, way * (depth + step)))
        return self.band.solid(
            outline, crisp if self.plan.keys.edges == "crisp" else rounded, low, high
        )

    def draft(self, outline: Outline, *parts: Manifold, notes: tuple[str, ...] = ()) -> Draft:
        def paint(points: np.ndarray) -> np.ndarray:
            if self.plan.name == "paint":
                inside = outline.at(points, np.zeros_like(points)).inside
            else:
                inside = outline.at(*self.band.locate(points)[1:]).inside
            return np.asarray(np.clip(0.5 + inside / self.cells.pitch, 0, 1))

        if self.plan.name != "paint":  # Cuts leave slivers, which 32-bit floats cannot hold apart.
            parts = tuple(part.simplify(self.band.step / 150) for part in parts)
        meshes = tuple(_without_specks(from_manifold(part), self.band.step) for part in parts)
        return Draft(meshes, self.cells.mesh, self.cells.notes + notes, paint)


def _without_specks(mesh: Mesh, step: float) -> Mesh:
    """Where a cut grazes the surface it leaves crumbs and bubbles, far too small to print."""
    if not len(mesh.faces):
        return mesh
    volumes = np.abs(mesh.shell_volumes)
    return mesh.select((volumes >= min(8 * step**3, volumes.max()))[mesh.face_shells])


def _emboss(work: _Work) -> Draft:
    cells = work.cells
    outline = Outline(cells, work.on, work.plan.depth * cells.shares, 0.2)
    ridges = work.relief(outline, 1)
    if not ridges.is_empty() and ridges.bounding_box()[2] < 0 and cells.clear.min() <= 0:
        ridges = ridges.trim_by_plane((0, 0, 1), cells.pitch / 8)
    if work.plan.keys.two_color:
        draft = work.draft(outline, ridges - cells.solid, cells.solid)
        return replace(draft, outer=from_manifold(cells.solid + ridges))
    return work.draft(outline, cells.solid + ridges)


def _engrave(work: _Work) -> Draft:
    """Grooves from both sides of a wall still leave enough of it to print."""
    depth, wall = work.plan.depth, 1.2 * PROCESSES[work.plan.process].wall
    room = np.clip((work.thickness(2 * depth + wall) - wall) / 2, 0, depth)
    outline = Outline(work.cells, work.on & (room > 0.1 * depth), room * work.cells.shares, 0.2)
    return work.draft(outline, work.cells.solid - work.relief(outline, -1))


def _inlay(work: _Work) -> Draft:
    outline, depth = Outline(work.cells, work.on, work.cells.shares, 0), work.plan.depth

    def field(heights: np.ndarray, at: Reading) -> np.ndarray:
        return soft_least(at.inside, depth + heights, work.band.step)

    inset = work.band.solid(outline, field, -depth - work.band.step, work.root)
    return work.draft(outline, *work.cells.solid.split(inset))


def _paint(work: _Work) -> Draft:
    outline = Outline(work.cells, work.on, work.cells.shares, 0)
    return work.draft(outline, work.cells.solid.refine_to_length(1.6 * work.cells.pitch))


def _pierce(work: _Work) -> Draft:
    cells, wall, step = work.cells, work.plan.thickness, work.band.step
    roomy = work.thickness(2 * wall + _GAP) > 2 * wall + 0.7 * _GAP
    holes = work.on
    if work.plan.keys.phase is None and cells.areas[holes].sum() > 0.53 * cells.areas.sum():
        holes = ~holes
    holes = bridged(cells, holes & roomy & (cells.clear > 0.3 * cells.features))
    outline = Outline(cells, holes, cells.shares, 0.3)
    if not (outline.at(cells.places, cells.normals).inside > 0).any():
        raise ArtkitError(
            f"solid.finish: the object is nowhere thick enough to hollow out behind a wall of "
            f"{wall:g} mm. Lower solid.thickness, raise solid.width, or use engrave."
        )

    def field(heights: np.ndarray, at: Reading) -> np.ndarray:
        # An opening flares toward the surface, and meets it at a slope, which keeps its rim clean.
        lip = np.minimum(0.4 * wall, 0.25 * at.feature)
        flare = np.maximum(1 + heights / lip, 0)
        flare = lip * np.where(flare < 1, flare**2 / 2, flare - 0.5) - 0.3 * lip
        deepest = 0.3 * at.feature  # Nothing flares where no opening is near.
        side = -at.inside - flare * np.clip(2 + at.inside / deepest * 1.3, 0, 1)
        return soft_least(side, wall + heights, 1.6 * lip)

    shell = cells.solid ^ work.band.solid(outline, field, -wall - step, work.root)
    if across := fitter_hole(work.plan.keys.fitter):
        shell -= _foot_hole(cells.mesh, across, wall)
    draft = work.draft(outline, shell)
    mesh, notes = _in_one_piece(draft.parts[0], cells.mesh)
    solid_share = cells.areas[~roomy & (cells.clear > 0)].sum() / cells.areas.sum()
    if solid_share > 0.02:
        notes += (f"{solid_share:.0%} of the surface is too thin to pierce, and stays solid.",)
    return replace(draft, parts=(mesh,), outer=None, notes=draft.notes + notes)


def _foot_hole(mesh: Mesh, across: float, wall: float) -> Manifold:
    foot = mesh.vertices[mesh.vertices[:, 2] < 0.1, :2]
    if across > (room := np.ptp(foot, axis=0).min() - 2 * wall):
        raise ArtkitError(
            f"solid.fitter: a hole of {across:g} mm does not fit in the foot, which has room for "
            f"{max(room, 0):.0f} mm. Make it smaller, or raise solid.width."
        )
    middle = (foot.min(axis=0) + foot.max(axis=0)) / 2
    return Manifold.cylinder(1.3 * wall + 1, across / 2, quality=96).translate((*middle, -1))


def _in_one_piece(mesh: Mesh, whole: Mesh) -> tuple[Mesh, tuple[str, ...]]:
    """Fill the hollows that no opening reaches, and drop what the openings have cut loose."""
    volumes = mesh.shell_volumes
    kept = np.zeros(len(volumes), bool)
    kept[np.argsort(-volumes)[: np.count_nonzero(whole.shell_volumes > 0)]] = True
    loose = int(np.count_nonzero(~kept & (volumes > 0)))
    notes = (f"Dropped {counted(loose, 'piece')} that the openings cut loose.",) * bool(loose)
    return mesh.select((kept & (volumes > 0))[mesh.face_shells]), notes


_FINISHES: dict[str, Callable[[_Work], Draft]] = {
    "emboss": _emboss,
    "engrave": _engrave,
    "pierce": _pierce,
    "inlay": _inlay,
    "paint": _paint,
}


def build(growth: Growth, plan: Plan) -> Draft:
    assert growth.surface is not None
    on = ~growth.cells if plan.keys.phase == "off" else growth.cells
    if plan.depth > (most := 4 * float(growth.surface.features.min())):
        raise ArtkitError(
            f"solid.depth: it is too deep for features so fine. Use {most:g}mm or less."
        )
    return _FINISHES[plan.name](_Work(growth.surface, on, plan))
