"""What every finish starts from, and how each ends."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from manifold3d import Manifold

from artkit.domains.surface.cells import Cells
from artkit.geometry.booleans import from_manifold
from artkit.geometry.merging import without_short_edges
from artkit.geometry.mesh import Mesh, dot
from artkit.recipe.schema.processes import PROCESSES
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan
from artkit.solid.skin.band import Band
from artkit.solid.skin.bare import Ground, room_beside
from artkit.solid.skin.outline import Outline, pattern_inside, short_of_plain

if TYPE_CHECKING:
    from artkit.domains.surface.marks import Stamp
    from artkit.solid.skin.letters import Letters

_SLACK = 0.01  # Millimeters: the most that tidying may move a surface.
_LITTLE = 0.1  # Of the surface that could have had a pattern.
_FAINT = 0.04


@dataclass(eq=False)
class Work:
    """One job of finishing a surface: what emboss, engrave, pierce and inlay all need and share.

    `on` marks the cells that are raised, sunk or cut. For an engraving, `lines` has each cell's
    distance inside a line. `letters` and `warnings` gather the words that the finish has made.
    """

    ground: Ground
    on: np.ndarray
    plan: Plan
    lines: np.ndarray | None = None
    letters: list["Letters"] = field(default_factory=list)
    warnings: tuple[str, ...] = ()

    @property
    def cells(self) -> Cells:
        return self.ground.cells

    @cached_property
    def band(self) -> Band:
        return Band(self.cells)

    def inside(self, margin: float) -> np.ndarray:
        """How far each cell lies inside the pattern, which ends `margin` features short of the
        plain parts."""
        if self.lines is None:
            return pattern_inside(self.cells, self.on, margin)
        return short_of_plain(self.cells, self.lines, margin)

    def room(self, height: float, lip: float = 0) -> np.ndarray:
        """How far from each cell a relief of that `height` may spread, and still leave a `lip`
        round every fit."""
        if not (fits := self.ground.fits):
            return np.full(len(self.on), np.inf)
        away = room_beside(self.cells, *fits.keep_off(height), lip)
        return np.asarray(away - 0.7 * fits.samples.pitch - lip)

    @property
    def stamps(self) -> list["Stamp"]:
        return self.cells.marks.stamps if self.cells.marks else []

    def beside_stamps(self, room: np.ndarray) -> np.ndarray:
        """The part of some `room` that words and logos leave to the pattern."""
        room = room.copy()
        for stamp in self.stamps:
            rows = stamp.rows[~stamp.hidden]
            own = stamp.room[~stamp.hidden] + 0.25 * self.cells.features[rows]
            if stamp.is_plain:  # Only openings must keep off, to leave it a window.
                own = (
                    own - 1.7 * self.cells.features[rows] if self.plan.name == "pierce" else np.inf
                )
            room[rows] = np.minimum(room[rows], own)
        return room

    def lettering(self, barred: np.ndarray, where: str = "a fit") -> list["Letters"]:
        """Its words and logos, without what lies on the `barred` cells."""
        for stamp in self.stamps:
            from artkit.solid.skin.letters import Letters

            if stamp.is_plain and self.plan.name == "pierce":
                window = stamp.shape.buffer(0.7 * float(np.median(self.cells.features[stamp.rows])))
                stamp = replace(stamp, shape=window - stamp.shape, is_plain=False)
            letters, lost = Letters.of(stamp, self.cells, barred | self.ground.others)
            self.letters.append(letters)
            if lost > 0.01:
                self.warnings += (
                    f"{stamp.key}: {lost:.0%} of it lies on {where}, and is left out. Move it, or "
                    "make it narrower.",
                )
        return self.letters

    @property
    def leans(self) -> bool:
        return bool(PROCESSES[self.plan.process].layer)

    def draft(
        self, outline: Outline, room: np.ndarray, *parts: Manifold, notes: tuple[str, ...] = ()
    ) -> Draft:
        cells, own = self.cells, self.cells.sites.own

        def paint(points: np.ndarray) -> np.ndarray:
            _, feet, normals = self.band.locate(points)
            shares = np.clip(0.5 + outline.at(feet, normals).inside / cells.pitch, 0, 1)
            for each in self.letters:
                shares[each.covers(feet, normals)] = not each.stamp.is_plain
            return np.asarray(shares)

        # Cuts leave edges so short that 32-bit floats cannot hold their ends apart.
        least = min(self.band.step / 150, _SLACK) * (self.plan.name != "paint")
        if least and (self.letters or self._has_long_faces):
            parts = tuple(part.simplify(least) for part in parts)  # They leave slivers as well.
        meshes = tuple(
            self._without_specks(without_short_edges(from_manifold(part), least)) for part in parts
        )
        warnings, could = self.ground.warnings + self.warnings, cells.areas * (cells.clear > 0)
        if could[room > 0.3 * cells.features].sum() < _LITTLE * could.sum():
            warnings += (
                "What must stay plain leaves little room for a pattern. Use a smaller feature; or "
                "lower plain.fits, if look.fits=true shows any that have no job to do.",
            )
        elif self.plan.name in ("engrave", "pierce") and self._shown(outline, room) < _FAINT:
            warnings += (
                f"Little of the pattern shows, since its walls are too thin to {self.plan.name}. "
                "Use solid.finish=emboss.",
            )
        notes, fits = own.notes + self.ground.notes + notes, self.ground.fits
        return Draft(meshes, cells.mesh, notes, paint, own=own, fits=fits, warnings=warnings)

    @property
    def _has_long_faces(self) -> bool:
        mesh = self.cells.mesh
        a, b, c = mesh.vertices.take(mesh.faces.T, axis=0)
        is_long = np.maximum(dot(a - b, a - b), dot(a - c, a - c)) > (12 * self.band.step) ** 2
        return bool(
            mesh.sizes[is_long & (a[:, 2] + b[:, 2] + c[:, 2] > 0)].sum() > 0.02 * mesh.sizes.sum()
        )

    def _shown(self, outline: Outline, room: np.ndarray) -> float:
        """The share of the surface with room for a pattern that lies inside the outline."""
        cells = self.cells
        rows = np.flatnonzero(np.minimum(room, cells.clear) > 0.3 * cells.features)[::7]
        inside = outline.at(cells.places[rows], cells.normals[rows]).inside
        return float((inside > 0).mean()) if len(rows) else float(bool(self.letters))

    def _without_specks(self, mesh: Mesh) -> Mesh:
        """Where a cut grazes the surface it leaves crumbs and bubbles, far too small to print.
        Whatever came in that small stays."""
        if not len(mesh.faces):
            return mesh
        volumes, plain = np.abs(mesh.shell_volumes), self.cells.mesh
        kept = volumes >= min(8 * self.band.step**3, volumes.max())
        if len(small := np.flatnonzero(np.abs(plain.shell_volumes) < 16 * self.band.step**3)):
            boxes, came = np.hstack(mesh.shell_boxes()), np.hstack(plain.shell_boxes())[small]
            for shell in np.flatnonzero(~kept):
                ratios = mesh.shell_volumes[shell] / plain.shell_volumes[small]
                in_place = np.abs(came - boxes[shell]).max(axis=1) < self.plan.depth + _SLACK
                kept[shell] = (in_place & (ratios > 0.4)).any()
        return mesh.select_shells(kept)
