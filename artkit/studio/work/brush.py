"""A stroke of the brush, laid into an ordinary map from an image."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from artkit.errors import ArtkitError
from artkit.inputs.images.picture import WHITE
from artkit.models import model_of
from artkit.models.fields import eased
from artkit.recipe.loading.load import recipe_of
from artkit.recipe.loading.overlay import overlay
from artkit.recipe.loading.reading import Keys
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import GROUPS, HEXAGONAL
from artkit.recipe.schema.sources import Source
from artkit.recipe.schema.values import Choice, Number, Several

# Each tool's key, and the value that it paints toward.
_TOOLS = {
    "spots": ("balance", 1.45),
    "stripes": ("balance", 1.0),
    "larger": ("scale", 2.0),
    "finer": ("scale", 0.5),
    "flow": ("angle", 0.0),
    "erase": ("mask", 0.0),
    "restore": ("mask", 1.0),
}
_RANGES = {"balance": (0.0, 3.0), "scale": (0.5, 2.0), "angle": (0.0, 180.0), "mask": (1.0, 0.0)}


def brushes_for(recipe: Recipe) -> list[str]:
    paints = model_of(recipe).paints if len(recipe.grid) == 2 else ()
    return [tool for tool, (key, _) in _TOOLS.items() if key in paints]


def painted(keys: Keys, stroke: Any) -> Keys:
    """`stroke` has a `tool`, its `points` in fractions of the tile, and a `radius` in fractions of
    the shorter side."""
    recipe = recipe_of(keys)
    model, brushes = model_of(recipe), brushes_for(recipe)
    if not (brushes and model.values):
        raise ArtkitError("model: this pattern cannot be painted. Open a flat tile, such as maze.")
    key, goal = _TOOLS[Choice(*brushes)(stroke["tool"])]
    points = np.array(Several(Several(Number(-99, 99), 2, 2), 1, 10_000)(stroke["points"]))
    radius = Number(0.004, 0.5)(stroke["radius"]) * min(recipe.size)
    cover, ways = np.zeros(recipe.shape, np.float32), np.zeros(recipe.shape, np.complex64)
    for copy in _copies(points, getattr(recipe, "symmetry", "p1")):
        _stamp(cover, ways, copy * recipe.size, radius)

    values, more = model.values(recipe, key), model.with_map(recipe, key)
    if key == "angle":  # Twice the angle, since a stripe has no front or back.
        mixed = np.exp(2j * np.radians(values)) * (1 - cover) + cover * ways / (np.abs(ways) + 1e-9)
        values = np.degrees(np.angle(mixed)) / 2 % 180
    elif key == "scale":
        values = values * (goal / values) ** cover
    else:
        values = values + (goal - values) * cover
    black, white = _RANGES[key]
    if key in ("balance", "scale"):
        black, white = min(black, float(values.min())), max(white, float(values.max()))
    gray = np.rint((values - black) / (white - black) * WHITE).astype(np.uint16)
    image = Source(f"painted-{key}.png", "image", gray)
    table = {"image": image, "black": black, "white": white, "fit": "stretch"}
    return overlay(overlay(keys, {key: None}), {key: table, "size": list(recipe.size)} | more)


def _copies(points: np.ndarray, group: str) -> list[np.ndarray]:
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


def _stamp(cover: np.ndarray, ways: np.ndarray, points: np.ndarray, radius: float) -> None:
    """Soft dabs along a line of (x, y) in cells. They wrap across the seams."""
    path = points[:, 0] + 1j * points[:, 1]
    along = np.append(0, np.cumsum(np.abs(np.diff(path))))
    dabs = np.interp(
        np.linspace(0, along[-1], min(int(5 * along[-1] / radius) + 1, 2000)), along, path
    )
    headings = np.gradient(dabs) ** 2 if len(dabs) > 1 else np.zeros(1)
    for dab, heading in zip(dabs, headings, strict=True):
        rows, columns = (
            np.arange(int(at - radius), int(at + radius) + 1)[:side]
            for at, side in zip((dab.imag, dab.real), cover.shape, strict=True)
        )
        away = np.hypot(rows[:, None] + 0.5 - dab.imag, columns + 0.5 - dab.real) / radius
        soft = eased((1 - away) / 0.6)
        window = np.ix_(rows % len(cover), columns % cover.shape[1])
        cover[window] = np.maximum(cover[window], soft)
        ways[window] += soft * heading
