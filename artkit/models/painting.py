"""What the studio's brushes leave in a recipe: layers of numbers, coarser than the tile."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from artkit.inputs.images.fitting import fit_image
from artkit.keys.sources import Source
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import GROUPS, HEXAGONAL, SYMMETRIES, hexagonal_size

_ZERO, _ONE = 2**15, 2**12
_MOST_SIDE = 384


@dataclass(frozen=True, eq=False)
class Stroke:
    """On the painting's grid: how fully it covers each place, and twice its angle there, as a
    complex number. It was made at a `step`, if the pattern was paused."""

    brush: str
    cover: np.ndarray
    ways: np.ndarray
    step: int | None = None


def grid_for(recipe: Recipe) -> tuple[int, ...]:
    """The shape of a painting on it."""
    fewer = max(max(recipe.shape) / _MOST_SIDE, 1)
    return tuple(max(round(side / fewer), 1) for side in recipe.shape)


def layers_of(painted: Source | None, count: int, shape: tuple[int, ...]) -> list[np.ndarray]:
    """Each at that shape, and the same on every machine. One that is all zero has a single cell."""
    if painted is None:
        return [np.zeros((1, 1))] * count
    return [
        (fit_image(each, shape, "stretch").astype(float) - _ZERO) / _ONE
        if (each != _ZERO).any()
        else np.zeros((1, 1))
        for each in painted.data
    ]


def as_source(layers: list[np.ndarray], shape: tuple[int, ...]) -> Source | None:
    """None if nothing is painted."""
    whole = [np.broadcast_to(np.rint(each * _ONE + _ZERO), shape) for each in layers]
    data = np.clip(whole, 0, 2**16 - 1).astype(np.uint16)
    return Source("painted.npy", "array", data) if (data != _ZERO).any() else None


def amounts(painted: Source) -> np.ndarray:
    """How far each layer is from zero, at each place."""
    return np.abs(painted.data.astype(float) - _ZERO) / _ONE


def copies(points: np.ndarray, group: str) -> list[np.ndarray]:
    """The stroke wherever the symmetry repeats it, so that folding keeps it."""
    found = [np.vstack([(0.113, 0.271), points])]  # A point in no special place tells copies apart.
    for copy in found:
        for moved in _moved(copy, group):
            if not any(np.allclose((moved[0] - each[0] + 0.5) % 1, 0.5) for each in found):
                found.append(moved)
    return [each[1:] for each in found]


def _moved(points: np.ndarray, group: str) -> Iterator[np.ndarray]:
    """By each of the group's generators."""
    for move in GROUPS.get(group, ()):
        moved = points[:, ::-1] if move.swap else points
        moved = np.where((move.flip_x, move.flip_y), 1 - moved, moved)
        yield moved + np.array([move.half_x, move.half_y]) / 2
    if group in HEXAGONAL:
        (folds, mirror), places = HEXAGONAL[group], (points - 0.5) @ (1, 1j * 3**0.5)
        copies = [places * np.exp(2j * np.pi / folds), places + np.exp(1j * np.pi / 3)]
        copies += [] if mirror is None else [places.conj() * np.exp(2j * np.radians(mirror))]
        yield from (np.column_stack([each.real, each.imag / 3**0.5]) + 0.5 for each in copies)


def repeated(recipe: Any, group: Any, way_layer: int | None = None) -> dict[str, Any]:
    """The change that repeats a recipe's painting by a new symmetry, whose folding would hide it.
    Two layers from `way_layer` on hold twice an angle, as a complex number."""
    if not recipe.painted or group not in SYMMETRIES:
        return {}
    old = np.array(np.broadcast_arrays(*layers_of(recipe.painted, 0, grid_for(recipe))))
    size = hexagonal_size(recipe.size) if group in HEXAGONAL else recipe.size
    shape = grid_for(recipe.model_copy(update={"size": size}))
    places = (np.indices(shape)[::-1].reshape(2, -1).T + 0.5) / shape[::-1]
    arrows = np.array([(0, 0), (1, 0), (0, 1)]) / size  # They show how each copy is turned.
    new = np.zeros((len(old), len(places)))
    for copy in copies(np.vstack([arrows, places]), group):
        x, y = ((copy[3:] % 1 - 0.5) * size / recipe.size + 0.5).T
        rows, columns = np.floor(y * old.shape[1]).astype(int), (x * old.shape[2]).astype(int)
        found = old[:, rows % old.shape[1], columns % old.shape[2]] * ((y >= 0) & (y < 1))
        if way_layer:
            right, down = (copy[1:3] - copy[0]) * size @ (1, 1j)
            ways = (found[way_layer] + 1j * found[way_layer + 1]) / right**2
            ways = ways if (down / right).imag > 0 else ways.conj()
            found[way_layer : way_layer + 2] = ways.real, ways.imag
        new = np.where(np.abs(found).sum(axis=0) > np.abs(new).sum(axis=0), found, new)
    return {"painted": as_source(list(new.reshape(-1, *shape)), shape)}
