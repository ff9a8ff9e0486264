"""The key `tone` on a surface: thicken and thin the lines that any model has grown, until each
place has the share of on cells that it asks for. The method is that of `grid/toning.py`."""

import numpy as np

from artkit.domains.surface.cells import Cells
from artkit.geometry.mesh import dot

_WAVES, _CALM, _AROUND = 1.3, 0.45, 2.6  # The reaches of blurs, in features.
_DETAIL = 3.5


def toned(cells: Cells, on: np.ndarray, tone: np.ndarray, free: np.ndarray) -> np.ndarray:
    """How far each of the `free` cells then lies inside a line, in millimeters."""
    signs = np.where(free, on - on[free].mean(), 0)
    heights = cells.blurred(signs, _WAVES)
    heights -= cells.blurred(heights, 1.5 * _WAVES)
    slopes = cells.slopes(heights) * cells.features[:, None]
    steepness = dot(slopes, slopes)
    # In a wave, the slope is to the height as their means are to each other.
    ratio = np.mean(heights[free] ** 2) / (np.mean(steepness[free]) + 1e-12)
    phases = np.arctan2(np.sqrt(ratio * steepness), heights)
    shares = np.linspace(0, 1, 65)
    phases = np.interp(phases, np.quantile(phases[free], shares), shares)
    tone = cells.blurred(np.broadcast_to(tone, on.shape), _CALM)
    # Forks and ends hold more ink than lines do, so each place makes up for its own error.
    most, around = 0.5 * np.minimum(tone, 1 - tone), cells.blurred(tone, _AROUND)
    change = (around - cells.blurred(phases < tone, _AROUND)).clip(-most, most)
    # An object has few lines, so a detail such as an eye must show even where it falls between two.
    tone = tone + change + _DETAIL * (tone - around) + 0.1 * (tone - 0.5)
    return np.asarray((tone - phases).clip(-0.6, 0.6) * cells.features)
