"""Rule out most faces of a closed mesh, before the slow search for those that cross. Two that cross
reach the same box of a grid, and most boxes hold only a single sheet of the surface."""

from math import prod

import numpy as np

from artkit.geometry.mesh import Mesh, dot, expand_runs
from artkit.machine import in_parallel, in_pieces, together

_PIECE = 2**16
_LEAST_COSINE = 0.03  # Between a face's normal and a view, for it to look that way.
_SLACK = 1e-6


class _Grid:
    """Its boxes are so many `faces_wide`. `lows` and `spans` have, for each axis, those that each
    face reaches."""

    def __init__(self, mesh: Mesh, faces_wide: float) -> None:
        side = faces_wide * np.sqrt(2 * np.median(mesh.sizes[::7]))
        side += 1e-4 * np.ptp(mesh.bounds, axis=0).max()
        self.columns = (mesh.vertices[:, :3] - mesh.bounds[0]).T / side + 1 / np.e
        self.lows, self.spans, self.sides = [], [], []
        for column in self.columns.astype(np.int32):
            a, b, c = column.take(mesh.faces.T)
            self.lows.append(np.minimum(np.minimum(a, b), c))
            self.spans.append(np.maximum(np.maximum(a, b), c) - self.lows[-1] + 1)
            self.sides.append(int(column.max()) + 2)  # The last box of each line stays empty.
        self._counts = np.prod(self.spans, axis=0, dtype=np.int64)
        self.bits = len(mesh.faces).bit_length()
        self.is_too_large = (
            self._counts.sum() > 8 * len(mesh.faces) or prod(self.sides) << self.bits >= 2**63
        )

    def entries(self) -> np.ndarray:
        """Sorted: a number for each box that each face reaches, which ends in that of the face."""

        def some(rows: slice) -> np.ndarray:
            faces, rest = expand_runs(np.zeros(len(self._counts[rows]), int), self._counts[rows])
            boxes, rest = np.zeros(len(faces), np.int64), rest.astype(np.int32)
            for low, span, count in zip(self.lows, self.spans, self.sides, strict=True):
                rest, along = np.divmod(rest, span[rows].take(faces))
                boxes = boxes * count + low[rows].take(faces) + along
            return np.asarray(boxes << self.bits | faces + rows.start)

        return np.sort(np.concatenate(in_pieces(some, len(self._counts))))


def doubtful_faces(mesh: Mesh) -> np.ndarray:
    """Those that might cross, in a mesh that was sound until its vertices moved a little.

    If all the faces in a box look to one side, they are a single sheet, seen whole from there. It
    cannot come to cross itself without first turning some face away.
    """
    grid = _Grid(mesh, 2)
    if grid.is_too_large:
        return np.arange(len(mesh.faces))
    boxes, normals = together(grid.entries, lambda: np.ascontiguousarray(mesh.normals.T, "f4"))
    bits = grid.bits
    pieces = np.split(boxes, np.unique(np.searchsorted(boxes, boxes[::_PIECE] >> bits << bits))[1:])
    found = in_parallel(lambda piece: _not_one_sheet(piece, bits, normals), pieces)
    return np.flatnonzero(np.bincount(np.concatenate(found)))


def _not_one_sheet(boxes: np.ndarray, bits: int, normals: np.ndarray) -> np.ndarray:
    faces, starts = boxes & (1 << bits) - 1, np.flatnonzero(np.diff(boxes >> bits, prepend=-1))
    normals = normals.take(faces, axis=1)
    counts, views = np.diff(starts, append=len(faces)), np.add.reduceat(normals, starts, axis=1)
    for turn in range(1, 5):  # The view of each box leans toward the faces that it misses.
        views /= np.linalg.norm(views, axis=0) + np.float32(1e-9)
        missed = (normals * np.repeat(views, counts, axis=1)).sum(axis=0) < _LEAST_COSINE
        pulls = np.add.reduceat(normals * missed, starts, axis=1)
        views += pulls * (0.6 / turn / (np.linalg.norm(pulls, axis=0) + np.float32(1e-9)))
        open_ = np.logical_or.reduceat(missed, starts)
        rows = np.repeat(open_, counts)
        faces, normals, views, counts = (
            faces[rows],
            normals[:, rows],
            views[:, open_],
            counts[open_],
        )
        if not len(starts := np.cumsum(counts) - counts):
            break
    return np.asarray(faces)


