"""Values or maps that take turns in a loop."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
import scipy
from pydantic import PlainSerializer

from artkit.fields.base import Map, MapKey
from artkit.fields.places import Grid, Places
from artkit.keys.values import Accepts

MOST_TURNS = 8
_HELD = 0.3  # Of a picture's turn, for which it stands still.


def turn_at(count: int, time: float, held: float = 0) -> tuple[int, int, float]:
    """Of so many: which is going, which is coming, and the share of that. It eases in and out."""
    going, gone = divmod(time * count, 1)
    share = min(max((gone - held / 2) / (1 - held), 0), 1)
    return int(going) % count, int(going + 1) % count, share * share * (3 - 2 * share)


def number_at(numbers: Any, time: float) -> float:
    going, coming, share = turn_at(len(numbers), time)
    return float(round(numbers[going] + share * (numbers[coming] - numbers[going]), 4))


def _plain(items: Any) -> list[Any]:
    return [n.model_dump(exclude_none=True) if isinstance(n, Map) else n for n in items]


class Cycle(Map):
    cycle: Annotated[Any, Accepts(f"2 to {MOST_TURNS} numbers or maps"), PlainSerializer(_plain)]
    """Each is reached in turn, and then the first again, once in a loop. They may be images or
    words."""

    @property
    def is_uniform(self) -> bool:
        return not self._maps

    @property
    def _maps(self) -> list[Map]:
        return [each for each in self.cycle if isinstance(each, Map)]

    def settled(self, key: MapKey) -> Self:
        items = (each.settled(key) if isinstance(each, Map) else each for each in self.cycle)
        return self.model_copy(update={"cycle": tuple(items)})

    def warnings(self, key: MapKey) -> Iterator[str]:
        yield from dict.fromkeys(text for each in self._maps for text in each.warnings(key))

    def extremes(self) -> Iterator[float]:
        for each in self.cycle:
            yield from each.extremes() if isinstance(each, Map) else [each]

    def values_at(self, places: Places, key: MapKey) -> np.ndarray:
        assert isinstance(places, Grid)
        *turns, share = turn_at(len(self.cycle), key.time, 0 if self.is_uniform else _HELD)
        going, coming = (self._values_of(self.cycle[int(each)], places, key) for each in turns)
        if key.is_stencil:  # One outline moves to the other. Far from both, it happens at once.
            going, coming = (_depths(each, places, 1.5 * key.period) for each in (going, coming))
            return np.asarray((0.5 + going + share * (coming - going)).clip(0, 1))
        if key.name == "threshold":  # Or else all but an instant of the change would not show.
            going, coming = (each.clip(-key.decisive, key.decisive) for each in (going, coming))
        change = coming - going
        if key.name == "angle" and not self.is_uniform:
            change = (change + 90) % 180 - 90
        return np.asarray(going + share * change)

    @staticmethod
    def _values_of(item: Any, grid: Grid, key: MapKey) -> np.ndarray:
        values = item.values_at(grid, key) if isinstance(item, Map) else np.full(1, item)
        return np.round(np.asarray(values, float), 9)


def _depths(shares: np.ndarray, grid: Grid, most: float) -> np.ndarray:
    """Cells inside an outline, up to the `most`. Just at it they follow the shares."""
    if (inside := shares > 0.5).all() or not inside.any():
        return np.full(1, most if inside.all() else -most)
    inside = np.broadcast_to(inside, grid.size[::-1][-max(shares.ndim, 2) :])
    away = _distances(np.packbits(inside).tobytes(), inside.shape, int(most) + 2)
    depths = np.where(inside, away - 0.5, 0.5 - away).clip(-most, most)
    return np.where((away < 1.2) & (shares > 0) & (shares < 1), shares - 0.5, depths)


@lru_cache(maxsize=4)
def _distances(bits: bytes, shape: tuple[int, ...], margin: int) -> np.ndarray:
    inside = np.unpackbits(np.frombuffer(bits, np.uint8), count=int(np.prod(shape))).reshape(shape)
    wide, inner = np.pad(inside, margin, "wrap"), (slice(margin, -margin),) * len(shape)
    return np.add(*map(scipy.ndimage.distance_transform_edt, (wide, 1 - wide)))[inner]
