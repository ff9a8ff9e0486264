"""A solid as its shape makes it, before remedies, decimation and checks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from artkit.solid.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Draft:
    """One part, or two for two colors.

    `outer` is the shape with no pattern cut from it: what two parts make together, and what
    struts stay within. `paint` tells a preview how much of the on color points take, 0 to 1.
    """

    parts: tuple[Mesh, ...]
    outer: Mesh | None = None
    notes: tuple[str, ...] = ()
    paint: Callable[[np.ndarray], np.ndarray] | None = None
