"""Fit a kernel to a picture, so that it grows more of the same kind.

Young's rule multiplies each wave by the kernel's transform. So the picture's power spectrum,
smoothed, serves as that transform, which makes the kernel its autocorrelation under a window.
Trial tiles then settle the size of the features, their share, their order and their direction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import fft, ndimage

from artkit.analysis.waves import Waves, measure
from artkit.errors import ArtkitError
from artkit.growth import Progress
from artkit.inputs.images.fitting import fit_image
from artkit.kernels.spectrum import frequencies
from artkit.keys.sources import Source
from artkit.models import grow
from artkit.recipe.loading.load import load

_MOST_SIDE = 1024  # Of the tile.
_WORKING = 16  # Cells to a wave, while it is fitted.
_FINEST = 10  # Cells to a wave, in the tile.
_TRIAL = 384
_CLEAR = 0.36
_REACH = 3.5  # In wavelengths.
_STEPS = 70


@dataclass(frozen=True, eq=False)
class Likeness:
    """The `keys` of a recipe; and the picture's `waves`, in the tile's cells, and dark `share`.
    Its pattern `is_clear` if most of its contrast lies near that wavelength."""

    keys: dict[str, Any]
    waves: Waves
    share: float
    is_clear: bool


def fit_kernel(picture: Source, progress: Progress) -> Likeness:
    progress("Reading the picture", 0, None)
    gray = _resized(picture.data, min(1, 2 * _MOST_SIDE / max(picture.data.shape)))
    if min(gray.shape) < 24 or np.ptp(gray) < 1000:
        raise ArtkitError(f"{picture.name}: it shows no pattern. Give one with more contrast.")
    rough = _rough_wavelength(gray)
    dark = _dark_parts(_resized(gray, zoom := min(_WORKING / rough, 2)), rough * zoom)
    waves = measure(_faded(dark))
    if not waves.wavelength or 2.5 * waves.wavelength > max(dark.shape):
        raise ArtkitError(
            f"{picture.name}: nothing in it repeats often enough. Crop it to a patch of the "
            "pattern, at least three stripes or spots across."
        )
    keys = _fitted(dark, waves, progress)
    cells = max(min(1, _MOST_SIDE / max(gray.shape)) / zoom, _FINEST / waves.wavelength)
    side = min(max(cells * max(dark.shape), 8 * cells * waves.wavelength, 256), _MOST_SIDE)
    keys |= {"size": 2 * round(side / 2), "scale": round(keys["scale"] * cells, 3)}
    seen = Waves(round(waves.wavelength * cells, 2), waves.alignment, waves.directions)
    return Likeness(keys, seen, float(dark.mean()), _purity(dark, waves.wavelength) > _CLEAR)


def _resized(gray: np.ndarray, zoom: float) -> np.ndarray:
    return fit_image(gray, tuple(max(round(side * zoom), 1) for side in gray.shape), "stretch")


def _faded(values: np.ndarray) -> np.ndarray:
    """Toward its edges, which do not meet."""
    ramps = (np.minimum(np.hanning(side + 2)[1:-1] * 16, 1) for side in values.shape)
    return np.asarray((values - values.mean()) * np.outer(*ramps))


def _rough_wavelength(gray: np.ndarray) -> float:
    """In a photograph, power falls with frequency. The pattern is what rises most above that."""
    power = np.abs(fft.rfft2(_faded(gray.astype(np.float32)))) ** 2
    rate = np.hypot(*frequencies(gray.shape))
    rings = np.rint(8 * np.log2((rate * max(gray.shape)).clip(1))).astype(int)
    is_likely = (rate * max(gray.shape) > 2.5) & (rate < 1 / 3)
    totals = np.bincount(rings[is_likely], (power * rate**0.5)[is_likely])
    return float(max(gray.shape) / 2 ** (np.convolve(totals, [1, 2, 1], "same").argmax() / 8))


def _purity(dark: np.ndarray, wavelength: float) -> float:
    """The share of its power that lies within a third of that wavelength."""
    power = np.abs(fft.rfft2(_faded(dark))) ** 2
    rates = np.hypot(*frequencies(dark.shape)) * wavelength
    return float(np.average((rates > 0.75) & (rates < 1.33), weights=power))


def _dark_parts(gray: np.ndarray, wavelength: float) -> np.ndarray:
    """Without its grain and its slow shading. A cell is dark if it is nearer to the dark parts
    round about than to the light ones."""

    def around(values: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.gaussian_filter(values, 1.2 * wavelength, truncate=2.5))

    values = ndimage.gaussian_filter(gray.astype(np.float32), wavelength / 24)
    dark = values < around(values)
    for _ in range(4):
        sides = [each.astype(np.float32) for each in (dark, ~dark)]
        dark = 2 * values < sum(around(values * each) / (around(each) + 1e-9) for each in sides)
    return np.asarray(dark)


def _correlation(values: np.ndarray, reach: int) -> np.ndarray:
    """With itself, at each offset up to `reach`. It is 1 in the middle."""
    shape = [fft.next_fast_len(side + 2 * reach + 1) for side in values.shape]
    sums, counts = (
        np.roll(fft.irfft2(np.abs(fft.rfft2(each, shape)) ** 2, shape), (reach, reach), (0, 1))
        for each in (values - values.mean(), np.ones(values.shape))
    )
    means = (sums / counts.clip(values.size / 4))[: 2 * reach + 1, : 2 * reach + 1]
    return np.asarray(means / (means[reach, reach] or 1))


def _combed(cells: np.ndarray, reach: float) -> float:
    """How far its edges run one way within that reach: 1 for stripes, and near 0 for spots."""
    down, across = np.gradient(ndimage.gaussian_filter(cells.astype(np.float32), _WORKING / 6))
    turns = ndimage.gaussian_filter((across + 1j * down) ** 2, reach, truncate=2.5)
    return float(np.abs(turns).sum() / ((across**2 + down**2).sum() + 1e-9))


class _Fit:
    """`knobs` shape the kernel: the width of its window, in wavelengths, and how much it keeps of
    the picture's `lean` to one direction and of its `weave` of several. The rule makes much of the
    least of either, so those must be tried."""

    def __init__(self, dark: np.ndarray, wavelength: float) -> None:
        self._dark, self._wavelength, self._reach = dark, wavelength, round(_REACH * wavelength)
        whole = _correlation(dark, self._reach)
        self._radii = np.hypot(*np.indices(whole.shape) - self._reach) / wavelength
        self._round = self._rounded(whole)
        self._lean = (whole - np.rot90(whole)) / 2
        self._weave = whole - self._lean - self._round
        self.knobs = {"window": 0.8, "lean": 0.0, "weave": 0.0, "balance": 1.0, "scale": 1.0}
        self.is_toned = False

    def keys(self, **changes: float) -> dict[str, Any]:
        knobs, within = self.knobs | changes, self._radii <= _REACH
        weights = self._round + knobs["lean"] * self._lean + knobs["weave"] * self._weave
        weights = weights * np.exp(-0.5 * (self._radii / knobs["window"]) ** 2)
        # Slow shading has no part in it. Nor has grain, which would make its edges rough.
        weights -= ndimage.gaussian_filter(weights, 0.8 * self._wavelength, mode="constant")
        weights = ndimage.gaussian_filter(weights, self._wavelength / 20) * within
        data = np.rint(weights * 10_000 / weights.max()).astype(np.int16)
        kernel = {"array": Source("kernel.npy", "array", data), "balanced": True}
        keys = {"kernel": kernel, "steps": _STEPS} | {k: knobs[k] for k in ("balance", "scale")}
        return keys | ({"tone": round(float(self._dark.mean()), 3)} if self.is_toned else {})

    def _trial(self, **changes: float) -> np.ndarray:
        return grow(load(self.keys(**changes), size=_TRIAL), "cpu").cells

    def _rounded(self, values: np.ndarray) -> np.ndarray:
        """The mean of each ring."""
        halves = 2 * self._wavelength * self._radii
        used = np.flatnonzero(counts := np.bincount(rings := np.rint(halves).astype(int).ravel()))
        means = np.bincount(rings, values.ravel())[used] / counts[used]
        return np.asarray(np.interp(halves, used, means))

    def choose(self, knob: str, *values: float) -> None:
        """The value whose trial is most like the picture, in the respect that the knob governs."""

        def trait(cells: np.ndarray) -> np.ndarray:
            if knob == "lean":
                return np.array([measure(_faded(cells)).alignment])
            if knob == "window":
                return np.array([_combed(cells, n * self._wavelength) for n in (0.5, 1.5)])
            whole = _correlation(cells, self._reach)
            part = (whole + np.rot90(whole)) / 2 - self._rounded(whole)
            return np.asarray(10 * part[self._radii < 1.5])

        def unlike(value: float) -> float:
            cells = self._trial(**{knob: value})
            return float(np.sqrt(np.mean((trait(cells) - wanted) ** 2)) + 9 * (cells.std() == 0))

        wanted = trait(self._dark)
        self.knobs[knob] = min(values, key=unlike)

    def choose_tone(self) -> None:
        """`balance` would break thin or thick lines into spots, where `tone` keeps them whole."""
        reach, wanted = self._wavelength / 2, _combed(self._dark, self._wavelength / 2)
        lines, spots = (
            abs(_combed(self._trial(**n), reach) - wanted) for n in ({"balance": 1}, {})
        )
        self.is_toned = (lines < spots or wanted > 0.55) and abs(self._dark.mean() - 0.5) > 0.03
        self.knobs["balance"] = 1.0 if self.is_toned else self.knobs["balance"]

    def match_share(self) -> None:
        if self.is_toned:
            return
        low, high, misses = 0.4, 2.5, {}
        for _ in range(8):
            balance = round((low * high) ** 0.5, 3)
            misses[balance] = self._trial(balance=balance).mean() - self._dark.mean()
            low, high = (balance, high) if misses[balance] > 0 else (low, balance)
        self.knobs["balance"] = min(misses, key=lambda each: abs(misses[each]))

    def match_size(self) -> None:
        grown = measure(self._trial()).wavelength or self._wavelength
        self.knobs["scale"] *= float(np.clip(self._wavelength / grown, 0.7, 1.4))


def _fitted(dark: np.ndarray, waves: Waves, progress: Progress) -> dict[str, Any]:
    fit, windows = _Fit(dark, waves.wavelength or 1), (0.4, 0.55, 0.8, 1.2, 2)
    fit.knobs["lean"] = float(waves.alignment > 0.6)
    turns: list[Callable[[], None]] = [fit.match_size]
    if waves.directions:
        turns += [partial(fit.choose, knob, 0, 0.1, 0.25, 0.5, 1) for knob in ("weave", "lean")]
    turns += [fit.match_share, fit.choose_tone, partial(fit.choose, "window", *windows)]
    if waves.alignment > 0.3:  # Spots and holes need more of it than stripes.
        turns.append(partial(fit.choose, "lean", 0.1, 0.25, 0.5, 1, 2))
    turns += [fit.match_size, fit.match_share, fit.match_size]
    for done, turn in enumerate(turns):
        progress("Growing trials", done, len(turns))
        turn()
    return fit.keys()
