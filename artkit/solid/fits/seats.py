"""Lids, plugs and sleeves: an outline of one body that just goes into a hollow of another.

The two may lie anywhere in the file, either way up, so they are matched by their shapes alone.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from artkit.solid.fits.samples import Patch
from artkit.solid.fits.sections import FLAT, Stack

_PLAY = (-0.2, 1.3)  # Millimeters by which a hollow may be wider than what goes into it.
_LOOSE = 0.03  # Of a large lid's width: up to twice as much play, as for a gasket.
_SMALLEST, _SHORTEST = 3.0, 0.8  # Millimeters across, and along.
_SHOULDER = (0.6, 6.0)  # Millimeters: how wide the step round a lid is.
_WALLS = (-0.9, 0.9)


@dataclass(frozen=True, eq=False)
class Prism:
    """A stretch of a body, from `low` to `high`, over which an outline or a hole stays the same."""

    stack: Stack
    ring: Any
    is_hole: bool
    low: float
    high: float

    @cached_property
    def sides(self) -> np.ndarray:
        """Its least width, and its greatest."""
        corners = shapely.get_coordinates(shapely.oriented_envelope(self.ring))
        least = np.linalg.norm(np.diff(corners[:3], axis=0), axis=1).min()
        return np.array([least, 2 * shapely.minimum_bounding_radius(self.ring)])

    @property
    def is_round(self) -> bool:
        return bool(self.ring.area > 0.98 * np.pi * self.sides[1] ** 2 / 4)

    def patch(self, kind: str) -> Patch:
        """Its wall."""
        rows = self.stack.within(self.ring.exterior.buffer(0.3), self.low, self.high, _WALLS)
        return Patch(kind, rows, rows, float(self.sides[0]))

    def beyond(self, way: int) -> Any:
        """The section just past its high end; or with a `way` of -1, its low one."""
        return self.stack.section(self.end(way) + 0.05 * way)

    def end(self, way: int) -> float:
        return self.high if way > 0 else self.low

    @cached_property
    def free_ends(self) -> list[int]:
        """The ways in which nothing bars it: the mouths of a hole, or the tips of a plug."""
        bar = (
            self.ring.buffer(-0.3)
            if self.is_hole
            else self.ring.buffer(0.5) - self.ring.buffer(0.2)
        )
        ways = [way for way in (1, -1) if (self.beyond(way) & bar).area < 0.1 * bar.area]
        if self.is_hole or len(ways) < 2:
            return ways
        return [way for way in ways if self.is_open(way)][:1] or ways

    def is_open(self, way: int) -> bool:
        """Whether that end of an outline is only a rim round a hollow."""
        section = self.stack.section(self.end(way) - 0.05 * way)
        return bool((section & self.ring).area < 0.5 * self.ring.area)

    def flats(self, way: int, facing: int, area: Any) -> np.ndarray:
        """The samples at one end that face one way."""
        at, slopes = self.end(way), sorted((FLAT * facing, 2 * facing))
        return self.stack.within(area, at - 0.02, at + 0.02, (slopes[0], slopes[1]))

    def shoulder(self, way: int) -> float:
        """How far the body stands out round a plug's root, or round a hole's mouth."""
        at = self.end(way) + 0.05 * way * (-1 if self.is_hole else 1)
        middle = self.ring.point_on_surface()
        around = [n for n, is_hole in self.stack.rings(at) if not is_hole and n.contains(middle)]
        around = [each for each in around if each.area > self.ring.area]
        outline = min(around, key=lambda each: each.area, default=self.ring)
        return float(outline.exterior.distance(self.ring.exterior))


def prisms_of(stack: Stack) -> list[Prism]:
    found: list[Prism] = []
    for low, high in zip(stack.levels, stack.levels[1:], strict=False):
        if high - low < _SHORTEST / 4:
            continue
        above = stack.rings(0.35 * low + 0.65 * high)
        for ring, is_hole in stack.rings(0.65 * low + 0.35 * high):
            prism = Prism(stack, ring, is_hole, low, high)
            if ring.geom_type != "Polygon" or ring.area < _SMALLEST**2 / 2:
                continue
            if not any(kind == is_hole and _is_like(ring, each, 0.15) for each, kind in above):
                continue
            before = (
                n for n, each in enumerate(found) if each.high == low and each.is_hole == is_hole
            )
            if (
                row := next((n for n in before if _is_like(found[n].ring, ring, 0.05)), None)
            ) is None:
                found.append(prism)
            else:
                found[row] = replace(found[row], high=high)
    return [each for each in found if each.high - each.low >= _SHORTEST]


def _is_like(one: Any, other: Any, within: float) -> bool:
    is_there = np.abs(np.subtract(one.bounds, other.bounds)).max() < within
    return bool(is_there and abs(one.area - other.area) < within * one.length / 2)


def find_seats(prisms: list[Prism], widest: float, height: float) -> list[Patch]:
    """`height` is that of the relief. Within one body, only what is over `widest` is matched."""
    if not prisms:
        return []
    sides, is_hole = np.array([n.sides for n in prisms]), np.array([n.is_hole for n in prisms])
    areas, lengths = (
        measure([n.ring for n in prisms]) for measure in (shapely.area, shapely.length)
    )
    bodies = np.array([each.stack.body for each in prisms])
    partners: dict[Prism, list[Prism]] = {}
    rims = []
    for row in np.flatnonzero(~is_hole):
        plays = sides - sides[row]
        # An even gap all round adds its width times the length of the outline.
        gaps = 2 * (areas - areas[row]) / (lengths + lengths[row])
        most = np.clip(_LOOSE * sides[row, 0], _PLAY[1], 2 * _PLAY[1])
        fits = (plays[:, 0] > _PLAY[0]) & (plays[:, 0] < most)
        fits &= (np.abs(2 * gaps - plays[:, 0]) < 0.5) & (np.abs(plays[:, 1] - 2.4 * gaps) < 1.5)
        plug, apart = prisms[row], bodies != bodies[row]
        for hole in (
            prisms[n] for n in np.flatnonzero(fits & is_hole & (apart | (sides[:, 0] > widest)))
        ):
            if plug.free_ends and hole.free_ends:
                partners.setdefault(plug, []).append(hole)
                partners.setdefault(hole, []).append(plug)
        if (fits & ~is_hole & apart & (plays[:, 0] < 0.3)).any():  # A flat lid may lie on it.
            rims += [(plug, way) for way in (1, -1) if _is_a_rim(plug, way)]
    found = [_seat(own, others, height) for own, others in partners.items()]
    for own, way in rims:
        rows = own.flats(way, way, own.ring.buffer(0.1))
        found.append(Patch("seat", rows, rows, float(own.sides[0])))
    return [each for each in found if len(each.rows)]


def _is_a_rim(prism: Prism, way: int) -> bool:
    return prism.is_open(way) and not prism.beyond(way).intersects(prism.ring)


def _seat(own: Prism, others: list[Prism], height: float) -> Patch:
    """Its wall, as far as the others reach along it; and the flat faces that stop them."""
    length, rows = own.high - own.low, []
    reach = max(each.high - each.low for each in others) + height + 0.5
    wall = own.ring.exterior.buffer(0.5 + 0.02 * length)
    for way in own.free_ends:
        low, high = sorted((own.end(way) + 0.6 * way, own.end(way) - way * min(reach, length)))
        rows.append(own.stack.within(wall, low, high, _WALLS))
        if own.is_hole:
            roots = [each.shoulder(-n) for each in others for n in each.free_ends]
            rows.append(own.flats(way, way, own.ring.buffer(1.5 * max(roots) + _PLAY[1])))
            if reach > length:
                rows.append(own.flats(-way, way, own.ring))
        else:
            mouths = [each.shoulder(n) for each in others for n in each.free_ends]
            rows.append(own.flats(-way, way, own.ring.buffer(1.5 * max(mouths) + _PLAY[1])))
            if length + height > min(each.high - each.low for each in others):
                rows.append(own.flats(way, way, own.ring.buffer(0.1)))
    found = np.unique(np.concatenate(rows))
    return Patch("seat", found, found, float(own.sides[0]))


def lone_parts(prisms: list[Prism], widest: float) -> list[Patch]:
    """What looks made for something that the file lacks: a wide round `hole`, as for a bearing,
    but not a cup's; a round `pin`; and a `step` on an even shoulder, as a lid has."""
    found = []
    for each in prisms:
        width, length = each.sides[0], each.high - each.low
        if each.is_hole:
            longest = width if each.is_round and len(each.free_ends) == 2 else width / 3
            if width > 2.5 * widest and each.is_round and 2 < length < longest:
                found.append(each.patch("hole"))
        elif len(each.free_ends) != 1:
            continue
        elif width <= widest:
            found += [each.patch("pin")] if each.is_round and length > width / 2 else []
        else:
            shoulder = each.shoulder(root := -each.free_ends[0])
            is_even = (each.beyond(root) - each.ring.buffer(1.5 * shoulder + 0.1)).area < 1
            if is_even and _SHOULDER[0] < shoulder < _SHOULDER[1]:
                found.append(each.patch("step"))
    return [each for each in found if len(each.rows)]


def find_sliders(stacks: list[Stack], slots: list[Patch]) -> list[Patch]:
    """The two flat sides of a bar, as thick as a slot of another body just takes."""
    found = []
    for stack in stacks:
        thickness, samples = np.ptp(stack.levels), stack.samples
        if thickness >= _SMALLEST and any(
            0.05 < each.width - thickness < 0.8 and samples.bodies[each.rows[0]] != stack.body
            for each in slots
        ):
            at_an_end = np.abs(stack.places[:, 2, None] - stack.levels[[0, -1]]).min(axis=1) < 0.02
            rows = stack.rows[at_an_end & (np.abs(stack.slopes) > FLAT)]
            found += [Patch("slider", rows, rows, float(thickness))] * bool(len(rows))
    return found
