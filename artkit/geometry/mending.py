"""Make a solid of whatever triangles a slicer would accept.

Shells that are sound, or become so once their holes are filled, keep their exact surface and are
united. Only what is still tangled is built anew, from its winding numbers.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from manifold3d import Manifold, OpType

from artkit.errors import ArtkitError, counted
from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.marching import march_band
from artkit.geometry.mesh import Mesh, joined
from artkit.geometry.nearness import Nearness
from artkit.geometry.stitching import closed, oriented, welded

_FLAT = 1e-5  # A shell is flat if it is no thicker, on average, than this share of the whole size.
_PROBES = 20_000
_REBUILT_AREA = 90_000  # In squares of the grid that a tangle is rebuilt on.
_BLOCK = 4
_REPAIRS = {
    "cracked corner": "joined",
    "doubled face": "removed",
    "flipped face": "turned",
    "hole": "filled",
    "inside-out part": "turned",
    "overlapping part": "united",
    "flat sheet": "left out",
    "tangled part": "rebuilt",
}


@dataclass(frozen=True, eq=False)
class Mended:
    """`repairs` says what had to be done, if anything."""

    solid: Manifold
    repairs: str


def mend(triangles: np.ndarray, name: str, share: float = 1, firsts: Sequence[int] = ()) -> Mended:
    """A part that has only a `share` of some object's area is rebuilt no finer than that is.
    `firsts` are the rows at which the parts of a file begin, if it tells them apart."""
    mended: Counter[str] = Counter()
    mesh = welded(triangles, mended)
    solid = _solid(oriented(mesh, mended), mended, share) if len(mesh.faces) else Manifold()
    if mended["doubled face"] and _is_misread(solid, soup := _unjoined(triangles)):
        if len(firsts) > 1:
            parts = [mend(each, name).solid for each in np.split(triangles, firsts) if len(each)]
            solid = Manifold.batch_boolean(parts, OpType.Add)
            mended = Counter({"overlapping part": len(parts) - len(solid.decompose()) + 1})
        else:
            solid, mended = _rebuilt(soup, share), Counter({"tangled part": 1})
    if (mended["hole"] or mended["flat sheet"]) and not len(mesh.border()):
        mended["hole"] = mended["flat sheet"] = 0  # They only came of parting what touched.
    if solid.is_empty():
        raise ArtkitError(
            f"{name} is a flat sheet, which has no inside. Give it a thickness in your modeler, "
            "and export it again."
        )
    repairs = [
        f"{verb} {counted(mended[what], what)}" for what, verb in _REPAIRS.items() if mended[what]
    ]
    return Mended(solid, ", ".join(repairs))


def _unjoined(triangles: np.ndarray) -> Mesh:
    corners = triangles.reshape(-1, 3).astype(float)
    return Mesh(corners, np.arange(len(corners), dtype=np.int32).reshape(-1, 3))


def _is_misread(solid: Manifold, soup: Mesh) -> bool:
    """Closed parts that overlap and share faces fall apart when those are made single. But their
    winding numbers are whole, and tell what is inside."""
    points = np.random.default_rng(0).uniform(soup.bounds[0], soup.bounds[1], (_PROBES, 3))
    turns = np.abs(Nearness(soup).winding(points))
    inside = turns > 0.5
    if not inside.any() or solid.is_empty() or (np.abs(turns - turns.round()) > 0.1).mean() > 0.01:
        return False
    wrong = np.count_nonzero(inside != (np.array(solid.winding_number(points)) != 0))
    return bool(0.01 * inside.sum() + 5 < wrong < inside.sum())


def _shells(mesh: Mesh) -> list[Mesh]:
    if not mesh.shells.any():
        return [mesh]
    order = np.argsort(mesh.face_shells, kind="stable")
    groups = np.split(mesh.faces[order], np.cumsum(np.bincount(mesh.face_shells))[:-1])
    used = (np.unique(faces, return_inverse=True) for faces in groups)
    return [Mesh(mesh.vertices[own], faces.reshape(-1, 3).astype(np.int32)) for own, faces in used]


def _solid(patches: Mesh, mended: Counter[str], share: float) -> Manifold:
    size = float(np.ptp(patches.bounds, axis=0).max())
    sound: list[tuple[Manifold, bool]] = []
    tangled, opened, holes, flat = [], [], 0, 0
    for patch in _shells(patches):
        shell, count = closed(patch)
        volume = shell.moved(1, -shell.bounds[0]).volume
        thick = abs(volume) > _FLAT * size * shell.sizes.sum()
        solid = _if_sound(shell if volume > 0 else shell.flipped(), size) if thick else None
        if solid is not None:
            sound.append((solid, volume < 0))
        elif thick:
            tangled.append(patch if volume > 0 else patch.flipped())
        opened += [patch] * bool(count)
        holes, flat = holes + count * thick, flat + (not thick)
    found = Counter({"hole": holes, "flat sheet": flat, "tangled part": len(tangled)})
    if tangled:
        sound.append((_rebuilt(joined(tangled), share), False))
    whole = _united(sound, found)
    # Patches that close only together, across cracks too wide to join, must be judged together.
    if len(opened) > 1 and _misses_much(whole, patches):
        mended["tangled part"] += 1
        return _rebuilt(patches, share)
    mended.update(found)
    return whole


def _if_sound(shell: Mesh, size: float) -> Manifold | None:
    """A shell that passes through itself has solid on both sides of some faces, or on neither."""
    try:
        solid = to_manifold(shell)
    except ArtkitError:
        return None
    count = min(_PROBES, 20 * len(shell.faces))
    points, faces = shell.scattered(count)
    step = 1e-6 * size * shell.areas[faces] / shell.sizes[faces, None]
    crossed = np.count_nonzero(solid.winding_number(points + step))
    return solid if crossed <= count // 5000 else None


def _united(shells: list[tuple[Manifold, bool]], mended: Counter[str]) -> Manifold:
    """Each shell comes with whether it faced inward. One that lies within another that faced the
    other way is a cavity in it. Any other is a part, whichever way it faced."""
    shells = sorted((s for s in shells if not s[0].is_empty()), key=lambda s: -s[0].volume())
    boxes = np.reshape([solid.bounding_box() for solid, _ in shells], (-1, 2, 3))
    slack = 1e-6 * np.abs(boxes).max(initial=0)
    parts: dict[int, list[Manifold]] = {}
    for number, (solid, inward) in enumerate(shells):
        low, high = (boxes[:number] - boxes[number]).transpose(1, 0, 2)
        around = np.flatnonzero((low <= slack).all(axis=1) & (high >= -slack).all(axis=1))
        holders = (
            other
            for other in around[::-1].tolist()
            if shells[other][1] != inward
            and (solid - shells[other][0]).volume() < 1e-3 * solid.volume()
        )
        if (holder := next(holders, None)) is not None and holder in parts:
            parts[holder].append(solid)
        else:
            parts[number] = [solid]
            mended["inside-out part"] += inward
    hollowed = [Manifold.batch_boolean(each, OpType.Subtract) for each in parts.values()]
    whole = Manifold.batch_boolean(hollowed, OpType.Add)
    if len(parts) > 1 and (bodies := len(whole.decompose())) < len(parts):
        mended["overlapping part"] += len(parts) - bodies + 1
    return whole


def _misses_much(solid: Manifold, patches: Mesh) -> bool:
    points = np.random.default_rng(0).uniform(patches.bounds[0], patches.bounds[1], (_PROBES, 3))
    inside = np.abs(Nearness(patches).winding(points)) > 0.75
    held = np.array(solid.winding_number(points)) != 0 if not solid.is_empty() else inside & False
    return bool((inside & ~held).sum() > 0.03 * inside.sum() + 3)


def _rebuilt(mesh: Mesh, share: float) -> Manifold:
    """The surface on which the winding number is a half, found in the blocks of a grid that it
    might pass through."""
    near, size = Nearness(mesh), np.ptp(mesh.bounds, axis=0)
    step = max(float(np.sqrt(mesh.sizes.sum() / (share * _REBUILT_AREA))), float(size.max()) / 600)
    step = max(step, float(np.cbrt(size.prod() / 6e7)))
    blocks = tuple(np.ceil(size[::-1] / step / _BLOCK).astype(int) + 4)
    origin = mesh.bounds[0] - 2 * _BLOCK * step + step / np.pi  # No node lies on a flat side.

    def field(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = origin + step * places[:, ::-1]
        return np.abs(near.winding(points)) - 0.5, near.closest(points)[0] / step

    middles = _BLOCK * np.indices(blocks).reshape(3, -1).T + (_BLOCK - 1) / 2
    excess, away = (each.reshape(blocks) for each in field(middles))
    inside = excess > 0
    mixed = scipy.ndimage.maximum_filter(inside, 3) != scipy.ndimage.minimum_filter(inside, 3)
    # Across a hole there is no face to be near, but the winding number is far from whole.
    doubtful = (away < _BLOCK + 0.5) | (mixed & (np.abs(excess) < 0.35))
    doubtful[[0, -1]] = doubtful[:, [0, -1]] = doubtful[:, :, [0, -1]] = False
    shape = tuple(_BLOCK * side for side in blocks)
    values = np.kron(np.where(inside, 1, -1).astype(np.float32), np.ones((_BLOCK,) * 3, np.float32))
    fine = np.nonzero(np.kron(doubtful, np.ones((_BLOCK,) * 3, bool)))
    excess, away = field(np.column_stack(fine))
    values[fine] = np.sign(excess) * np.minimum(away + 1e-6, 20 * np.abs(excess))
    nodes = np.flatnonzero(scipy.ndimage.maximum_filter(values > 0, 3))
    made = march_band(nodes, values.ravel()[nodes], shape)
    if not len(made.faces):
        return Manifold()
    made = made.select(np.abs(made.shell_volumes[made.face_shells]) > 64).moved(step, origin)
    return to_manifold(made).simplify(step / 20) if len(made.faces) else Manifold()


def mended_triangles(triangles: np.ndarray, cut_out: np.ndarray, name: str) -> np.ndarray:
    """The triangles of one solid less another."""
    mesh = from_manifold(mend(triangles, name).solid - mend(cut_out, name).solid)
    return np.asarray(mesh.vertices[mesh.faces])
