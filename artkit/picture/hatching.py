"""Parallel lines for a pen plotter."""

from math import cos, radians, sin
from typing import Any

import numpy as np
import shapely

from artkit.errors import ArtkitError

_MOST_METERS = 5000


def check_length(area: Any, spacing: float) -> None:
    if (meters := area.area / spacing / 1000) > _MOST_METERS:
        raise ArtkitError(
            f"look.spacing: the pen would draw {meters:,.0f} m. "
            f"Accepted: up to {_MOST_METERS:,} m. Widen the spacing, or lower look.width."
        )


def hatch(area: Any, tile: tuple[float, float], spacing: float, angle: float) -> list[np.ndarray]:
    """Strokes inside `area`. A whole number of lines crosses each side of the tile,
    so that they run on into the next one."""
    if area.is_empty:
        return []
    normal = np.array([-sin(radians(angle)), cos(radians(angle))])
    counts = np.rint(normal * tile / spacing)
    wave = (counts if counts.any() else np.rint(normal * 1.4)) / tile  # Lines to a millimeter.
    along = np.array([wave[1], -wave[0]]) / np.linalg.norm(wave)
    corners = shapely.get_coordinates(area.envelope)
    numbers = np.arange(np.floor((corners @ wave).min()), (corners @ wave).max()) + 0.5
    reach = (corners @ along).min() - 1, (corners @ along).max() + 1
    lines = numbers[:, None, None] * wave / (wave @ wave) + np.outer(reach, along)
    parts = shapely.get_parts(shapely.multilinestrings(lines).intersection(area))
    parts = parts[shapely.length(parts) > 1e-3]
    ends = [shapely.get_coordinates(shapely.get_point(parts, index)) for index in (0, -1)]
    return list(np.stack(ends, axis=1))
