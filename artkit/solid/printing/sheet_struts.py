"""Struts in a pierced sheet. They are drawn into the pattern before it is cut, and blend into it
with fillets, so that they read as more of its own branches.

`inside` is always millimeters into the solid, at each node of the grid. Struts are pairs of
(x, y) in cells of the pattern.
"""

import numpy as np

from artkit.geometry.mesh import Mesh, components
from artkit.geometry.ties import distinct, symmetric_ties
from artkit.growth import Growth
from artkit.recipe.schema.processes import FLAT_CEILING, MOST_SPAN, PROCESSES
from artkit.solid.meshing.clip import clip
from artkit.solid.meshing.sheet_grid import CUT_MARGIN, SheetGrid
from artkit.solid.plan import Plan
from artkit.solid.printing.struts import ROUNDS, footings, struts_note

_FILLET = 2.2  # In thicknesses of a strut.
_CUTS_A_LAYER = 9  # Odd, so that the print check's own cuts are among them.


class _Sheet:
    """A sheet's grid, as places in the pattern."""

    def __init__(self, grid: SheetGrid, growth: Growth) -> None:
        self.grid, self._growth = grid, growth
        self.step = np.array([grid.x[1] - grid.x[0], grid.y[1] - grid.y[0]])
        self.first = np.array([grid.x[0], grid.y[0]])
        self.around = abs(self.step[0]) * len(grid.x) * grid.round
        self.extent = np.array([self.around or grid.x.max(), grid.y.max()])
        self.scale = np.broadcast_to(grid.scale, grid.front.shape[:2])[:, 0]

    def in_space(self, places: np.ndarray) -> np.ndarray:
        """Rolled up if the form is round, so that distances hold across its seam."""
        if not self.around:
            return places
        rim = self.around / (2 * np.pi) * np.exp(2j * np.pi * places[..., 0] / self.around)
        return np.stack([rim.real, rim.imag, places[..., 1]], axis=-1)

    def on_sheet(self, ends: np.ndarray) -> np.ndarray:
        if not self.around:
            return ends
        turns = np.unwrap(np.arctan2(ends[..., 1], ends[..., 0]), axis=-1)
        return np.stack([turns * self.around / (2 * np.pi), ends[..., 2]], axis=-1)

    def images(self, ends: np.ndarray) -> np.ndarray:
        return self._growth.images(ends, self.extent)

    def value(self, inside: np.ndarray, places: np.ndarray) -> np.ndarray:
        """At the nearest node; far outside, off the sheet."""
        column, row = np.moveaxis(np.rint((places - self.first) / self.step).astype(int), -1, 0)
        rows, columns = inside.shape
        column = column % columns if self.around else column
        off = (row < 0) | (row >= rows) | (column < 0) | (column >= columns)
        return np.where(off, -np.inf, inside[row % rows, column % columns])


def _pieces(inside: np.ndarray, grid: SheetGrid) -> np.ndarray:
    """A label for each solid node, shared as the cut mesh will share them; -1 for the rest."""
    solid = inside.ravel() > 0
    tails, heads = Mesh(grid.front, grid.faces).edges()
    both = solid[tails] & solid[heads]
    return np.where(solid, components(len(solid), tails[both], heads[both]), -1)


def piece_count(inside: np.ndarray, grid: SheetGrid) -> int:
    return len(np.unique(_pieces(inside, grid)[inside.ravel() > 0]))


