"""A sea shell: one outline, swept round an axis as it grows in a logarithmic spiral.

Whorls run into each other, so the shell is built as a field that is positive inside any of them.
It lies along x, with its tip first.
"""

from dataclasses import dataclass, replace
from math import ceil, log, pi

import numpy as np
import shapely
from scipy import ndimage
from scipy.interpolate import CubicSpline

from artkit.errors import ArtkitError, figure
from artkit.geometry.mesh import Mesh
from artkit.growth import Growth
from artkit.machine import in_parallel
from artkit.solid.draft import Draft
from artkit.solid.meshing.block import open_surface
from artkit.solid.plan import Plan, Shape
from artkit.solid.shapes.from_tile import distance_at, shoulder

# The growth in one turn, and the last whorl's outline as (radius, distance from the tip).
_FORMS = {
    "cone": (1.26, [
        (0, 0.13), (0.12, 0.135), (0.225, 0.16), (0.27, 0.22), (0.262, 0.33),
        (0.175, 0.66), (0.075, 0.96), (0.04, 1), (0, 0.97),
    ]),
    "olive": (1.42, [
        (0, 0.17), (0.085, 0.19), (0.16, 0.28), (0.215, 0.46), (0.21, 0.68),
        (0.145, 0.9), (0.08, 0.995), (0, 0.98),
    ]),
    "snail": (1.7, [
        (0, 0.47), (0.13, 0.41), (0.29, 0.39), (0.47, 0.49), (0.54, 0.7),
        (0.46, 0.91), (0.27, 1), (0.1, 0.94), (0, 0.84),
    ]),
}  # fmt: skip
_CHART = 400  # Samples along the shell, in the chart of one whorl's section.
_MARGIN = 0.06
_MOUTH = 1.5  # Radians of the last whorl that are hollow.
_FACING = -0.35  # Where the mouth points, in radians round the axis.
_SMALLEST = 0.03
_BLOCK = 8


