"""A solid as its shape makes it, before remedies, decimation and checks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from manifold3d import Manifold

from artkit.geometry.booleans import from_manifold, to_manifold
from artkit.geometry.mesh import Mesh

if TYPE_CHECKING:
    from artkit.domains.objects import OwnObject
    from artkit.solid.fits import Fits


@dataclass(frozen=True, eq=False)
class Draft:
    """One part, or two for two colors.

    `outer` is the shape with no pattern cut from it: what two parts make together, and what
    struts stay within. `paint` tells a preview how much of the on color points take, 0 to 1.
    `images` gives every place where a pair of points recurs, by the pattern's symmetry. `own` is
    the object that it was made from, and `fits` are those of that object which it keeps. Each of
    its `drains` has the place that it is `at`, and its width.
    """

    parts: tuple[Mesh, ...]
    outer: Mesh | None = None
    notes: tuple[str, ...] = ()
    paint: Callable[[np.ndarray], np.ndarray] | None = None
    images: Callable[[np.ndarray], np.ndarray] = lambda ends: ends[None]
    own: "OwnObject | None" = None
    fits: "Fits | None" = None
    warnings: tuple[str, ...] = ()
    drains: list[dict[str, Any]] = field(default_factory=list)

    def with_fitting(self, fitting: Manifold) -> "Draft":
        """With a base, a frame or the like, in the first color."""
        first, *second = map(to_manifold, self.parts)
        parts = (first + fitting, *(part - fitting for part in second))
        outer = self.outer and from_manifold(to_manifold(self.outer) + fitting)
        return replace(self, parts=tuple(map(from_manifold, parts)), outer=outer)