def unproven_faces(mesh: Mesh) -> np.ndarray:
    """Those that might cross, in any closed mesh.

    Take a stack of boxes along an axis, from one empty box to the next. If all of its faces look
    one way along it, every line through it meets as many of them as its middle line does. If that
    is at most one, none cross there.
    """
    grid = _Grid(mesh, 4)
    if grid.is_too_large:
        return np.arange(len(mesh.faces))
    normals, corners = mesh.normals, np.ascontiguousarray(mesh.faces.T)
    entries, unsure = together(grid.entries, lambda: _hard_to_judge(mesh, normals))
    faces, boxes = entries & (1 << grid.bits) - 1, entries >> grid.bits
    starts = np.flatnonzero(np.diff(boxes, prepend=-1))
    places = np.array(np.unravel_index(boxes[starts], grid.sides))

    def proven_along(axis: int) -> np.ndarray:
        axes = [(axis + 1) % 3, (axis + 2) % 3, axis]
        sides, cosines = np.take(grid.sides, axes), normals[:, axis]
        keys = np.ravel_multi_index(places[axes], sides)
        order = np.argsort(keys)
        stacks = np.empty(len(keys), int)
        stacks[order] = np.cumsum(np.diff(keys[order], prepend=-2) > 1)
        ways = np.uint8(cosines < _LEAST_COSINE) + np.uint8(2) * (cosines > -_LEAST_COSINE)
        looks = np.zeros(stacks.max() + 1, np.uint8)
        np.bitwise_or.at(looks, stacks, np.bitwise_or.reduceat(ways.take(faces), starts))
        met, x, y = _met_by_middles(*(grid.columns[n].take(corners) for n in axes[:2]))
        at = np.ravel_multi_index((x, y, grid.lows[axis].take(met)), sides)
        sheets = np.bincount(stacks[order[np.searchsorted(keys[order], at)]], minlength=len(looks))
        return np.asarray(((looks != 3) & (sheets < 2))[stacks])

    proven = np.any(in_parallel(proven_along, range(3)), axis=0)
    unsure[faces[~np.repeat(proven, np.diff(starts, append=len(faces)))]] = True
    return np.flatnonzero(unsure)


def _met_by_middles(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From three rows of corners: each face that covers the middle of a unit square, or all but
    does, and that square."""
    (left, right), (bottom, top) = (
        (np.ceil(n.min(axis=0) - 0.5 - _SLACK), np.floor(n.max(axis=0) + 0.5 + _SLACK))
        for n in (x, y)
    )
    counts = (right - left) * (top - bottom)
    faces = np.flatnonzero(counts)
    which, number = expand_runs(np.zeros(len(faces), int), counts[faces].astype(int))
    faces = faces[which]
    rows, columns = np.divmod(number, (right - left)[faces])
    columns, rows = columns + left[faces], rows + bottom[faces]
    x, y = x.take(faces, axis=1) - columns - 0.5, y.take(faces, axis=1) - rows - 0.5
    turns = x * y[[1, 2, 0]] - y * x[[1, 2, 0]]
    covers = (turns.min(axis=0) > -_SLACK) | (turns.max(axis=0) < _SLACK)
    return faces[covers], columns[covers].astype(int), rows[covers].astype(int)


def _hard_to_judge(mesh: Mesh, normals: np.ndarray) -> np.ndarray:
    """Marks the faces that share their plane with another, and those that touch a sliver. The
    search judges neighbors in floating point, and may take such ones to cross. Stored patterns grew
    on objects that were parted there too, so it must still see them all."""
    size, (a, b, c) = np.ptp(mesh.bounds, axis=0).max(), mesh.vertices.take(mesh.faces.T, axis=0)
    planes = np.einsum("ij,ij->i", normals, a / size + (np.pi, np.e, np.sqrt(2)))
    order = np.argsort(planes)
    alike = np.flatnonzero(np.diff(planes[order]) < 1e-8)
    longest = np.sqrt(np.maximum(dot(a - b, a - b), dot(a - c, a - c)))
    on_sliver = np.zeros(len(mesh.vertices), bool)
    on_sliver[mesh.faces[mesh.sizes <= 1e-5 * size * longest]] = True
    marked = np.logical_or.reduce(on_sliver.take(mesh.faces.T))
    marked[order[alike]] = marked[order[alike + 1]] = True
    return np.asarray(marked)
