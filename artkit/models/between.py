"""Frames between a film's own, so that edges glide from each step to the next."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from artkit.growth import Film, Growth


@dataclass(frozen=True, eq=False)
class Blend(Growth):
    """Of some tiles, each with its weight and the (down, across) by which it is moved."""

    parts: tuple[tuple[Growth, float, np.ndarray], ...] = ()

    @classmethod
    def of(cls, *parts: tuple[Growth, float, np.ndarray]) -> "Blend":
        parts = tuple(each for each in parts if each[1])
        values, wraps = _mixed(parts, lambda tile: tile.quick_field), parts[0][0].wraps
        hues = None if parts[0][0].hues is None else _mixed(parts, lambda tile: tile.hues)
        return cls(values > 0, wraps, values, hues, is_passing=True, parts=parts)

    @cached_property
    def distance(self) -> np.ndarray:
        return _mixed(self.parts, lambda tile: tile.distance)

    @cached_property
    def tone(self) -> np.ndarray:
        return _mixed(self.parts, lambda tile: tile.tone)

    @cached_property
    def feature(self) -> float:
        return sum(tile.feature * weight for tile, weight, _ in self.parts)


def _mixed(parts: tuple[tuple[Growth, float, np.ndarray], ...], read: Callable) -> np.ndarray:
    total = 0
    for tile, weight, move in parts:
        if slid := tile.slid:  # What it is a copy of has been worked out before.
            tile, move = slid[0], move + slid[1][-2:]
        total = total + np.float32(weight) * _moved(read(tile), move)
    return np.asarray(total)


def _moved(values: np.ndarray, move: np.ndarray) -> np.ndarray:
    for axis, (whole, part) in zip((-2, -1), (divmod(each, 1) for each in move), strict=True):
        values = np.roll(values, int(whole), axis) if whole else values
        if part:
            values = values + np.float32(part) * (np.roll(values, 1, axis) - values)
    return values


def is_static(cells: np.ndarray) -> bool:
    """Whether it looks like a screen with no signal: most of its rarer cells are at an edge."""
    rarer = min(np.count_nonzero(cells), np.count_nonzero(~cells))
    return bool(np.count_nonzero(cells != np.roll(cells, 1, -1)) > 0.8 * rarer > 0)


def blended(film: Film, count: int, at: float) -> Film:
    """`count` tiles, evenly through the film's time. Of a volume, the layer `at` is taken."""
    times = np.arange(film.count + film.loops) if film.times is None else film.times
    moments = np.linspace(times[0], times[-1], count, endpoint=not film.loops)
    drift = np.array(film.drift[-2:] or (0, 0), float)

    def tiles() -> Iterator[Growth]:
        frames = (each.slice_at(at) for each in film.frames)
        yield (first := next(frames))
        yield from frames
        yield first

    def frames() -> Iterator[Growth]:
        coming, number = tiles(), 0
        before = next(coming)
        after = next(coming) if len(times) > 1 else before
        for moment in moments:
            while number + 2 < len(times) and moment >= times[number + 1]:
                before, after, number = after, next(coming), number + 1
            gone = moment - times[number]
            span = times[number + 1] - times[number] if len(times) > 1 else 1
            share = float(gone / span)
            yield Blend.of((before, 1 - share, drift * gone), (after, share, drift * (gone - span)))

    return Film(count, frames(), film.loops)
