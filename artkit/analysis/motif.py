"""What a tile shows: spots, stripes, a labyrinth or holes; and at what wavelength."""

import numpy as np
from scipy import fft

from artkit.analysis.pieces import find_pieces

MOTIFS = ("all-off", "spots", "stripes", "labyrinth", "holes", "all-on")
_ALIGNED = 0.5  # 1 where all lines run one way, and 0 where no way is favored.
_MOST_SIDE = 2048  # A larger tile's spectrum is taken from a part of it.


def describe(cells: np.ndarray, wraps: tuple[bool, ...]) -> tuple[str, float | None]:
    if cells.all() or not cells.any():
        return "all-on" if cells.any() else "all-off", None
    wavelength, alignment = _spectrum(cells)
    on, off = (find_pieces(phase, wraps) for phase in (cells, ~cells))
    # Where nothing wraps, the ground is one round piece too; but it holds the whole phase.
    spots, holes = (
        each.share(each.blobs & (each.sizes < cells.size / 2 if not all(wraps) else True))
        for each in (on, off)
    )
    if max(spots, holes) > 0.5 and spots != holes:
        return "spots" if spots > holes else "holes", wavelength
    return "stripes" if alignment > _ALIGNED else "labyrinth", wavelength


def _spectrum(cells: np.ndarray) -> tuple[float | None, float]:
    """The wavelength round which most power lies, and how well that power shares a direction."""
    part = cells[:_MOST_SIDE, :_MOST_SIDE].astype(np.float32)
    power = np.abs(fft.rfft2(part - part.mean())) ** 2
    power[:, 1 : (part.shape[1] + 1) // 2] *= 2  # These columns stand for their mirror images too.
    waves = fft.rfftfreq(part.shape[1]) + 1j * fft.fftfreq(part.shape[0])[:, None]
    waves = waves.astype(np.complex64).ravel()[1:]
    power, frequency = power.ravel()[1:], np.abs(waves)
    if not power.any():
        return None, 0.0
    rings = np.rint(16 * np.log2(frequency * max(part.shape)).clip(0)).astype(np.uint8)
    totals = np.convolve(np.bincount(rings, power), [1, 2, 3, 2, 1])[2:-2]
    near = np.abs(rings.astype(np.int16) - totals.argmax()) <= 6
    weights, waves, frequency = power[near].astype(float), waves[near], frequency[near]
    alignment = abs(np.average((waves / frequency) ** 2, weights=weights))
    return round(float(1 / np.average(frequency, weights=weights)), 2), float(alignment)
