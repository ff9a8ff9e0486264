"""Young's automaton: its recipe, with Greenfield's variants."""

import math
from contextlib import suppress
from statistics import fmean
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from artkit.fields import AS_PLAIN, Map, Varying
from artkit.kernels.typed import Extent, TypedKernel, extent_of
from artkit.keys.sources import Source, Takes, painting, source_of
from artkit.keys.uses import Only, only_with
from artkit.keys.values import (
    ANGLE,
    Accepts,
    Choice,
    Number,
    Several,
    Whole,
    checked,
    switch,
)
from artkit.machine import require_memory
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.groups import SYMMETRIES, check_grid
from artkit.recipe.schema.interior import InteriorRecipe
from artkit.recipe.schema.objects import ObjectRecipe, upward
from artkit.recipe.schema.steered import ANGLES, STRETCHES_IN_SPACE, check_stretch
from artkit.recipe.schema.tiled import TiledRecipe

MOST_RADIUS = {2: 2000, 3: 150}
SCALES_AN_OCTAVE, STRETCHES_AN_OCTAVE = 8, 4
GAUSSIAN_REACH = 2  # In radii; there the profile has fallen below a thousandth.
METRICS = {"euclidean": 2.0, "taxicab": 1.0, "supremum": math.inf}
_COMPASS = {
    "right": (1, 0),
    "left": (-1, 0),
    "down": (0, 1),
    "up": (0, -1),
    "down-right": (1, 1),
    "down-left": (-1, 1),
    "up-right": (1, -1),
    "up-left": (-1, -1),
    "back": (0, 0, 1),
    "front": (0, 0, -1),
}
_WEIGHT = Number(-1000, 1000, four_places=True)
_SCALES = Varying(Number(0.05, 20), {"image": {"black": 0.6, "white": 1.6}})
_DENSITIES = Varying(Number(0, 1), {"image": {"black": 1, "white": 0}})
_BALANCES_ON_OBJECTS = Varying(Number(0.2, 5), {"image": {"black": 0.75, "white": 1.5}})
_RANDOM = Only("a random start; start takes its place", lambda recipe, _: recipe.start is None)
_ROUND = Only(
    "a kernel made of radii; kernel takes its place", lambda recipe, _: recipe.kernel is None
)
_THRESHOLDS = Varying(Number(-1e9, 1e9, four_places=True), {"image": {"black": -3000, "white": 0}})
_RADII = Several(Number(0, MOST_RADIUS[2], above=True), 2, 3, alone=True)
Radii = Annotated[float | tuple[float, ...], checked(_RADII), _ROUND]


def stretch_factors(stretch: float) -> list[tuple[float, float]]:
    """For `r1` and for `r2`: along the stripes, and across them."""
    half = math.sqrt(stretch)
    quarter = math.sqrt(half)
    return [(half, 1 / quarter), (1 / quarter, math.sqrt(quarter))]


def _metric(value: Any) -> str | float:
    if value == math.inf:
        return "supremum"
    return Choice(*METRICS)(value) if isinstance(value, str) else Number(0.1, 100)(value)


def _direction(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, str):
        return _COMPASS[Choice(*_COMPASS)(value)]
    found: float | tuple[float, ...] = Several(ANGLE, 2, 3, alone=True)(value)
    if isinstance(found, tuple) and math.hypot(*found) < 1e-6:
        raise ValueError("it points nowhere. Try [1, 0], an angle, or a word such as up.")
    return found


def _kernel(value: Any) -> Any:
    value = {"formula": value} if callable(value) else value
    if isinstance(value, dict):
        files = value.keys() & {"matrix", "image", "array"}
        is_plain = value.keys() - files <= {"balanced"} and not switch(value.get("balanced", False))
        if len(files) != 1 or not is_plain:
            rows = value.get("matrix")
            own = rows and {"array": Source("kernel.npy", "array", np.array(_kernel(rows)))}
            return TypedKernel.model_validate(
                {key: item for key, item in value.items() if key != "matrix"} | (own or {})
            )
        value = value[files.pop()]
    if isinstance(value, list | tuple):
        row = Several(_WEIGHT, 1, 4001)
        deep = all(isinstance(part, list | tuple) and np.ndim(part[:1]) > 1 for part in value)
        value = Several(Several(row, 1, 301) if deep else row, 1, 4001)(value)
        try:
            weights = np.array(value)
        except ValueError:
            raise ValueError("its rows differ in length. Fill them out with zeros.") from None
    elif source_of("image", "array")(value).kind == "image":
        return value
    else:
        weights = value.data
        Number(-1000, 1000)(float(np.abs(weights).max()))
    if not all(side % 2 for side in weights.shape):
        raise ValueError("it has no middle cell. Give it an odd number of rows and of columns.")
    return value