@dataclass(frozen=True, eq=False)
class _Section:
    """For each place in the half plane: its depth under the outline, and how far along the
    outline, from 0 to 1, the nearest point of it lies."""

    growth: float
    radius: float
    length: float
    chart: np.ndarray

    def read(self, layer: int, r: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Bilinear, in a third of the time that `map_coordinates` takes."""
        chart = self.chart[layer]
        places = (r * _CHART, (x + _MARGIN) * _CHART)
        y, z = (p.clip(0, n - 1.001) for p, n in zip(places, chart.shape, strict=True))
        row, column = y.astype(np.intp), z.astype(np.intp)
        first, down, along = row * chart.shape[1] + column, y - row, z - column
        a, b, c, d = (
            chart.ravel()[n:].take(first) for n in (0, 1, chart.shape[1], chart.shape[1] + 1)
        )
        upper = a + along * (b - a)
        return np.asarray(upper + down * (c + along * (d - c) - upper), np.float32)


def _nearest(curve: np.ndarray, r: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each place of the chart: how far the curve is, and which of its points. The search
    begins at the nearest sample that the curve passes through."""
    marks = np.full(r.shape, -1)
    samples = np.rint((curve - (r[0, 0], x[0, 0])) * _CHART).astype(int).clip(0)
    marks[tuple(samples.T)] = np.arange(len(curve))
    found = marks[*ndimage.distance_transform_edt(marks < 0, None, False, True)]
    across, along = curve.T.copy()
    least = np.full(r.shape, np.inf)
    for step in (0, *(way * 2**power for power in range(6, -1, -1) for way in (1, -1))):
        tried = (found + step).clip(0, len(curve) - 1)
        square = (across.take(tried) - r) ** 2 + (along.take(tried) - x) ** 2
        found, least = np.where(square < least, tried, found), np.minimum(square, least)
    return np.sqrt(least), found


def _section(form: str) -> _Section:
    growth, knots = _FORMS[form]
    along = np.append(0, np.cumsum(np.hypot(*np.diff(knots, axis=0).T)))
    curve = CubicSpline(along, knots, bc_type="natural")(np.linspace(0, along[-1], 3000))
    radius = float(curve[:, 0].max())
    r, x = np.mgrid[: radius + 2 * _MARGIN : 1 / _CHART, -_MARGIN : 1 + 2 * _MARGIN : 1 / _CHART]
    distance, nearest = _nearest(curve, r, x)
    inside = shapely.contains_xy(shapely.Polygon([*curve[::10], curve[-1]]), r + 1e-6, x)
    chart = np.array([np.where(inside, distance, -distance), nearest / len(curve)], np.float32)
    return _Section(growth, radius, float(along[-1]), chart)


class _Shell:
    """Lengths are in millimeters, with the tip at the origin."""

    def __init__(self, pattern: Growth, plan: Plan) -> None:
        self._pattern, self._plan = pattern, plan
        self.section = _section(plan.keys.form)

    def measure(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Depth inside the bare shell; depth into the pattern's solid phase; and the scale of the
        whorl that a point belongs to, which is 0 inside the mouth."""
        section, plan = self.section, self._plan
        x, r = points[:, 0] / plan.width, np.hypot(points[:, 1], points[:, 2]) / plan.width
        turn = (np.arctan2(points[:, 2], points[:, 1]) - _FACING) % (2 * pi)
        depth = np.full(len(x), -_MARGIN, np.float32)
        angle, scale = np.zeros_like(depth), np.zeros_like(depth)
        for whorl in range(ceil(log(1 / _SMALLEST, section.growth)) + 1):
            # Whorl 0 lies past the lip, and only gives the lip its end.
            most = section.growth ** (1 - whorl) if whorl else section.growth**0.1
            near = (x < most + _MARGIN) & (r < most * section.radius + _MARGIN)
            near = np.flatnonzero(near if whorl else near & (turn < 0.6))
            theta = turn[near] - 2 * pi * whorl
            size = section.growth ** (theta / (2 * pi))
            here = size * section.read(0, r[near] / size, x[near] / size)
            outside = np.ones(len(near), bool)
            if whorl <= 1:
                wall = plan.thickness / plan.width
                hollow = np.maximum(wall - here, (-theta - _MOUTH) * r[near])
                outside = hollow >= here
                here = np.minimum(np.minimum(here, hollow), -theta * r[near] + (whorl == 1) * 0.004)
            wins = here > depth[near]
            near = near[wins]
            depth[near], angle[near], scale[near] = here[wins], theta[wins], (size * outside)[wins]

        size = section.growth ** (angle / (2 * pi))
        rows, columns = self._pattern.cells.shape
        across = columns * plan.repeat[0]
        # Rows are spaced to keep the pattern's proportions, and the last one lies at the lip.
        row = rows + angle * 0.8 * section.radius / section.length * across
        column = section.read(1, r / size, x / size) * across
        cell = plan.width * size * section.length / across
        sign = -1 if plan.keys.phase == "off" else 1
        inked = sign * distance_at(self._pattern, row, column, order=1) * cell
        inked = plan.wall / 2 - np.abs(inked) if plan.wall else inked
        return depth * plan.width, inked + plan.keys.thicken, scale


def _fields(
    shell: _Shell, plan: Plan, low: np.ndarray, step: float, counts: np.ndarray
) -> np.ndarray:
    """The whole shell, and with two colors each of its parts. Blocks that lie well clear of the
    surface take the value at their middle."""
    count = 3 if plan.keys.two_color else 1

    def at(places: np.ndarray) -> np.ndarray:
        depth, inked, scale = shell.measure(points := low + (places[:, ::-1] + 0.5) * step)
        # Where it lies on the bed, each ridge would begin in mid-air.
        down = -points[:, 2] / (np.hypot(points[:, 1], points[:, 2]) + 1e-9)
        relief = plan.depth * scale * shoulder((0.8 - down) / 0.3)
        solid = depth + relief * shoulder(inked / max(2 * plan.depth, 2.5 * step))
        inlay = np.where(scale > 0, np.minimum(inked, plan.thickness / 2 - depth), -step)
        return np.array(
            [depth, solid, np.minimum(solid, inlay), np.minimum(solid, -inlay)][: count + 1]
        )

    def measured(places: np.ndarray) -> np.ndarray:
        return np.hstack(in_parallel(at, np.array_split(places, len(places) // 2**15 + 1)))

    outward, inward = plan.depth, plan.thickness / 2 * plan.keys.two_color
    size = _BLOCK
    fields = np.zeros((count, *-(-counts[::-1] // size)), np.float32)
    blocks = np.argwhere(fields[0] == 0)
    while True:
        found = measured(size * blocks + (size - 1) / 2)
        fields[:, blocks[:, 0], blocks[:, 1], blocks[:, 2]] = found[1:]
        if size == 1:
            return fields[:, : counts[2], : counts[1], : counts[0]]
        reach = (size - 1 + 0.9) * step
        blocks = blocks[(found[0] > -reach - outward) & (found[0] < reach + inward)]
        blocks, size = (
            (2 * blocks[:, None] + np.argwhere(np.ones((2, 2, 2)))).reshape(-1, 3),
            size // 2,
        )
        fields = np.stack([fields, fields], -1).reshape(*fields.shape[:3], -1)
        fields = fields.repeat(2, 2).repeat(2, 1)


def _build(pattern: Growth, plan: Plan) -> Draft:
    shell, keys = _Shell(pattern, plan), plan.keys
    if (
        not 0.012 < plan.thickness / plan.width < shell.section.radius / 2
        or plan.depth > plan.width * _MARGIN / 2
    ):
        raise ArtkitError(
            f"solid.thickness, solid.depth: for a shell {plan.width:g} mm long, keep its lip from "
            f"{figure(0.0125 * plan.width, 2)} to {figure(0.1 * plan.width, 2)} mm and its "
            f"relief under {figure(0.03 * plan.width, 2)} mm."
        )
    # The surface is about five radii by one length, and takes three faces for each square step.
    step = plan.width * max(np.sqrt(22 * shell.section.radius / keys.faces), 1 / 300)
    step = min(step, plan.thickness / 2.5)
    reach = shell.section.radius * plan.width + plan.depth + 3 * step
    low = np.array([-plan.depth - 3 * step, -reach, -reach])
    counts = np.ceil((np.array([plan.width, 0, 0]) - 2 * low) / step).astype(int)
    fields = _fields(shell, plan, low, step, counts)

    def mesh(field: np.ndarray) -> Mesh:
        surface = open_surface(field, min(keys.smoothing, 8), "taubin")
        return surface.moved(step, low)  # The box is wider than the shell, so this is closed.

    whole, *parts = map(mesh, fields)
    # Where whorls meet the axis the grid leaves specks and bubbles, which are no part of the form.
    whole = whole.select(whole.face_shells == np.bincount(whole.shells).argmax())
    # The sweep has no sharp tip, so it is stretched a little to come out at the length asked.
    zoom = plan.width / float(np.ptp(whole.bounds[:, 0]))
    shift = -zoom * whole.bounds[0]
    whole, *parts = (each.moved(zoom, shift) for each in (whole, *parts))

    def paint(points: np.ndarray) -> np.ndarray:
        _, inked, scale = shell.measure((points - shift) / zoom)
        share = np.clip(0.5 + inked / (plan.width / 500), 0, 1) * (scale > 0)
        return 1 - share if keys.phase == "off" else share

    return Draft(tuple(parts) or (whole,), whole if parts else None, paint=None if parts else paint)


def _in_proportion(plan: Plan, size: tuple[int, ...]) -> Plan:
    keys, zoom = plan.keys, plan.width / SHAPE.width
    depth = keys.depth or (0 if keys.two_color else SHAPE.depth * zoom)
    return replace(plan, thickness=keys.thickness or SHAPE.thickness * zoom, depth=depth)


SHAPE: Shape = Shape(
    2,
    _build,
    width=80,
    thickness=2,
    depth=0.35,
    process="resin",
    adjust=_in_proportion,
    seen_from=(-16, 32),
)
