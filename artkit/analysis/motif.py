"""What a tile shows: spots, stripes, a labyrinth or holes; and at what wavelength."""

import numpy as np

from artkit.analysis.pieces import find_pieces
from artkit.analysis.waves import measure

MOTIFS = ("all-off", "spots", "stripes", "labyrinth", "holes", "all-on")
_ALIGNED = 0.5


def describe(cells: np.ndarray, wraps: tuple[bool, ...]) -> tuple[str, float | None]:
    if cells.all() or not cells.any():
        return "all-on" if cells.any() else "all-off", None
    waves = measure(cells)
    on, off = (find_pieces(phase, wraps) for phase in (cells, ~cells))
    # Where nothing wraps, the ground is one round piece too; but it holds the whole phase.
    spots, holes = (
        each.share(each.blobs & (each.sizes < cells.size / 2 if not all(wraps) else True))
        for each in (on, off)
    )
    if max(spots, holes) > 0.5 and spots != holes:
        return "spots" if spots > holes else "holes", waves.wavelength
    return "stripes" if waves.alignment > _ALIGNED else "labyrinth", waves.wavelength