class YoungRecipe(TiledRecipe):
    rivals: ClassVar = (("w2", "balance"), ("start", "density"))
    tables: ClassVar = {"kernel.": TypedKernel}
    exact: ClassVar = True
    can_morph: ClassVar = True
    unset: ClassVar = {"balance": 1.0}

    density: Annotated[float | Map, checked(_DENSITIES), AS_PLAIN, _RANDOM] = 0.15
    """The share of cells that are on at the start. A typed kernel's default is sparser."""
    steps: Annotated[int, checked(Whole(0, 10**15))] = 1000
    """The number of updates. Once the pattern recurs, the rest cost nothing."""
    r1: Radii = 6.0
    """The reach of the activator, in cells; or one for each axis. By default half of `r2`."""
    r2: Radii = 12.0
    """The reach of the inhibitor. By default twice `r1`."""
    w1: Annotated[float, checked(_WEIGHT)] = 1.0
    """What an on cell sends to each cell within `r1`."""
    w2: Annotated[float | Map | None, checked(Varying(_WEIGHT)), AS_PLAIN] = None
    """What it sends to each cell of the ring. A map is read at the sender's position."""
    balance: Annotated[
        float | Map | None,
        checked(Varying(Number(0, 1000), {"image": {"black": 0.6, "white": 1.8}})),
        AS_PLAIN,
    ] = None
    """In place of `w2`: the ring's total weight over the inner one's. 1, the default, gives
    labyrinths; more gives spots, and less gives holes."""
    threshold: Annotated[float | Map, checked(_THRESHOLDS), AS_PLAIN] = 0.0
    """A cell turns on where its sum is above this, and off where below."""
    ties: Annotated[str, checked(Choice("keep", "off"))] = "keep"
    """What a cell does when its sum equals the threshold."""
    inner_edge: Annotated[
        str, checked(Choice("inclusive", "exclusive")), _ROUND, only_with("profile", "flat")
    ] = "inclusive"
    """Whether a cell at exactly `r1` is inner, or in the ring."""
    metric: Annotated[
        str | float, checked(_metric), Accepts("one of those words, or a number"), _ROUND
    ] = "euclidean"
    """`euclidean`, `taxicab`, `supremum`, or Minkowski's p, from 0.1 to 100."""
    angle: Annotated[float | Map, checked(ANGLES), AS_PLAIN] = 0.0
    """Turns the kernel clockwise, in degrees; in a volume, about z. A map is read at the sender's
    position, and rounded to multiples of 7.5."""
    stretch: Annotated[float | Map, checked(STRETCHES_IN_SPACE), AS_PLAIN] = 1.0
    """How strongly stripes run along `angle`. Try 2. In a volume, less than 1 gives sheets across
    it. A map is read at the sender's position, and rounded to four steps for each doubling."""
    scale: Annotated[float | Map, checked(_SCALES), AS_PLAIN] = 1.0
    """Multiplies the radii, and so the size of the features. A map is read at the sender's
    position, and rounded to eight steps for each doubling."""
    neighborhood: Annotated[str, checked(Choice("full", "half", "quadrant"))] = "full"
    """Which part of the kernel is kept."""
    direction: Annotated[
        float | tuple[float, ...] | None,
        checked(_direction),
        Accepts("a number, a word, or [x, y]"),
        only_with("neighborhood", "half", "quadrant"),
    ] = None
    """Where a half or a quadrant points: a vector, degrees clockwise from the right, or a word
    such as `up` or `down-left`. By default a half points right, and a quadrant down and right."""
    profile: Annotated[str, checked(Choice("flat", "gaussian")), _ROUND] = "flat"
    """With `gaussian`, `w1` and `w2` weigh overlapping bells whose sigmas are half the radii."""
    kernel: Annotated[
        Any,
        checked(_kernel),
        Accepts("a formula, a file, or rows of numbers"),
        Takes.FILE,
        AS_PLAIN,
    ] = None
    """Your own weights in place of the radii: a formula, a matrix, a `.npy`, or an image (black is
    1, mid gray or clear is 0, white is -1). `w1` scales the positive ones and `-w2` the negative
    ones. A matrix counts as written unless you give `w2` or `balance`; the rest are balanced."""
    symmetry: Annotated[str, checked(Choice(*SYMMETRIES))] = "p1"
    """The wallpaper group that the pattern keeps at every step. The start and the maps are folded
    to fit it. In a volume it holds in every layer. With `p3` to `p6m`, the tile is √3 times as tall
    as `size` is wide."""
    painted: Annotated[Source | None, checked(painting(6)), Accepts("a file"), Takes.FILE] = None
    """Set by the studio's brushes: how they shift the keys at each place. The pattern grows without
    it first, and then again only where it was painted."""

    @classmethod
    def prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "w2" in data and "balance" in data:
            raise ValueError("w2, balance: they say the same thing in two ways. Keep one.")
        for given, other, factor in (("r1", "r2", 2), ("r2", "r1", 0.5)):
            if other not in data and given in data:
                with suppress(ValueError):  # The key that was given will be refused by name.
                    data[other] = np.multiply(_RADII(data[given]), factor).tolist()
        return super().prepare(data)

    @property
    def period(self) -> float:
        radii = fmean(np.atleast_1d(self.r1)) + fmean(np.atleast_1d(self.r2))
        unscaled = self.typed.wave.wavelength if self.typed else radii
        return unscaled * (1 if isinstance(self.scale, Map) else self.scale)

    @property
    def decisive_threshold(self) -> float:
        """Near enough: a share of the sum of its positive weights."""
        if self.kernel is not None and not self.typed:
            return super().decisive_threshold
        ball = math.pi * math.prod(self.radii(1, 1)[0]) * (4 / 3 if len(self.size) == 3 else 1)
        mass = (self.typed.mass if self.typed else ball) * self.largest_scale ** len(self.size)
        return round(0.45 * abs(self.w1) * mass, 3)

    @property
    def typed(self) -> Extent | None:
        """Its kernel, if that is a formula or is treated like one."""
        is_typed = isinstance(self.kernel, TypedKernel)
        return extent_of(self.kernel, len(self.size)) if is_typed else None

    def settled(self) -> Recipe:
        """A wide kernel averages a dense start away, and then only a balance near 1 lives. So a
        typed one gets a start so sparse that the first sums straddle zero at any balance."""
        if not (typed := self.typed) or {"density", "start"} & self.model_fields_set:
            return super().settled()
        sparse = (2 * typed.norm / typed.mass) ** 2 / self.largest_scale ** len(self.size)
        density = min(
            float(f"{sparse:.1g}"), self.density if isinstance(self.density, float) else 1
        )
        return super().settled().model_copy(update={"density": density})

    def warnings(self) -> tuple[str, ...]:
        if not (typed := self.typed):
            return super().warnings()
        found, period = [], typed.wave.wavelength * (least := self.span("scale")[0])
        if period < 4:
            found.append(
                f"kernel: its waves are only {period:.2g} cells long, so the grid will show. Set "
                f"scale={math.ceil(12 / period * least)}."
            )
        if typed.is_tapered and 4 * period > max(self.size):
            found.append("kernel: it never fades, so its waves are very long. Set kernel.reach=20.")
        if typed.wave.blinks:
            found.append("kernel: every step swaps on and off, so it blinks. Reverse its sign.")
        return (*super().warnings(), *found)

    def as_a_map(self) -> "YoungRecipe":
        """Large spots die at once from the usual start, which is too even. Unless told otherwise,
        they get one so sparse that the first sums still straddle zero."""
        excess = self.balance - 1 if isinstance(self.balance, float) else 0
        if excess <= 0 or {"density", "start", "kernel", "threshold"} & self.model_fields_set:
            return self
        inner, outer = (math.pi * math.prod(r) for r in self.radii(self.largest_scale))
        spread = 1 + (1 + excess) ** 2 * inner / max(outer - inner, 1)
        signal = inner * excess**2 / spread  # The squared mean over the variance, for a density.
        if signal * 0.15 < 4**2:
            return self
        return self.model_copy(update={"density": float(f"{1 / signal:.1g}")})

    def radii(self, scale: float, stretch: float | None = None) -> list[tuple[float, ...]]:
        """`r1` and `r2` along each axis, scaled; and by default stretched as far as anywhere."""
        axes, stretch = len(self.size), stretch or self._largest("stretch", STRETCHES_AN_OCTAVE)
        found = [r if isinstance(r, tuple) else (r,) * axes for r in (self.r1, self.r2)]
        if stretch == scale == 1:
            return found
        factors = [(along, across, across) for along, across in stretch_factors(stretch)]
        return [
            tuple(max(round(r * by * scale, 4), 0.0001) for r, by in zip(radii, each, strict=False))
            for radii, each in zip(found, factors, strict=True)
        ]

    @property
    def largest_scale(self) -> float:
        return self._largest("scale", SCALES_AN_OCTAVE)

    def _largest(self, key: str, steps: int) -> float:
        if not isinstance(value := getattr(self, key), Map):
            return float(value)
        plain = [1.0] * (getattr(value, "background", 0) is None)
        octaves = math.log2(max(*[*value.extremes()] or [1.0], *plain, 0.05))
        return float(2 ** (math.floor(octaves * steps + 0.5) / steps))

    @model_validator(mode="after")
    def _fits_the_grid(self) -> Self:
        axes = len(self.size)
        most = MOST_RADIUS[axes] // (GAUSSIAN_REACH if self.profile == "gaussian" else 1)
        for key in ("r1", "r2"):
            radii = getattr(self, key)
            if isinstance(radii, tuple) and len(radii) != axes:
                raise ValueError(f"{key}: the grid has {axes} axes. Give {axes} radii, or one.")
            if np.max(radii) > most:
                raise ValueError(f"{key}: {np.max(radii):g} is past the limit. Use at most {most}.")
        scale = self.largest_scale
        if self.kernel is None and (reach := max(map(max, self.radii(scale)))) > most:
            raise ValueError(
                f"{'scale' if scale > 1 else 'stretch'}: it takes a radius to {reach:g}, which is "
                f"past the limit of {most}. Lower it, or r1 and r2."
            )
        check_grid(self.symmetry, self.size)
        if self.painted and axes == 3:
            raise ValueError("painted: only a tile can be painted. Remove it.")
        if self.is_hexagonal and not isinstance(self.kernel, TypedKernel | None):
            raise ValueError(
                f"kernel: its square cells cannot keep {self.symmetry}, which turns by thirds. "
                "Set kernel.balanced=true, or choose a square group such as p4m."
            )
        check_stretch(self.span("stretch")[0], axes)
        if isinstance(self.direction, tuple) and any(self.direction[axes:]):
            raise ValueError("direction: a tile has no z. Give [x, y].")
        if isinstance(self.kernel, TypedKernel):
            self._check_typed(self.kernel, scale)
        elif self.kernel is not None:
            shape = np.shape(self.kernel.data if isinstance(self.kernel, Source) else self.kernel)
            is_image = isinstance(self.kernel, Source) and self.kernel.kind == "image"
            if len(shape) != axes and not is_image:
                raise ValueError(
                    f"kernel: it has {len(shape)} axes. Give it {axes}, like the grid."
                )
            if max(shape) > 2 * MOST_RADIUS[axes] + 1:
                raise ValueError(f"kernel: use at most {2 * MOST_RADIUS[axes] + 1} cells a side.")
            if max(shape) * scale > 2 * MOST_RADIUS[axes] + 1:
                raise ValueError("scale: it takes the kernel past the limit. Lower it.")
            if self.stretch != 1:
                raise ValueError(
                    "stretch: a kernel from a file needs kernel.balanced=true. Set it."
                )
        return self

    def _check_typed(self, kernel: TypedKernel, scale: float) -> None:
        axes, file = len(self.size), kernel.array or kernel.image
        if kernel.array and kernel.array.data.ndim != axes:
            raise ValueError(
                f"kernel: it has {kernel.array.data.ndim} axes. Give it {axes}, like the grid."
            )
        if (reach := kernel.reach or (max(file.data.shape) // 2 if file else 0)) > MOST_RADIUS[
            axes
        ]:
            raise ValueError(
                f"kernel.reach: {reach:g} is too far. Use at most {MOST_RADIUS[axes]}."
            )
        if axes == 2 and kernel.formula and "z" in kernel.formula.names:
            raise ValueError("kernel.formula: a tile has no z. Give size three numbers, or use y.")
        require_memory(100 * (2 * reach + 1) ** axes, "kernel.reach", "Lower it.")
        extent = extent_of(kernel, axes)
        if extent.reach * scale > MOST_RADIUS[axes]:
            raise ValueError("scale: it takes the kernel past the limit. Lower it.")
        if (period := extent.wave.wavelength * self.span("scale")[0]) > 1.5 * max(self.size):
            raise ValueError(
                f"kernel: its waves are {period:.0f} cells long, and none fits in this grid. Raise "
                "size, or lower scale."
            )


class YoungSurfaceRecipe(ObjectRecipe):
    """Young's automaton on a surface"""

    rivals: ClassVar = (("start", "density"),)

    balance: Annotated[float | Map, checked(upward(_BALANCES_ON_OBJECTS)), AS_PLAIN] = 1.0
    """1 gives a maze, more gives spots, and less gives holes."""
    density: Annotated[float | Map, checked(upward(_DENSITIES)), AS_PLAIN, _RANDOM] = 0.15
    """The share of cells that are on at the start."""
    steps: Annotated[int, checked(Whole(0, 100_000))] = 100
    """The most updates. It stops sooner if it settles."""


class YoungInteriorRecipe(InteriorRecipe):
    """Young's automaton inside a form"""

    rivals: ClassVar = (("start", "density"),)

    balance: Annotated[float | Map, checked(upward(_BALANCES_ON_OBJECTS)), AS_PLAIN] = 1.0
    """1 gives a maze of sheets. More gives struts, from about 1.3, and less gives a foam."""
    density: Annotated[float | Map, checked(upward(_DENSITIES)), AS_PLAIN, _RANDOM] = 0.5
    """The share of cells that are on at the start."""
    steps: Annotated[int, checked(Whole(0, 10_000))] = 60
    """The number of updates. More make it more orderly."""
