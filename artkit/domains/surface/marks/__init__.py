"""Marks: the strokes, filled faces, words and logos that an artist lays on an object."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from artkit.domains.surface.marks.charts import Chart


@dataclass(frozen=True, eq=False)
class Stamp:
    """A word or a logo, laid on the surface like a sticker.

    The `chart` is the sticker, and `shape` the polygons on it that a finish makes; or leaves out,
    if it `is_plain`. `rows` are the cells under the chart. For each of those: `flat` is its place
    on the chart; `room` its distance from the clear space round the shape; `held` whether it must
    be on, with 1, or off, with -1; and `hidden` whether a later mark covers it.
    """

    key: str
    chart: "Chart"
    shape: Any
    is_plain: bool
    rows: np.ndarray
    flat: np.ndarray
    room: np.ndarray
    held: np.ndarray
    hidden: np.ndarray


@dataclass(eq=False)
class Marks:
    """What steers each cell, once the marks lie over the recipe's own values.

    `ways` are those of the stripes. A cell may be `plain`, or `held` on, with 1, or off, with -1.
    `touched` marks those that any mark covers.
    """

    balance: np.ndarray
    features: np.ndarray
    stretch: np.ndarray
    ways: np.ndarray
    plain: np.ndarray
    held: np.ndarray
    touched: np.ndarray
    stamps: list[Stamp] = field(default_factory=list)
    warnings: tuple[str, ...] = ()
