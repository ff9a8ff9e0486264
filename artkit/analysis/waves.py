"""The waves that a pattern is made of: their length, and which way their crests run."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from artkit.kernels.spectrum import frequencies, stripe_direction

_MOST_SIDE = {2: 2048, 3: 160}  # A larger pattern's spectrum is taken from a part of it.
_STANDS_OUT = 2.0  # Times the mean power, in a direction that counts.


@dataclass(frozen=True)
class Waves:
    """The `wavelength` in cells round which most power lies. `alignment` is 1 where all lines run
    one way, and 0 where no way is favored. `directions` are those that stand out, the strongest
    first, in degrees clockwise from the right. A volume's are those in a layer."""

    wavelength: float | None = None
    alignment: float = 0.0
    directions: tuple[float, ...] = ()


def measure(values: np.ndarray) -> Waves:
    part = values[(slice(_MOST_SIDE[values.ndim]),) * values.ndim].astype(np.float32)
    power = np.abs(fft.rfftn(part - part.mean())) ** 2
    power[..., 1 : (part.shape[-1] + 1) // 2] *= 2  # These stand for their mirror images too.
    across, down, *back = (each.ravel()[1:].astype(np.float32) for each in frequencies(part.shape))
    power, frequency = power.ravel()[1:], np.hypot.reduce([across, down, *back])
    if not power.any():
        return Waves()
    rings = np.rint(16 * np.log2(frequency * max(part.shape)).clip(0)).astype(np.uint8)
    totals = np.convolve(np.bincount(rings, power), [1, 2, 3, 2, 1])[2:-2]
    near = np.abs(rings.astype(np.int16) - totals.argmax()) <= 6
    weights, frequency = power[near].astype(float), frequency[near]
    ways = (across[near] + 1j * down[near]) / frequency
    is_in_a_layer = np.average(np.abs(ways) ** 2, weights=weights) > 0.85
    angles = stripe_direction(ways.real, ways.imag)
    return Waves(
        round(float(1 / np.average(frequency, weights=weights)), 2),
        float(abs(np.average(ways**2, weights=weights))),
        _directions(angles, weights) if is_in_a_layer else (),
    )


def _directions(angles: np.ndarray, power: np.ndarray) -> tuple[float, ...]:
    totals = np.bincount(np.rint(angles).astype(int) % 180, power, 180)
    totals = gaussian_filter1d(totals, 8, mode="wrap")
    is_peak = (totals > np.roll(totals, 1)) & (totals >= np.roll(totals, -1))
    peaks = np.flatnonzero(is_peak & (totals > max(_STANDS_OUT * totals.mean(), totals.max() / 3)))
    return tuple(float(each) for each in sorted(peaks, key=lambda each: -totals[each]))
