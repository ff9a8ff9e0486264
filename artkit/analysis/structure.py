"""Sort a volume into the seven classes of Skrodzki, Reitebuch and Zimmermann (2020).

One phase is the figure and the other its ground. The figure's pieces vote by their size: blobs
for spheres, pieces that wind one way for pipes, and sheets for areas. A network could be pipes or
folded sheets, which only its curvature tells apart. There is no threshold of volume.
"""

from dataclasses import dataclass
from math import pi

import numpy as np

from artkit.analysis.minkowski import measure_surface
from artkit.analysis.pieces import ROUND, find_pieces

CLASSES = ("uc-all", "dc-spheres", "dc-pipes", "areas", "uc-pipes", "uc-spheres", "dc-all")
# The sum of the squared principal curvatures, times the squared half thickness, is 0 for sheets,
# 1/4 for straight pipes, and more where pipes branch. This lies halfway.
_CURVED = 0.125
_PURE = 0.8  # The winner's share of the vote, under which the volume is mixed.
_LEVEL = 0.05  # A convexity under this hardly says which phase is the figure.


@dataclass(frozen=True)
class Evidence:
    """Why a volume got its class. Lengths are in cells; the manual explains each figure."""

    share: float
    area: float = 0.0
    on_pieces: int = 0
    off_pieces: int = 0
    on_rank: int = 0
    off_rank: int = 0
    euler: float = 0.0
    convexity: float = 0.0
    curvedness: float = 0.0
    spheres: float = 0.0
    pipes: float = 0.0
    areas: float = 0.0
    mixed: bool = False
    borderline: bool = False


def classify(cells: np.ndarray) -> tuple[str, Evidence]:
    count = int(np.count_nonzero(cells))
    if not count:
        return "uc-all", Evidence(0.0, off_pieces=1, off_rank=3)
    if count == cells.size:
        return "dc-all", Evidence(1.0, on_pieces=1, on_rank=3)
    on, off = (find_pieces(phase, (True,) * 3) for phase in (cells, ~cells))
    surface = measure_surface(cells)

    # The figure winds less than its ground; failing that, it is the convex one.
    by_rank = abs(on.mean_rank - off.mean_rank) >= 0.5
    lean = off.mean_rank - on.mean_rank if by_rank else surface.bend or cells.size - 2 * count
    figure, ground = (on, off) if lean > 0 else (off, on)
    half_thickness = min(count, cells.size - count) / surface.area  # Of the thinner phase.
    convexity = surface.bend / surface.area * half_thickness
    gauss = 4 * pi * surface.euler / surface.area * half_thickness**2
    curvedness = max(4 * convexity**2 - 2 * gauss, 0)

    sheets = (figure.ranks == 2) & (ground.main_rank <= 2)
    networks = figure.share((figure.ranks >= 2) & ~sheets)
    lumps = figure.share((figure.ranks == 0) & ~figure.blobs)  # Worms, rings, or hollow balls.
    votes = {
        "spheres": figure.share(figure.blobs),
        "pipes": figure.share(figure.ranks == 1),
        "areas": figure.share(sheets),
    }
    votes["pipes" if curvedness >= _CURVED else "areas"] += networks
    votes["pipes" if curvedness >= _CURVED else "spheres"] += lumps
    if not lean:  # The phases cannot be told apart, so neither can be the figure.
        votes = {"spheres": 0.0, "pipes": 0.0, "areas": 1.0}
    kind = max(votes, key=lambda name: votes[name])
    nearly_round = (figure.ranks == 0) & (np.abs(figure.roundness - ROUND[3]) < 0.04)
    doubts = (
        votes[kind] - figure.share(nearly_round) < 0.6,
        lumps > 0.4 and curvedness < _CURVED,
        networks + lumps > 0.4 and 2 / 3 < curvedness / _CURVED < 3 / 2,
        not by_rank and abs(convexity) < _LEVEL and (kind != "areas" or curvedness >= _CURVED),
    )
    evidence = Evidence(
        round(count / cells.size, 6), round(surface.area, 1), len(on.sizes), len(off.sizes),
        on.main_rank, off.main_rank, surface.euler, round(convexity, 4), round(curvedness, 4),
        round(votes["spheres"], 3), round(votes["pipes"], 3), round(votes["areas"], 3),
        mixed=votes[kind] < _PURE, borderline=any(doubts),
    )  # fmt: skip
    return kind if kind == "areas" else f"{'dc' if lean > 0 else 'uc'}-{kind}", evidence
