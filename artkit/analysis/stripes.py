"""Find a shell pattern's stripes by Fourier analysis."""

from dataclasses import dataclass, field

import numpy as np

from artkit.growth import History

_CONTRAST = 0.1  # The least spread, over the mean, that counts as a pattern.
_BOTH = 0.5  # A rhythm counts beside stripes in space if it has this much of their spread.
_NEAR = 5  # Cells.
_MOST_CELLS = 2048
_BANDWIDTH = 0.12  # Power is gathered over this share of each frequency, since stripes are uneven.


@dataclass(frozen=True)
class Stripes:
    """Stripes in `space` run down the picture, and stripes in `time` across it.

    `frequency` is in cycles a cell; for stripes in time alone, in cycles a unit of time.
    """

    orientation: str
    amplitude: float
    frequency: float | None = None
    frequencies: list[float] = field(default_factory=list)
    time_frequency: float | None = None
    onset: float | None = None


def find_stripes(history: History) -> Stripes:
    tail = history.tail[:, np.isfinite(history.tail).all(axis=0)].astype(float)
    lines = tail if history.sheet is None else history.sheet.astype(float)
    amplitude = round(float(max(np.ptp(tail), np.ptp(lines))), 4)
    floor = max(_CONTRAST * float(lines.mean()), 1e-6)
    rhythms = _peaks(tail.T[:: tail.shape[1] // 64 + 1])
    in_space = float(np.sqrt(lines.var(axis=1 if history.sheet is None else None).mean()))
    # A drift is no rhythm: it takes two whole beats.
    beats = bool(rhythms) and rhythms[0] * len(tail) >= 1.9
    in_time = float(np.sqrt(tail.var(axis=0).mean())) * beats
    time = in_time > max(floor, _BOTH * in_space)
    # Lines in time that merely bend differ little between near cells, and are no stripes in space.
    near = (
        np.sqrt(np.mean((tail[:, _NEAR:] - tail[:, :-_NEAR]) ** 2)) if tail.shape[1] > _NEAR else 0
    )
    space = in_space > floor and (not time or near > 0.7 * in_time)
    if not space and not time:
        return Stripes("none", amplitude)
    pulse = [float(f"{each / history.tail_step:.4g}") for each in rhythms] if time else []
    if not space:
        return Stripes("time", amplitude, pulse[0], pulse, pulse[0])
    found = _peaks(tail[-1:, :_MOST_CELLS]) if history.sheet is None else _ring_peaks(lines)
    found = [round(each, 4) for each in found]
    return Stripes(
        "both" if time else "space", amplitude, next(iter(found), None), found,
        next(iter(pulse), None), None if time else _onset(history),
    )  # fmt: skip


def _peaks(lines: np.ndarray) -> list[float]:
    """In cycles a sample. Only up to a half: beyond that lie the same ones, mirrored."""
    power = np.abs(np.fft.rfft(lines - lines.mean(axis=1, keepdims=True))) ** 2
    return _strongest(np.fft.rfftfreq(lines.shape[1])[1:], power.sum(axis=0)[1:])


def _ring_peaks(sheet: np.ndarray) -> list[float]:
    sheet = sheet[:_MOST_CELLS, :_MOST_CELLS]
    radii = np.hypot(np.fft.fftfreq(len(sheet))[:, None], np.fft.fftfreq(sheet.shape[1]))
    rings = np.rint(radii * max(sheet.shape)).astype(int).ravel()
    power = np.bincount(rings, np.abs(np.fft.fft2(sheet - sheet.mean())).ravel() ** 2)[1:]
    return _strongest(np.arange(1, len(power) + 1) / max(sheet.shape), power)


def _strongest(frequencies: np.ndarray, power: np.ndarray) -> list[float]:
    """Up to three, the dominant one first. Of nearly equal ones that is the lowest, since narrow
    stripes have overtones as strong as themselves."""
    if not power.any():
        return []
    near = np.exp(-0.5 * (np.log(frequencies[:, None] / frequencies) / _BANDWIDTH) ** 2)
    gathered = near @ power
    sides = np.pad(gathered, 1)
    tops = np.flatnonzero(
        (gathered > sides[:-2]) & (gathered >= sides[2:]) & (gathered > 0.15 * gathered.max())
    )
    first = tops[gathered[tops] > 0.5 * gathered.max()][0]
    order = [first, *(top for top in tops[np.argsort(-gathered[tops])] if top != first)][:3]
    return [float(near[top] @ (power * frequencies) / gathered[top]) for top in order]


def _onset(history: History) -> float | None:
    """The time from which the edge stays near its last state; None if that is only at the end."""
    rows = history.rows.astype(float)
    errors = np.linalg.norm(rows - rows[-1], axis=1)
    astray = np.flatnonzero(~(errors < history.tolerance * np.linalg.norm(rows[-1])))
    first = int(astray.max(initial=-1)) + 1
    return float(history.times[first]) if first < 0.98 * (len(rows) - 1) else None
