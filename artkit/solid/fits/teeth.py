"""The teeth of a gear, a pulley or a rack: a row of deep notches that are all alike."""

from typing import Any

import numpy as np
import shapely

from artkit.geometry.mesh import components
from artkit.solid.fits.samples import Patch, grouped
from artkit.solid.fits.sections import Stack

_FEWEST = 4
_DEEP = 0.27  # The least area of a notch, over the square of its width.
_LEVELS = (0.1, 0.5, 0.9)  # Of the notched stretch, where it is cut.


def find_teeth(stack: Stack, widest: float) -> list[Patch]:
    """`widest` limits a notch."""
    ahead, is_wall = stack.samples.ahead(2 * widest), np.abs(stack.slopes) < 0.75
    notched = is_wall & (ahead.bodies[stack.rows] == stack.body)
    if stack.samples.areas[stack.rows[notched]].sum() < 20:
        return []
    found = []
    for low, high in zip(stack.levels, stack.levels[1:], strict=False):
        heights = stack.places[notched, 2]
        if high - low < 0.8 or np.count_nonzero((heights > low) & (heights < high)) < 40:
            continue
        cuts = low + (high - low) * np.array(_LEVELS)
        if not (middle := _toothed(stack.section(cuts[1]), widest)):
            continue
        # A bevel gear, or a slanting rack, is not the same at every height.
        others = [n for at in cuts[::2] for n in _toothed(stack.section(at), widest)]
        for band, width, spots in middle:
            if not others and _are_holes(stack, spots, cuts[1], width):
                continue
            area = shapely.union_all([band, *(n for n, *_ in others if n.intersects(band))])
            # The teeth's ends are kept too, since they have room for nothing but crumbs.
            rows = stack.within(area.buffer(0.3), low - 0.01, high + 0.01, (-2, 2))
            walls = stack.within(area.buffer(0.3), low - 0.01, high + 0.01, (-0.97, 0.97))
            found += [Patch("teeth", rows, walls, width, (stack.frame[2],))] * bool(len(walls))
    return found


def _are_holes(stack: Stack, spots: np.ndarray, height: float, width: float) -> bool:
    """A cut along a row of holes shows notches too, but those close just above and below it."""
    starts = np.column_stack([spots, np.full(len(spots), height)]) @ stack.frame
    ways = (np.tile(sign * stack.frame[2], (len(starts), 1)) for sign in (1, -1))
    return bool(np.median(sum(stack.samples.cast(starts, n).lengths for n in ways)) < 1.5 * width)


def _toothed(section: Any, widest: float) -> list[tuple[Any, float, np.ndarray]]:
    """Each band of teeth with their notches; the width of one of those; and a point in each."""
    section = section.simplify(0.02)
    closed = section.buffer(widest, quad_segs=12).buffer(-widest, quad_segs=12)
    notches = shapely.get_parts((closed - section).buffer(-0.1).buffer(0.1, quad_segs=2))
    if np.count_nonzero(~shapely.is_empty(notches)) < _FEWEST:
        return []
    mouths = shapely.length(shapely.intersection(notches, closed.buffer(-0.12).boundary))
    areas = shapely.area(notches)
    is_deep = (mouths > 0.2) & (areas > _DEEP * mouths**2)
    notches, mouths, areas = notches[is_deep], mouths[is_deep], areas[is_deep]
    if len(notches) < _FEWEST:
        return []
    one, other = shapely.STRtree(notches).query(notches, "dwithin", 1.3 * mouths)
    alike = np.abs(areas[one] / areas[other] - 1) < 0.15
    found = []
    for row in grouped(components(len(notches), one[alike], other[alike])):
        if len(row) >= _FEWEST:
            width = float(np.median(mouths[row]))
            # The teeth at the ends of a rack, and the tips of all, lie beside a notch.
            band = shapely.union_all(shapely.buffer(notches[row], 0.7 * width, quad_segs=3))
            spots = shapely.get_coordinates(shapely.point_on_surface(notches[row]))
            found.append((band, width, spots))
    return found
