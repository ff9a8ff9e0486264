"""The keys that a survey varies, and the values that each takes."""

import json
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from artkit.errors import ArtkitError, listed
from artkit.keys.spelling import key_spelling
from artkit.models import model_of
from artkit.recipe.loading.settings import as_text, split_setting
from artkit.recipe.loading.text import parse_value
from artkit.recipe.schema.base import Recipe

_FOUR_PLACES = ("w1", "w2", "threshold")
_LIVING_COUNT = 9
_MOST_VALUES = 100_000
_FORMS = "Write a,b,c; or whole numbers as 4:13; from:to:count; log:from:to:count; sigmoid:0:120."


@dataclass(frozen=True)
class Axis:
    key: str
    values: tuple[Any, ...]


def parse_axes(texts: Iterable[str], recipe: Callable[[], Recipe] | None = None) -> list[Axis]:
    """A key without values takes those at which the `recipe` lives."""
    axes: list[Axis] = []
    for text in texts:
        if recipe and re.fullmatch(r"[\w.]+", text):
            text += f"={_living_values(key_spelling(text), recipe())}"
        key, values = split_setting(text, "--vary")
        if any(axis.key == key for axis in axes):
            raise ArtkitError(f"--vary {key}: it is varied twice. List its values in one.")
        found = {json.dumps(value): value for value in _values(key, values)}
        if not found:
            raise ArtkitError(f"--vary {key}: it has no values. {_FORMS}")
        axes.append(Axis(key, tuple(found.values())))
    return axes


def _living_values(key: str, recipe: Recipe) -> str:
    ranges = model_of(recipe).living
    if key not in ranges:
        alone = f" Only {listed(ranges)} can do without." * bool(ranges)
        raise ArtkitError(f"--vary {key}: it has no values. Write it as {key}=1,2,3.{alone}")
    if (ends := ranges[key](recipe)) is None:
        raise ArtkitError(f"--vary {key}: no value lives with these keys. Render it to see why.")
    # A maze, at a balance of 1, is in the middle. The share of on cells goes with the inverse.
    stops = 1 / np.array([ends[0], 1, ends[1]] if ends[0] < 1 < ends[1] else ends)
    along = np.linspace(0, len(stops) - 1, _LIVING_COUNT)
    along = np.where(along > 1, 1 + (along - 1) ** 2, along)  # Spots soon look alike.
    values = 1 / np.interp(along, range(len(stops)), stops)
    return ",".join(f"{each:.3g}" for each in values)


def _values(key: str, text: str) -> list[Any]:
    items, depth = [""], 0
    for token in re.findall(r"""\"[^"]*\"|'[^']*'|.""", text):
        depth += (token in "[{(") - (token in "]})")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    values = []
    for item in filter(None, map(str.strip, items)):
        if re.match(r"(?i)(sigmoid|log|[-+.\d][^\"'\[{]*):", item):
            values += _range(key, item)
        else:
            values.append(parse_value(item, key))
    return values


def _range(key: str, text: str) -> list[Any]:
    parts = text.lower().split(":")
    scale = parts.pop(0) if parts[0] in ("sigmoid", "log") else ""
    try:
        first, last, *rest = map(float, parts)
        count = rest.pop() if rest else abs(last - first) + 1
        whole = count.is_integer() and (len(parts) == 3 or (first.is_integer() and scale != "log"))
        if rest or not whole or count < 1 or not math.isfinite(last - first):
            raise ValueError(text)
        first, last = (math.log(first), math.log(last)) if scale == "log" else (first, last)
    except ValueError:
        raise ArtkitError(f"--vary {key}: {text} is not a range. {_FORMS}") from None
    if count > _MOST_VALUES:
        raise ArtkitError(f"--vary {key}: {text} is too long. Use at most {_MOST_VALUES:,} values.")
    values = [first + (last - first) * i / max(count - 1, 1) for i in range(int(count))]
    if scale == "sigmoid":  # The densities of Skrodzki, Reitebuch and Zimmermann (2020).
        return [float(f"{1 / (1 + math.exp(min(12 - x / 5, 700))):.12g}") for x in values]
    if scale == "log":
        values = [float(f"{math.exp(value):.3g}") for value in values]
    places = 4 if key.partition(".")[0] in _FOUR_PLACES else 10
    rounded = (round(value, places) for value in values)
    return [int(n) if n.is_integer() and abs(n) < 2**53 else n for n in rounded]


def short_text(value: Any) -> str:
    """A value as a label."""
    return f"{value:.4g}" if isinstance(value, float) else as_text(value)[:24]
