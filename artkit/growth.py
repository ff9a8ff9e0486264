"""What a model grows: all that pictures and solids are allowed to know."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from artkit.domains.grid.found_symmetries import find_symmetries, images_of
from artkit.domains.grid.smoothing import (
    blur,
    signed_distance,
    smooth_field,
    to_unit_range,
    with_signs_of,
)
from artkit.geometry.curves import Curves, fair_curves
from artkit.geometry.curves.distance import signed_distance as to_curves
from artkit.inputs.images.exact import feature_width

if TYPE_CHECKING:
    from artkit.domains.interior.form import Interior
    from artkit.domains.surface.cells import Cells

# Told the stage of the work, how much of it is done, and its total if that is known.
Progress = Callable[[str, int, int | None], None]


def silent(stage: str, done: int, total: int | None) -> None:
    """Progress that goes nowhere."""


@dataclass(frozen=True, eq=False)
class History:
    """A line of cells over time: at `times` all through the run, and every `tail_step` near its
    end. `sheet` is the whole grid at the end, if the line is only one row of it."""

    times: np.ndarray
    rows: np.ndarray
    tail_step: float
    tail: np.ndarray
    sheet: np.ndarray | None
    tolerance: float


@dataclass(frozen=True, eq=False)
class Drawn:
    """What a tile's edge is drawn from: see `fair_curves`. An engraving's `cells` differ from those
    that were grown."""

    cells: np.ndarray
    wraps: tuple[bool, ...]
    values: np.ndarray | None = None
    stencil: np.ndarray | None = None
    roughness: float = 0.0
    angular: bool = False
    stepped: bool = False


@dataclass(frozen=True, eq=False)
class Growth:
    """Cells, which of their axes wrap, and the model's own entries for the report.

    A model with continuous values gives them as `values`, positive exactly on the on cells.
    One that mixes several ingredients gives each one's share as a layer of `hues`.
    """

    cells: np.ndarray
    wraps: tuple[bool, ...]
    values: np.ndarray | None = None
    hues: np.ndarray | None = None
    history: History | None = None
    facts: dict[str, Any] = dataclasses.field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    blank: str = ""  # If all cells are alike: the warning that says why.
    slid: "tuple[Growth, tuple[int, ...]] | None" = None  # It is that one, moved by so many cells.
    surface: "Cells | None" = None  # Where the cells lie, if they are a list and not a grid.
    interior: "Interior | None" = None  # The same, inside a form.
    to_draw: Callable[[], Drawn] | None = (
        None  # If the model knows more of its edge than its cells.
    )
    chemicals: Callable[[], tuple[np.ndarray, ...]] | None = None  # Each shaped like the cells.
    # The cells in and round solid letters, and wherever else a threshold overrules the pattern.
    forced: Callable[[], np.ndarray] = lambda: np.zeros((), bool)
    is_engraving: bool = False
    is_passing: bool = False  # It shows for a moment only, so its `values` give its edge.
    seen_from: tuple[float, float] | None = None  # The azimuth and elevation that show it best.
    at_time: "Callable[[float], Growth] | None" = None  # If it is one moment of a loop: any other.
    unpainted: "Growth | None" = None  # Its measures hold for this one, so that a stroke is local.

    @property
    def domain(self) -> str:
        return "interior" if self.interior else "surface" if self.surface else "grid"

    @cached_property
    def drawn(self) -> Drawn:
        if self.to_draw:
            return self.to_draw()
        return Drawn(self.cells, self.wraps, None if self.values is None else self.field)

    @cached_property
    def curves(self) -> Curves:
        """A tile's edge."""
        return fair_curves(**vars(self.drawn))

    @cached_property
    def field(self) -> np.ndarray:
        """Smooth, never zero, and positive exactly on the on cells."""
        if self.values is None and self.surface:
            blurred = self.surface.blurred(2 * self.cells - 1, 0.8)
            return _read_only(with_signs_of(blurred, self.cells, 0.004))
        if self.values is None:
            return _read_only(smooth_field(self.cells, self.wraps))
        floor = 1e-6 * float(np.abs(self.values).max()) or 1e-6
        return _read_only(with_signs_of(self.values, self.cells, floor))

    @cached_property
    def quick_field(self) -> np.ndarray:
        """For a frame that passes: `field`, but a few cells may be on the wrong side."""
        return smooth_field(self.cells, self.wraps, False) if self.values is None else self.values

    @cached_property
    def distance(self) -> np.ndarray:
        """Cells inside the edge: a tile's `curves`, or the zero level of a volume's `field`."""
        if self.cells.ndim > 2:
            return signed_distance(self.field, self.wraps)
        exact = to_curves(self.curves, self.drawn.cells, self.drawn.wraps)
        # The blur softens the ridges, and is kept off the edge, which it would move.
        ridges = blur(exact, 0.6, self.drawn.wraps) - exact
        return np.asarray(exact + ridges * (np.abs(exact) - 1).clip(0, 1))

    @cached_property
    def feature(self) -> float:
        """About how many cells a stripe or a spot is across."""
        return self.unpainted.feature if self.unpainted else max(feature_width(self.cells), 1.0)

    @cached_property
    def tone(self) -> np.ndarray:
        """For ramps, bands and heights: 0 deep in the off cells, a half at the edges, 1 deep in
        the on cells."""
        depths, plain = self._depths(), self.unpainted or self
        like = depths if plain is self else plain._depths()
        # The ground round a mask would pass for its deepest gap, and a letter for its widest line.
        stencil = plain.drawn.stencil
        free = ~plain.forced() & (stencil is None or stencil > 0.5)
        if not free.all() and like[free].min(initial=0) < 0 < like[free].max(initial=0):
            like = like[free]
        return to_unit_range(depths, None if like is depths else like)

    def _depths(self) -> np.ndarray:
        if self.is_engraving and (values := self.drawn.values) is not None:
            share = 1 if self.drawn.stencil is None else self.drawn.stencil
            return np.asarray(values.min() + (values - values.min()) * share)
        if self.values is not None:
            return self.field
        return blur(self.distance, self.feature / 7, self.wraps)

    @cached_property
    def symmetries(self) -> np.ndarray:
        """The mirrors, turns and slides that leave it as it is; in a volume, every layer alike."""
        return find_symmetries(self.cells, self.wraps)

    @cached_property
    def joins_as_hexagons(self) -> bool:
        """Whether a tile is √3 tall, and the same after a slide by half of it each way."""
        height, width = self.cells.shape
        if abs(height - width * 3**0.5) > 1:
            return False
        slid = np.roll(self.cells, (height // 2, width // 2), (0, 1))
        rough = np.mean(self.cells != np.roll(self.cells, (1, 1), (0, 1)))
        return bool(np.mean(slid != self.cells) <= rough)

    def images(self, ends: np.ndarray, extent: np.ndarray, mirror: bool = False) -> np.ndarray:
        """Every place where a line between two (x, y) recurs, among copies that cover `extent`.
        With `mirror`, every second copy is flipped."""
        tile, wraps = (
            np.array(self.cells.shape[:-3:-1]),
            np.array(self.wraps[:-3:-1]) & (not mirror),
        )
        return images_of(ends, self.symmetries, tile, wraps, extent)

    def slice_at(self, at: float) -> "Growth":
        """A tile as it is, or the layer of a volume that lies `at` of the way through it."""
        if self.cells.ndim == 2:
            return self
        z = min(int(at * len(self.cells)), len(self.cells) - 1)
        values = None if self.values is None else self.values[z]
        return Growth(self.cells[z], self.wraps[1:], values)

    def slices(self, count: int) -> Iterator["Growth"]:
        """Tiles at even steps through a volume, and on toward its first layer again."""
        for number in range(count):
            z, part = divmod(number * len(self.cells), count)
            below, above = self.field[z], self.field[(z + 1) % len(self.cells)]
            values = below + (above - below) * np.float32(part / count)
            yield Growth(values > 0, self.wraps[1:], values)


@dataclass(frozen=True)
class Film:
    """Frames to come. A loop runs on into its first frame; growth stops at its last.

    `times` say when each frame comes, and when a loop's first comes again, if they are uneven. In
    one unit of that time the pattern slides by `drift` cells along each axis.
    """

    count: int
    frames: Iterator[Growth]
    loops: bool = False
    times: np.ndarray | None = None
    drift: tuple[float, ...] = ()


def _read_only(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False  # Pictures are drawn from it, and must stay true to the recipe.
    return values
