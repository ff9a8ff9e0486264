"""The finishes. Each makes a solid in a band round the surface, and joins it to the object or cuts
it out. So whatever has no pattern stays exactly as it was."""

from collections.abc import Callable

import numpy as np

from artkit.errors import ArtkitError
from artkit.geometry.booleans import to_manifold
from artkit.growth import Growth
from artkit.solid.draft import Draft
from artkit.solid.plan import Plan
from artkit.solid.skin.bare import ground_of
from artkit.solid.skin.outline import Outline, Reading, soft_least
from artkit.solid.skin.pierce import pierce
from artkit.solid.skin.relief import emboss, engrave
from artkit.solid.skin.work import Work

_LIP = 0.4  # Millimeters of the first color round a fit: one line of filament.


def flush(work: Work) -> tuple[Outline, np.ndarray]:
    cells, room = work.cells, work.room(0, _LIP)
    free = work.beside_stamps(room)
    work.lettering(room <= 0)
    return Outline(cells, work.inside(0), cells.shares, free), room


def _inlay(work: Work) -> Draft:
    (outline, room), depth, band = flush(work), work.plan.depth, work.band

    def field(heights: np.ndarray, at: Reading) -> np.ndarray:
        return soft_least(at.inside, depth + heights, band.step)

    inset = to_manifold(band.solid(outline, field, -depth - band.step, band.root))
    for each in work.letters:
        deep = each.walls(2 * depth) / 2 if len(each.under) else depth
        if each.stamp.is_plain:
            inset -= each.prism(-deep - 0.1, band.root + 0.2, False)
        else:
            inset += each.prism(-deep, band.root, False)
    return work.draft(outline, room, *work.cells.solid.split(inset))


def _paint(work: Work) -> Draft:
    return work.draft(*flush(work), work.cells.solid.refine_to_length(1.6 * work.cells.pitch))


_FINISHES: dict[str, Callable[[Work], Draft]] = {
    "emboss": emboss,
    "engrave": engrave,
    "pierce": pierce,
    "inlay": _inlay,
    "paint": _paint,
}


def build(growth: Growth, plan: Plan) -> Draft:
    return _FINISHES[plan.name](work_for(growth, plan))


def work_for(growth: Growth, plan: Plan) -> Work:
    assert growth.surface is not None
    on = ~growth.cells if plan.keys.phase == "off" else growth.cells
    for stamp in growth.surface.marks.stamps if growth.surface.marks else ():
        if stamp.is_plain:  # The pattern runs on over it, and is then cut back to its outline.
            on = on.copy()
            on[stamp.rows[(stamp.held != 0) & ~stamp.hidden]] = True
    if plan.depth > (most := 4 * float(growth.surface.features.min())):
        raise ArtkitError(
            f"solid.depth: it is too deep for features so fine. Use {most:g}mm or less."
        )
    ground = ground_of(growth.surface, plan.depth * (plan.name == "emboss"), plan.name == "engrave")
    # An engraving's lines are too thin to be found again from the cells.
    lines = np.where(on, 1, -1) * np.abs(growth.field) if growth.is_engraving else None
    return Work(ground, on, plan, lines)
