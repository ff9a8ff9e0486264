"""Fair curves round the on cells of a tile: its edge in pictures, drawings and solids."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from artkit.geometry.curves.corners import find_corners
from artkit.geometry.curves.fairing import Loops, cross, fair, unit
from artkit.geometry.curves.tracing import MARGIN, at_places, following, trace
from artkit.machine import in_parallel, require_memory

_SLACK = 0.96  # Cells that a curve may stray from the edge of the cells.
_ANGULAR_SLACK = 0.75
_VALUES_SLACK = 0.4  # From the zero level of smooth values.
_SPAN = 0.75  # In widths of the stripes round about.
_PROBES = 0.7 * 1.5 ** np.arange(11) + 0.013  # Cells along a normal, none on a cell's side.
_BATCH = 2**15  # Points.
_MIRRORED = 4  # Cells beyond an edge that does not wrap.


@dataclass(frozen=True, eq=False)
class Curves:
    """Closed rings of `points`, x + iy in cells, that reach a little past a tile of that `shape`. A
    point that stands twice is a corner. See `Edge` for their order."""

    shape: tuple[int, ...]
    points: np.ndarray
    ring_starts: np.ndarray
    polygon_starts: np.ndarray

    def ways(self) -> tuple[np.ndarray, np.ndarray]:
        """The step from each point to the next, and the direction of the curve at each."""
        loops = Loops.of(self.ring_starts)
        steps = self.points[loops.ahead] - self.points
        steps[np.abs(steps) < 1e-7] = 0
        back, lengths = steps[loops.behind], np.abs(steps) + 1e-3
        return steps, unit(unit(back) * lengths + unit(steps) * lengths[loops.behind])

    def refined(self, error: float) -> "Curves":
        """With more points wherever the chords would stray by over `error` from the curve."""
        steps, leaving = self.ways()
        arriving = leaving[following(self.ring_starts)]
        bulges = (np.abs(cross(steps, leaving)) + np.abs(cross(steps, arriving))) / 8
        counts = np.sqrt(bulges / error).astype(int) + 1
        totals = np.append(0, np.cumsum(counts))
        rows = np.repeat(np.arange(len(counts)), counts)
        t, step = (np.arange(len(rows)) - totals[rows]) / counts[rows], steps[rows]
        handles = np.abs(step) * ((1 - t) * leaving[rows] - t * arriving[rows])
        points = self.points[rows] + t * t * (3 - 2 * t) * step + t * (1 - t) * handles
        return Curves(self.shape, points, totals[self.ring_starts], self.polygon_starts)


def fair_curves(
    cells: np.ndarray,
    wraps: tuple[bool, ...],
    values: np.ndarray | None = None,
    stencil: np.ndarray | None = None,
    roughness: float = 0.0,
    angular: bool = False,
    stepped: bool = False,
) -> Curves:
    """Smooth `values` place the edge between the cells. A `stencil` is the share of each cell that
    may be on, whose outline the curves follow to within its `roughness`. An `angular` pattern has
    corners of its own. Values that are `stepped` come of another lattice, and still show it."""
    require_memory(36 * cells.size, "size", "Use a smaller size.")
    shape, margins = cells.shape, [(0, 0) if each else (_MIRRORED,) * 2 for each in wraps]
    if not all(wraps):
        cells = np.pad(cells, margins, "symmetric")
        values = None if values is None else np.pad(values, margins, "symmetric")
        stencil = None if stencil is None else np.pad(stencil, margins, "symmetric")
    edge, corner = trace(cells), complex(margins[1][0], margins[0][0])
    require_memory(120 * len(edge.rings), "size", "Use a smaller size.")

    def moved(bounds: tuple[int, int]) -> np.ndarray:
        starts = edge.starts[bounds[0] : bounds[1] + 1]
        part, loops = np.s_[starts[0] : starts[-1]], Loops.of(starts - starts[0])
        middles, inward, steps = edge.middles[part], edge.inward[part], edge.steps[part]
        offsets, noise = np.zeros_like(middles), np.full(len(steps), 0.42 * angular)
        sides = 0.5j * inward * (values is None)
        slack = np.full(len(steps), _ANGULAR_SLACK if angular else _SLACK)
        if values is not None:
            offsets, slack[:] = _between(values, 0, middles, inward), _VALUES_SLACK
            slack += 0.1 * stepped
        breaks = _on_a_border(middles - corner, steps, shape, wraps)
        if stencil is not None:
            cut = at_places(stencil, middles - inward / 2) <= 0.5
            offsets[cut] = _between(stencil, 0.5, middles[cut], inward[cut], 0.5)
            sides[cut], slack[cut], noise[cut] = 0, roughness, 0.15 if roughness < 0.3 else 0.42
            breaks |= _ends_of_runs(cut, loops, steps)
        if noise.any():
            corners, moves = find_corners(loops, steps + offsets[loops.ahead] - offsets, noise)
            free = loops.blurred(breaks * 1.0, 2) == 0
            breaks, offsets = breaks | (corners & free), offsets + moves * free
        # Where another edge is close, neither may go half of the way to it.
        gentle = loops.blurred(steps, 2)
        normals = 1j * unit(gentle + gentle[loops.behind])
        probes = _PROBES if values is None or stepped else _PROBES[:3]
        runs = [_runs(cells, middles, way * normals, probes) for way in (1, -1)]
        slack = np.minimum(slack, 0.32 * np.minimum(*runs) + 0.2 * np.abs(sides))
        spans = _SPAN * (loops.blurred(np.sqrt(runs[0] * runs[1]), 4) + 1)
        return fair(loops, steps, offsets, sides, spans, slack, breaks)

    marks = np.searchsorted(edge.starts, np.arange(0, edge.starts[-1] + _BATCH, _BATCH))
    bounds = np.unique(marks.clip(0, len(edge.starts) - 1)).tolist()
    moves = np.concatenate([*in_parallel(moved, pairwise(bounds)), [0]])
    # Far outside the tile, the rings go back to the lattice, where they close.
    x, y, (height, width) = edge.rings.real, edge.rings.imag, cells.shape
    outside = np.maximum(np.maximum(-x, x - width), np.maximum(-y, y - height))
    points = edge.rings + moves[edge.rows] * np.clip((MARGIN - 0.5 - outside) / 2, 0, 1) - corner
    return Curves(shape, points, edge.ring_starts, edge.polygon_starts)


def _between(
    values: np.ndarray, level: float, middles: np.ndarray, inward: np.ndarray, most: float = np.inf
) -> np.ndarray:
    """From the middle of two cells to where the values pass that level. For shares of a cell's
    area, counting a rise of at `most` a half places a sharp edge exactly."""
    on, off = (at_places(values, middles + way * inward / 2) - level for way in (1, -1))
    return np.asarray(
        inward * np.clip(-(on + off) / 2 / np.clip(on - off, 1e-30, most), -0.49, 0.49)
    )


def _runs(
    cells: np.ndarray, places: np.ndarray, ways: np.ndarray, probes: np.ndarray
) -> np.ndarray:
    """How far from each place the cells stay as they are at the first probe."""
    runs, rows = np.full(len(places), probes[-1]), np.arange(len(places))
    first = at_places(cells, places + probes[0] * ways)
    for probe in probes[1:-1]:
        same = at_places(cells, places[rows] + probe * ways[rows]) == first[rows]
        runs[rows[~same]], rows = probe, rows[same]
    return runs


def _on_a_border(
    middles: np.ndarray, steps: np.ndarray, shape: tuple[int, ...], wraps: tuple[bool, ...]
) -> np.ndarray:
    """The steps that leave a tile which does not wrap. The mirror makes a corner there."""
    breaks = np.zeros(len(steps), bool)
    for part, side, wrap in zip((np.imag, np.real), shape, wraps, strict=True):
        here, there = (np.abs(part(at) - side / 2) < side / 2 for at in (middles, middles + steps))
        breaks |= (here != there) & (not wrap)
    return breaks


def _ends_of_runs(marked: np.ndarray, loops: Loops, steps: np.ndarray) -> np.ndarray:
    """The steps into and out of each run of marked points, if the line turns there. A point or two
    make no run."""
    marked, gentle = loops.blurred(marked * 1.0, 3) > 0.55, unit(loops.blurred(steps, 3))
    ahead, behind = loops.ahead, loops.behind
    turn = gentle[ahead[ahead[ahead]]] * gentle[behind[behind[behind]]].conj()
    return np.asarray((marked != marked[ahead]) & (turn.real < 0.75))