def with_struts(
    inside: np.ndarray, grid: SheetGrid, growth: Growth, plan: Plan
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Islands come first, since their struts tie most loose pieces on as well. Unless their
    thickness is given, struts are in proportion to the pattern."""
    sheet, layer = _Sheet(grid, growth), PROCESSES[plan.process].layer * grid.round
    stout = round(float(np.clip(growth.feature * sheet.scale.mean() / 4, plan.struts, 6)), 1)
    thickness = plan.keys.struts or stout
    loose, islands, propped = max(piece_count(inside, grid) - 1, 0), 0, 0
    for _ in range(2 * ROUNDS):
        struts = np.empty((0, 2, 2))
        if layer:
            outlines = _Outlines(inside, sheet)
            tips = outlines.low_points(layer)
            islands += len(tips)
            if not len(tips) and plan.process == "filament":
                tips = outlines.long_ceilings()
                propped += len(tips)
            struts = _struts_under(tips, outlines.floors(), inside, sheet)
        if not len(struts) and loose:
            struts = _between_pieces(inside, sheet)
        if not len(struts):
            break
        inside = _blended(inside, struts, sheet, thickness)
    return inside, struts_note(loose, islands, thickness, propped)


def _between_pieces(inside: np.ndarray, sheet: _Sheet) -> np.ndarray:
    grid, solid = sheet.grid, inside > 0
    deep = np.logical_and.reduce([np.roll(solid, by, axis) for by in (1, -1) for axis in (0, 1)])
    deep[[0, -1]] = deep[:, [0, -1]] = False
    row, column = np.nonzero(solid & ~deep)
    points = sheet.in_space(np.column_stack([grid.x[column], grid.y[row]]))
    pieces = _pieces(inside, grid).reshape(inside.shape)[row, column]
    ties = symmetric_ties(
        points,
        np.unique(pieces, return_inverse=True)[1],
        lambda ends: sheet.in_space(sheet.images(sheet.on_sheet(ends))),
        1.2 * float(np.abs(sheet.step).max()),
    )
    return sheet.on_sheet(ties)


class _Outlines:
    """The openings' edges just as they will be cut, with the solid on their left."""

    def __init__(self, inside: np.ndarray, sheet: _Sheet) -> None:
        grid, solid = sheet.grid, (inside.ravel() > 0)[sheet.grid.faces]
        places = sheet.in_space(np.stack(np.broadcast_arrays(grid.x, grid.y[:, None]), axis=-1))
        nodes = np.concatenate([grid.front, places], axis=-1).reshape(-1, 6)
        mixed = (solid[:, 0] != solid[:, 1]) | (solid[:, 0] != solid[:, 2])
        kept, first = clip(Mesh(nodes, grid.faces[mixed]), inside.ravel(), CUT_MARGIN)
        edges, points = kept.border(), kept.vertices[first:]
        self._edges, self._points = edges[(edges >= first).all(axis=1)] - first, points[:, :3]
        self._places = sheet.on_sheet(points[:, None, 3:])[:, 0]
        ways = np.diff(sheet.on_sheet(points[self._edges][..., 3:]), axis=1)[:, 0]
        self._onward = ways[:, 0] * np.sign(sheet.step[0])  # Positive along a ceiling.
        self._flatness = self._onward / np.maximum(np.hypot(*ways.T), 1e-12)

    def floors(self) -> np.ndarray:
        return np.asarray(self._places[self._edges[self._flatness < -0.3, 0]])

    def low_points(self, layer: float) -> np.ndarray:
        """Where a ceiling dips, however the layers fall: each dip would start as an island."""
        (tails, heads), z = self._edges.T, self._points[:, 2]
        level = np.ceil(z * _CUTS_A_LAYER / layer - 0.5)
        even = level[tails] == level[heads]
        stretch = components(len(z), tails[even], heads[even])
        low = np.bincount(stretch[self._edges].ravel(), np.repeat(self._onward, 2), len(z)) > 0
        low[stretch[np.where(level[tails] > level[heads], tails, heads)[~even]]] = False
        low[stretch[z < layer / 2]] = False
        tips = np.flatnonzero(low[stretch])
        tips = tips[np.argsort(z[tips], kind="stable")]
        return np.asarray(self._places[tips[np.unique(stretch[tips], return_index=True)[1]]])

    def long_ceilings(self) -> np.ndarray:
        """The middle of each ceiling that is too long and flat for filament to bridge."""
        edges = self._edges[self._flatness > FLAT_CEILING - 0.02]
        stretch = components(len(self._points), *edges.T)
        lengths = np.linalg.norm(np.diff(self._points[edges], axis=1)[:, 0], axis=1)
        middles = []
        for long in np.flatnonzero(np.bincount(stretch[edges[:, 0]], lengths) > 0.8 * MOST_SPAN):
            own = np.flatnonzero(stretch == long)
            away = np.linalg.norm(self._points[own] - self._points[own].mean(axis=0), axis=1)
            middles.append(own[away.argmin()])
        return np.asarray(self._places[np.array(middles, int)])


def _struts_under(
    tips: np.ndarray, floors: np.ndarray, inside: np.ndarray, sheet: _Sheet
) -> np.ndarray:
    def from_tip(places: np.ndarray, tip: np.ndarray) -> np.ndarray:
        offsets = places - tip
        offsets[:, 0] = (offsets[:, 0] + sheet.around / 2) % sheet.around - sheet.around / 2
        return np.asarray(offsets)

    struts = np.empty((0, 2, 2))
    for tip in tips:
        if (np.abs(from_tip(struts[:, 0], tip) / sheet.step).max(axis=1) < 2).any():
            continue  # An image of an earlier strut holds it already.
        offsets = from_tip(floors, tip)
        best, to_the_bed = (
            next(iter(footings(offsets)), None),
            np.array([0, sheet.extent[1] - tip[1]]),
        )
        grounded = best is None or to_the_bed[1] < offsets[best, 1]
        ends = np.array([tip, tip + (to_the_bed if grounded else offsets[best])])
        copies = sheet.images(ends)
        landed = sheet.value(inside, copies) > -1.5 * sheet.grid.spacing
        landed[:, 1] |= np.abs(copies[:, 1, 1] - sheet.extent[1]) < 1e-6
        struts = np.concatenate([struts, ends[None], copies[landed.all(axis=1)]])
    return distinct(struts, 0.01)


def _blended(inside: np.ndarray, struts: np.ndarray, sheet: _Sheet, thickness: float) -> np.ndarray:
    rows, columns = inside.shape
    fillet, drawn = _FILLET * thickness, np.full(inside.shape, -np.inf)
    for ends in struts:
        nodes = (ends - sheet.first) / sheet.step
        scale = sheet.scale[int(nodes[:, 1].mean().clip(0, rows - 1))]
        pad = (thickness + 3 * fillet) / scale / np.abs(sheet.step) + 2
        (left, bottom), (right, top) = nodes.min(axis=0) - pad, nodes.max(axis=0) + pad
        row = np.arange(max(int(bottom), 0), min(int(top) + 1, rows))[:, None]
        column = np.arange(int(left), int(right) + 1)
        column = column[:columns] if sheet.around else column[(column >= 0) & (column < columns)]
        x, y = (column - nodes[0, 0]) * sheet.step[0], (row - nodes[0, 1]) * sheet.step[1]
        across, down = ends[1] - ends[0]
        along = np.clip((x * across + y * down) / max(across**2 + down**2, 1e-12), 0, 1)
        away = np.hypot(x - along * across, y - along * down) * sheet.scale[row]
        window = row, column % columns
        drawn[window] = np.maximum(drawn[window], max(thickness / 2, sheet.grid.spacing) - away)
    closeness = np.maximum(fillet - np.abs(inside - drawn), 0)
    blended = np.maximum(inside, drawn) + closeness**2 / (4 * fillet)
    # A strut close beside another, or beside an edge, leaves a pinhole between them.
    holes = _pieces(-blended, sheet.grid).reshape(inside.shape)
    real = np.unique(holes[(blended < -thickness / 4) | (blended == inside)])
    return np.where((holes >= 0) & ~np.isin(holes, real), 1e-3 - blended, blended)
