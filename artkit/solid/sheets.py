"""Solids from a tile: embossed on a form, or cut through it."""

import numpy as np
from scipy import ndimage

from artkit.models.growth import Growth
from artkit.solid.caps import fill
from artkit.solid.clip import clip
from artkit.solid.draft import Draft
from artkit.solid.forms import Form, plate, revolved
from artkit.solid.mesh import Mesh, components, grid_faces, walls
from artkit.solid.plan import Plan
from artkit.solid.printing.struts import shortest_ties, tie_note

_BACK_ROWS = 64  # The plain inside of a tube needs few.


def from_tile(growth: Growth, plan: Plan) -> Draft:
    asked, size = plan.asked, growth.cells.shape[::-1]
    feature = max(growth.feature, 2.0)
    if plan.shape in ("relief", "screen"):
        form = plate(plan, size, feature)
    else:
        form = revolved(plan, size, feature, growth.wraps[1])
    inside = (
        distance_at(growth, form.y[:, None], form.x) * form.scale
    )  # Millimeters into the solid phase.
    notes: tuple[str, ...] = ()
    if plan.wall:
        inside = plan.wall / 2 - np.abs(inside)
    elif asked.phase == "off":
        inside = -inside
    elif (
        asked.phase is None
        and plan.pierced
        and _loose(-inside, form, plan) < _loose(inside, form, plan)
    ):
        inside = -inside
        notes += ("The off cells are solid, since they hang together better (see solid.phase).",)
    inside = _framed(inside + asked.thicken, form, plan)
    if plan.pierced and plan.struts and not asked.two_color:
        notes += tie_note(_tie(inside, form, plan.struts), plan.struts)

    # Shoulders are as gentle as the features allow, up to a slope that prints without support.
    bevel = max(min(1.6 * plan.depth, 0.7 * feature * float(form.scale.min())), 2 * form.spacing)
    front = form.front + plan.depth * shoulder(inside / bevel)[..., None] * form.outward
    whole = _tube(front, form.back) if form.round else _slab(front, form.back)
    if asked.two_color:
        return Draft((_cut(front, form, inside), _cut(front, form, -inside)), whole, notes)
    return Draft((_cut(front, form, inside) if plan.pierced else whole,), None, notes)


def distance_at(growth: Growth, y: np.ndarray, x: np.ndarray, order: int = 3) -> np.ndarray:
    """The signed distance at places, in cells. An axis that does not wrap repeats in a mirror."""
    spots = np.array(np.broadcast_arrays(y, x)) - 0.5
    for along, side, wraps in zip(spots, growth.cells.shape, growth.wraps, strict=True):
        if not wraps:
            along[...] = (side - np.abs((along + 0.5) % (2 * side) - side) - 0.5).clip(0, side - 1)
    return np.asarray(
        ndimage.map_coordinates(growth.distance, spots, float, order=order, mode="grid-wrap")
    )


def shoulder(inside: np.ndarray) -> np.ndarray:
    """A smooth rise from 0 to 1, as `inside` goes from -1/2 to 1/2."""
    rise = np.clip(0.5 + inside, 0, 1)
    return np.asarray(rise**2 * (3 - 2 * rise))


def _framed(inside: np.ndarray, form: Form, plan: Plan) -> np.ndarray:
    return np.maximum(inside, plan.frame - form.inset) if plan.frame else inside


def _faces(form: Form) -> np.ndarray:
    return grid_faces(form.front.shape, wraps=(False, form.round))


def _pieces(inside: np.ndarray, form: Form) -> np.ndarray:
    """A label for each solid node, shared as the cut mesh will share them; -1 for the rest."""
    solid = inside.ravel() > 0
    tails, heads = Mesh(form.front, _faces(form)).edges()
    both = solid[tails] & solid[heads]
    return np.where(solid, components(len(solid), tails[both], heads[both]), -1)


def _loose(inside: np.ndarray, form: Form, plan: Plan) -> int:
    return len(np.unique(_pieces(_framed(inside, form, plan), form)))


def _tie(inside: np.ndarray, form: Form, thickness: float) -> int:
    """Draw struts into `inside`, each flat in the sheet, and count them."""
    pieces = _pieces(inside, form)
    nodes = np.flatnonzero(pieces >= 0)
    ties = nodes[shortest_ties(form.front.reshape(-1, 3)[nodes], pieces[nodes])]
    rows, columns = inside.shape
    for (row, column), (to_row, to_column) in np.stack(np.divmod(ties, columns), axis=-1):
        down, across = to_row - row, to_column - column
        across = (across + columns // 2) % columns - columns // 2 if form.round else across
        step = form.spacing * np.broadcast_to(form.scale, inside.shape)[row, 0] / form.scale.max()
        radius = max(thickness / 2 / step, 1.0)
        pad = int(2 * radius) + 2
        y = np.arange(max(min(0, down) - pad, -row), min(max(0, down) + pad, rows - row))[:, None]
        x = np.arange(min(0, across) - pad, max(0, across) + pad)
        x = x if form.round else x[(x >= -column) & (x < columns - column)]
        along = np.clip((y * down + x * across) / (down**2 + across**2), 0, 1)
        strut = (radius - np.hypot(y - along * down, x - along * across)) * step
        window = row + y, (column + x) % columns
        inside[window] = np.maximum(inside[window], strut)
    return len(ties)


def _tube(front: np.ndarray, back: np.ndarray) -> Mesh:
    """Up the outside and down the inside: a grid that closes both ways."""
    rows = np.unique(np.linspace(0, len(back) - 1, _BACK_ROWS).round().astype(int))
    straight = np.allclose(back[..., :2], back[0, :, :2])
    rings = np.concatenate([front, back[[-1, 0] if straight else rows[::-1]]])
    return Mesh(rings.reshape(-1, 3), grid_faces(rings.shape, wraps=(True, True)))


def _slab(front: np.ndarray, back: np.ndarray) -> Mesh:
    """The top, four walls, and a fan for the flat bottom."""
    top = Mesh(front.reshape(-1, 3), grid_faces(front.shape))
    border, count = top.border(), len(top.vertices)
    fan = np.column_stack([border[:, ::-1] + count, np.full(len(border), 2 * count)])
    vertices = np.concatenate(
        [top.vertices, back.reshape(-1, 3), [(back[0, 0] + back[-1, -1]) / 2]]
    )
    return Mesh(vertices, np.concatenate([top.faces, walls(border, border + count), fan])).select()


def _cut(front: np.ndarray, form: Form, inside: np.ndarray) -> Mesh:
    """The sheet where `inside` is positive, with walls from its front to its back."""
    both = np.concatenate([front, form.back], axis=-1).reshape(-1, 6)
    kept, _ = clip(Mesh(both, _faces(form)), inside.ravel(), margin=0.02)
    border, count = kept.border(), len(kept.vertices)
    top = bottom = kept.faces
    if not form.round:  # A flat face needs no vertices but its outline's.
        bottom = fill(kept.vertices[:, 3:5], border)
        top = top if np.ptp(front[..., 2]) else bottom
    faces = np.concatenate([top, bottom[:, ::-1] + count, walls(border, border + count)])
    return Mesh(np.concatenate([kept.vertices[:, :3], kept.vertices[:, 3:]]), faces).select()
