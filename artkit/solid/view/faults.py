"""Mark the faults that the print check found, on a shaded view."""

import numpy as np

from artkit.picture.palettes import rgba, to_linear

_COLORS = {"islands": "#ff2b2b", "necks": "#ffc400", "hollows": "#2b8cff"}


def mark_faults(picture: np.ndarray, depth: np.ndarray, spots: dict[str, np.ndarray]) -> None:
    """Draw a ring round each spot, given as (column, row, depth) in pixels, and stain the surface
    there. A spot that is out of sight gets a broken ring. `picture` is in linear light."""
    radius = len(picture) / 55
    reach, line = int(1.3 * radius) + 2, max(radius / 9, 1.0)
    for kind, places in spots.items():
        color = to_linear(rgba(_COLORS[kind])[:3])
        for x, y, z in places:
            rows, columns = (
                np.arange(max(int(at) - reach, 0), min(int(at) + reach, len(picture)))
                for at in (y, x)
            )
            window = np.ix_(rows, columns)
            across, down = columns - x, rows[:, None] - y
            away = np.hypot(across, down)
            stain = np.clip(2.5 - 3 * np.hypot(away, depth[window] - z) / radius, 0, 1)
            ring = np.clip(line + 0.5 - np.abs(away - radius), 0, 1)
            if stain.max(initial=0) < 1:
                ring *= np.cos(8 * np.arctan2(down, across)) > 0
            brightness = picture[window].max(axis=-1, keepdims=True) ** 0.5
            picture[window] += stain[..., None] * (color * brightness - picture[window])
            picture[window] += ring[..., None] * (color - picture[window])
