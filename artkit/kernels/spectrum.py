"""A kernel's Fourier transform. Young's rule multiplies each wave by it, so its highest peak
predicts the pattern."""

from dataclasses import dataclass

import numpy as np
import scipy

_LEAST_SIDE = {2: 512, 3: 96}
_TOP = 0.97  # Of the highest peak: what counts as part of it.
_EVEN = 0.95  # A ring that is nowhere lower than this favors no direction.
_SECOND = 0.75  # A peak of another size that is this high may show too.
_SECTORS = 36


@dataclass(frozen=True)
class Prediction:
    """The `wavelength` in cells, and the `directions` of stripes in degrees clockwise from the
    right; none if all are alike. A volume's are those in a layer. `rival` is the wavelength of a
    second peak that is nearly as high. A kernel that turns its wave upside down `blinks`."""

    wavelength: float
    directions: tuple[float, ...]
    rival: float | None
    blinks: bool


def frequencies(shape: tuple[int, ...]) -> list[np.ndarray]:
    """In cycles a cell along x, y and perhaps z, for the result of `rfftn`."""
    rates = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    return list(np.broadcast_arrays(*np.ix_(*rates)))[::-1]


def gains_of(weights: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """How much centered weights amplify each wave, and the waves' `frequencies`."""
    side = scipy.fft.next_fast_len(max(_LEAST_SIDE[weights.ndim], *weights.shape))
    shape = (side,) * weights.ndim
    return np.abs(scipy.fft.rfftn(weights, shape)), frequencies(shape)


def by_rings(gains: np.ndarray, rates: list[np.ndarray]) -> tuple[np.ndarray, ...]:
    """Frequencies; and the least and the greatest gain at each, over all directions."""
    rings = np.rint(np.sqrt(sum(each**2 for each in rates)) * len(gains)).astype(int).ravel()
    least, most = np.full(rings.max() + 1, gains.max()), np.zeros(rings.max() + 1)
    np.minimum.at(least, rings, gains.ravel())
    np.maximum.at(most, rings, gains.ravel())
    return np.arange(len(most)) / len(gains), least, most


def stripe_direction(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Of the crests of waves with these frequencies, from 0 to 180."""
    return np.asarray((np.degrees(np.arctan2(down, across)) + 90) % 180)


def predict(weights: np.ndarray) -> Prediction:
    """For a kernel that is balanced, so that it has no peak at zero."""
    gains, rates = gains_of(weights)
    rate = np.sqrt(sum(each**2 for each in rates))
    gains = np.where(rate > 0, gains, 0)
    gains /= (highest := gains.max()) or 1
    peak = rate.flat[gains.argmax()] or 1.0
    ring = np.abs(rate - peak) <= 0.25 * peak
    heights = (gains[ring] - _TOP).clip(1e-12)
    wavelength = round(float(1 / np.average(rate[ring], weights=heights)), 2) if ring.any() else 1.0

    bins, _, profile = by_rings(gains, rates)
    around = np.pad(profile, 1)
    others = (profile >= np.maximum(around[2:], around[:-2])) & (np.abs(bins - peak) > 0.2 * peak)
    second = int((profile * others).argmax())
    is_rival = others[second] and profile[second] > _SECOND and second
    rival = round(float(1 / bins[second]), 2) if is_rival else None

    if weights.ndim == 2:
        ways = _directions(stripe_direction(rates[0][ring], rates[1][ring]), gains[ring])
    else:
        is_in_a_layer = gains_of(flat := weights.sum(axis=0))[0].max() > _EVEN * highest
        ways = predict(flat).directions if is_in_a_layer else ()
    steps = np.indices(weights.shape)[::-1].T - np.array(weights.shape[::-1]) // 2
    wave = np.cos(2 * np.pi * steps @ [each.flat[gains.argmax()] for each in rates]).T
    return Prediction(wavelength, ways, rival, bool((weights * wave).sum() < -0.9 * highest))


def _directions(angles: np.ndarray, gains: np.ndarray) -> tuple[float, ...]:
    """The middle of each arc of a ring that is about as high as its peak."""
    heights = np.full(_SECTORS, np.nan)
    np.fmax.at(heights, sectors := (angles * _SECTORS / 180).astype(int) % _SECTORS, gains)
    if not (is_low := heights < _EVEN).any():
        return ()
    arcs = (np.cumsum(is_low) % is_low.sum())[sectors]
    found = []
    for arc in np.unique(arcs[gains > _TOP]):
        own = (arcs == arc) & (gains > _EVEN)
        turn = np.angle(np.sum((gains[own] - _EVEN) * np.exp(2j * np.radians(angles[own]))))
        found.append(float(round(np.degrees(turn) / 2) % 180))
    return tuple(sorted(found))
