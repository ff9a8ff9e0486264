"""The kernel that a recipe describes, as the parts that `w1` and `w2` multiply."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from artkit.domains.grid.hexagonal import steps_within
from artkit.fields import Map
from artkit.inputs.images.picture import WHITE
from artkit.kernels.typed import Extent, offsets, painted_weights
from artkit.keys.sources import Source
from artkit.keys.values import PLACES
from artkit.machine import require_memory
from artkit.models.young import typed
from artkit.models.young.balls import ball, norms, turn, unturned
from artkit.recipe.schema.young import GAUSSIAN_REACH, METRICS, YoungRecipe


@dataclass(frozen=True, eq=False)
class Kernel:
    """Two centered arrays of whole numbers, none negative, in which `one` stands for 1."""

    inner: np.ndarray
    ring: np.ndarray
    one: int = 1
    as_written: bool = False  # With neither `w2` nor `balance`, w2 is -1 rather than balanced.
    has_balance: bool = False  # The ring already weighs what `balance` asks, so w2 is -w1.


def build_kernel(
    recipe: YoungRecipe, angle: float, scale: float, stretch: float | None = None
) -> Kernel:
    """A `stretch` takes the place of the recipe's own."""
    recipe = recipe.model_copy(update={"stretch": stretch}) if stretch else recipe
    if recipe.typed:
        return _typed(recipe, recipe.typed, angle, scale)
    if recipe.is_hexagonal:
        return _hexagonal(recipe, angle, scale)
    kernel = (_from_radii if recipe.kernel is None else _own)(recipe, angle, scale)
    if recipe.neighborhood == "full":
        return kernel
    kept = _neighborhood(recipe, offsets([side // 2 for side in kernel.inner.shape[::-1]]), angle)
    return Kernel(kernel.inner * kept, kernel.ring * kept, kernel.one, kernel.as_written)


def centered(kernels: list[Kernel]) -> list[Kernel]:
    """All padded to one size."""
    shape = np.max([kernel.inner.shape for kernel in kernels], axis=0)

    def padded(part: np.ndarray) -> np.ndarray:
        return np.pad(part, ((shape - part.shape) // 2)[:, None])

    return [replace(each, inner=padded(each.inner), ring=padded(each.ring)) for each in kernels]


def _typed(recipe: YoungRecipe, extent: Extent, angle: float, scale: float) -> Kernel:
    """Its `balance` goes into the ring before that is rounded, which keeps the numbers small."""
    stretch = recipe.stretch if isinstance(recipe.stretch, float) else recipe.span("stretch")[1]
    reach = (extent.reach + typed.smear(extent, stretch) * (1 if stretch >= 1 else 1.5)) * scale
    box = [int(reach + 1e-6)] * len(recipe.size)
    require_memory(100 * (2 * reach + 1) ** len(box), "scale", "Lower it, or kernel.reach.")
    steps = steps_within(reach, box[2:]) if recipe.is_hexagonal else offsets(box)
    one = typed.top_weight(recipe, extent)
    weights = one * typed.weights_at(extent, steps, angle, scale, stretch)
    if recipe.neighborhood != "full":
        weights *= _neighborhood(recipe, steps, angle)
    has_balance = recipe.w2 is None and not isinstance(recipe.balance, Map)
    balance = recipe.span("balance")[0] if has_balance and recipe.balance is not None else 1.0
    return Kernel(*typed.whole_parts(weights, balance), one, has_balance=has_balance)


def _from_radii(recipe: YoungRecipe, angle: float, scale: float) -> Kernel:
    r1, r2 = recipe.radii(scale)
    if recipe.profile == "gaussian":
        steps = offsets(_turned_reach(np.maximum(r1, r2) * GAUSSIAN_REACH, angle))
        inner, ring = (_bell(norms(steps, r, _power(recipe.metric), angle)) for r in (r1, r2))
        return Kernel(inner, ring, 1000)
    balls = [
        flat_ball(r1, recipe.metric, angle, recipe.inner_edge == "inclusive"),
        flat_ball(r2, recipe.metric, angle, True),
    ]
    shape = np.maximum(*(each.shape for each in balls))
    inner, outer = (np.pad(each, ((shape - each.shape) // 2)[:, None]) for each in balls)
    return Kernel(inner.astype(np.int64), (outer & ~inner).astype(np.int64))


def _bell(spans: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.rint(np.round(1000 * np.exp(-2 * spans**2), 6)).astype(np.int64)


def _hexagonal(recipe: YoungRecipe, angle: float, scale: float) -> Kernel:
    """Norms are rounded to nine places, so that an offset and its turned copies agree."""
    radii, power, is_bell = recipe.radii(scale), _power(recipe.metric), recipe.profile == "gaussian"
    x, y, *z = np.max(radii, axis=0) * (GAUSSIAN_REACH if is_bell else 1)
    reach = max(x, y) if power <= 2 else math.hypot(x, y)
    steps = steps_within(reach, [int(side + 1e-6) for side in z])
    near, far = (np.round(norms(steps, each, power, angle), 9) for each in radii)
    kept = np.round(np.hypot(steps[0], steps[1]), 9) <= reach + 1e-6
    if recipe.neighborhood != "full":
        kept = kept & _neighborhood(recipe, steps, angle)
    if is_bell:
        return Kernel(_bell(near) * kept, _bell(far) * kept, 1000)
    inner = near <= 1 if recipe.inner_edge == "inclusive" else near < 1
    return Kernel((inner & kept).astype(np.int64), ((far <= 1) & ~inner & kept).astype(np.int64))


def _power(metric: str | float) -> float:
    return METRICS[metric] if isinstance(metric, str) else metric


def flat_ball(
    radii: tuple[Any, ...], metric: str | float, angle: float, closed: bool
) -> np.ndarray:
    """Small balls are kept, since a sweep asks for each of them thousands of times."""
    small = math.prod(radii) < 2**17
    return (_kept_ball if small else _ball)(radii, metric, angle, closed)


def _ball(radii: tuple[float, ...], metric: str | float, angle: float, closed: bool) -> np.ndarray:
    return ball(
        offsets(_turned_reach(np.array(radii), angle)), radii, _power(metric), angle, closed
    )


_kept_ball = lru_cache(maxsize=128)(_ball)


def _turned_reach(reach: np.ndarray, angle: float) -> list[int]:
    cos, sin = map(abs, turn(angle))
    x, y, *z = reach
    return [int(side + 1e-6) for side in (x * cos + y * sin, x * sin + y * cos, *z)]


def _own(recipe: YoungRecipe, angle: float, scale: float) -> Kernel:
    given = recipe.kernel
    if isinstance(given, Source) and given.kind == "image":
        weights, one = painted_weights(given), WHITE // 514
        weights = weights.reshape((1,) * (len(recipe.size) - 2) + weights.shape)
    else:
        values = np.array(given.data if isinstance(given, Source) else given, float)
        weights, one = np.rint(values * PLACES).astype(np.int64), PLACES
    if angle % 360 or scale != 1:
        weights = _turned(weights, angle, scale)
    return Kernel(np.maximum(weights, 0), np.maximum(-weights, 0), one, as_written=one == PLACES)


def _turned(weights: np.ndarray, angle: float, scale: float) -> np.ndarray:
    """Each offset takes the weight nearest to where it came from."""
    reach = np.array(weights.shape[::-1]) // 2
    came_from = unturned(offsets(_turned_reach((reach + 0.5) * scale, angle)), *turn(angle))
    places = [
        np.rint(np.round(step / scale, 9)).astype(int).clip(-n - 1, n + 1) + n + 1
        for step, n in zip(came_from, reach, strict=True)
    ]
    return np.asarray(np.pad(weights, 1)[tuple(places[::-1])])


def _neighborhood(recipe: YoungRecipe, steps: list[np.ndarray], angle: float) -> np.ndarray:
    """A half keeps what lies strictly ahead; a quadrant keeps its own edges too."""
    axes, given = len(steps), recipe.direction
    if given is None:
        given = (1, 0) if recipe.neighborhood == "half" else (1, 1, 1)
    way = np.array([*(given if isinstance(given, tuple) else turn(given)), 0][:axes], float)
    way /= np.linalg.norm(way)
    steps = unturned(steps, *turn(angle))

    def along(vector: np.ndarray) -> np.ndarray:
        return reduce(np.add, (step * part for step, part in zip(steps, vector, strict=True)))

    if recipe.neighborhood == "half":
        return along(way) > 1e-9
    # Take the grid's quadrant nearest to `way`, and swing its diagonal onto it.
    signs = np.where(way < 0, -1.0, 1.0)
    diagonal = signs / math.sqrt(axes)
    swing = np.outer(way, diagonal) - np.outer(diagonal, way)
    edges = (np.eye(axes) + swing + swing @ swing / (1 + way @ diagonal)) * signs
    return reduce(np.logical_and, (along(edge) >= -1e-9 for edge in edges.T))
