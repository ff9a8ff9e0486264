"""Lay a recipe's marks over the cells of its object."""

from dataclasses import replace

import numpy as np

from artkit.domains.surface.cells import Cells
from artkit.domains.surface.marks import Marks
from artkit.domains.surface.marks.strokes import Touch, Touches
from artkit.errors import figure, listed
from artkit.geometry.mesh import dot, unit
from artkit.recipe.schema.marks import Mark
from artkit.recipe.schema.objects import ObjectRecipe

_MOST_NAMED = 5


def lay_marks(recipe: ObjectRecipe, cells: Cells, flow: np.ndarray, *steering: np.ndarray) -> Marks:
    """`flow` has the way of the stripes at each cell, and `steering` its balance and stretch."""
    count = len(cells.places)
    balance, stretch = (np.broadcast_to(each, count) for each in steering)
    own = balance, cells.features, stretch
    marks = Marks(
        *own, flow, np.zeros(count, bool), np.zeros(count, np.int8), np.zeros(count, bool)
    )
    if not recipe.marks:
        return marks
    marks.balance, marks.features, marks.stretch = (each.copy() for each in own)
    # A direction is kept as twice its angle from the flow, since a stripe has no front or back.
    across, turns, missed = np.cross(cells.normals, flow), np.ones(count, np.complex64), []
    unseen: list[int] = []
    frames, touches = (flow + 1j * across).astype(np.complex64), Touches(recipe.marks, cells.sites)
    for number, mark in enumerate(recipe.marks):
        if mark.is_stamp:
            is_laid = _stamp(marks, mark, number, cells)
        else:
            touch = touches.of(number)
            is_laid, rows = len(touch.rows) > 0, touch.rows
            _stroke(marks, mark, touch, own)
            if is_laid and mark.plain is None and _is_all_plain(cells, rows):
                unseen.append(number + 1)
            if mark.stretch or _erases(mark):
                turn = 1 if touch.ways is None else dot(touch.ways, frames.take(rows, axis=0)) ** 2
                turns[rows] = turn + (1 - touch.shares) * (turns.take(rows) - turn)
        missed += [] if is_laid else [number + 1]
    rows = np.flatnonzero(turns != 1)
    angles = np.angle(turns[rows])[:, None] / 2
    marks.ways[rows] = unit(np.cos(angles) * flow[rows] + np.sin(angles) * across[rows])
    if unseen:
        marks.warnings += (
            f"marks[{unseen[0]}] lies on the foot or another plain part, and cannot show.",
        )
    if missed:
        marks.warnings += (_about_missed(missed, recipe, cells),)
    return marks


def _is_all_plain(cells: Cells, rows: np.ndarray) -> bool:
    return bool(cells.clear[rows[0]] <= 0 and cells.clear.take(rows).max() <= 0)


def _erases(mark: Mark) -> bool:
    return mark.plain is False and not (mark.balance or mark.feature or mark.stretch)


def _stroke(marks: Marks, mark: Mark, touch: Touch, own: tuple[np.ndarray, ...]) -> None:
    rows, covered = touch.rows, touch.rows.compress(touch.shares > 0.5)
    erases = _erases(mark)
    marks.plain[covered], marks.touched[covered] = bool(mark.plain), not erases
    wanted, left = (mark.balance, mark.feature, mark.stretch), (1 - touch.shares).astype(float)
    for values, usual, value in zip(
        (marks.balance, marks.features, marks.stretch), own, wanted, strict=True
    ):
        if value or erases:
            old, new = values.take(rows), value or usual.take(rows)
            values[rows] = new + left * (old - new)
    if marks.stamps and (mark.plain or erases):
        marks.held[covered] = 0
        hidden = np.zeros(len(marks.held), bool)
        hidden[covered] = True
        marks.stamps = [replace(n, hidden=n.hidden | hidden[n.rows]) for n in marks.stamps]


def _stamp(marks: Marks, mark: Mark, number: int, cells: Cells) -> bool:
    from artkit.domains.surface.marks.stamps import stamp_of

    stamp, warnings = stamp_of(mark, f"marks[{number + 1}]", cells)
    marks.warnings += warnings
    if stamp is None:
        return bool(warnings)
    held = marks.held[stamp.rows]
    marks.held[stamp.rows] = np.where((held > 0) | (stamp.held == 0), held, stamp.held)
    marks.touched[stamp.rows[stamp.held != 0]] = True
    marks.stamps.append(stamp)
    return True


def _about_missed(numbers: list[int], recipe: ObjectRecipe, cells: Cells) -> str:
    names = [f"marks[{n}]" for n in numbers[:_MOST_NAMED]]
    names += [f"{len(numbers) - _MOST_NAMED:,} more"] * (len(numbers) > _MOST_NAMED)
    first = recipe.marks[numbers[0] - 1]
    said = f"{listed(names)} {'misses' if len(numbers) == 1 else 'miss'} the object."
    if first.path is None and first.face is None:
        return f"{said} It is {figure(cells.mesh.bounds[1, 2])} mm tall. Change level or facing."
    corners = np.sort(cells.sites.own.to_file(cells.sites.own.mesh.bounds), axis=0)
    low, high = (", ".join(f"{n + 0:.4g}" for n in corner.round(6)) for corner in corners)
    return f"{said} Put points on its surface, which in its own file spans [{low}] to [{high}]."
