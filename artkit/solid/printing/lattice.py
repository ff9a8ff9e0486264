"""A solid as runs on an even lattice of lines, for questions about its thickness."""

from dataclasses import dataclass

import numpy as np

from artkit.geometry.mesh import Mesh
from artkit.geometry.slicing import Runs, slice_mesh

_MOST_LINES = 800  # Along a side.


@dataclass(frozen=True, eq=False)
class Lattice:
    """Line `layer * rows + row` runs along x from `origin + pitch * (0, row, layer)`.

    The last row of each layer is empty, so that it parts the layer from the next.
    """

    runs: Runs
    rows: int
    pitch: float
    origin: np.ndarray

    def halved(self) -> "Lattice":
        """Every second line, both ways."""
        layer, row = np.divmod(self.runs.lines, self.rows)
        kept, rows = (layer % 2 == 0) & (row % 2 == 0), self.rows // 2 + 2
        moves = layer // 2 * rows + row // 2 - self.runs.lines
        return Lattice(self.runs.shifted(moves).select(kept), rows, 2 * self.pitch, self.origin)

    def places(self, points: np.ndarray) -> np.ndarray:
        """Where points fall among the runs, each taken to the line nearest to it."""
        x, y, z = (points - self.origin).T
        row = np.rint(y / self.pitch).clip(-1, self.rows - 1)
        return np.asarray((np.rint(z / self.pitch) * self.rows + row) * self.runs.length + x)


def lattice_of(mesh: Mesh, pitch: float) -> Lattice:
    """On a large object the lines are further apart than `pitch`."""
    slices = slice_mesh(mesh, max(pitch, float(np.ptp(mesh.bounds, axis=0).max()) / _MOST_LINES))
    runs, _, rows = slices.even_runs(slices.height)
    origin = slices.corner + np.array([-slices.size[0], slices.height, slices.height]) / 2
    return Lattice(runs, rows, slices.height, origin)
