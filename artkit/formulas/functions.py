"""Everything that a formula may call, and the numbers that it knows by name."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from typing import Any

import numpy as np

CONSTANTS = {"pi": np.pi, "tau": 2 * np.pi, "e": np.e}


@dataclass(frozen=True)
class Function:
    """It takes from `fewest` to `most` values, and as long as `cost` multiplications do."""

    compute: Callable[..., Any]
    fewest: int = 1
    most: int = 1
    cost: int = 1


def _steady(values: Any) -> Any:
    """Without the last bits, in which machines differ. A jump would make those count."""
    return np.where(np.abs(values) < 1e6, np.round(values, 9), values)


def _compared(test: np.ufunc) -> Function:
    return Function(lambda a, b: 1.0 * test(_steady(a - b), 0), 2, 2, 4)


def _special(name: str) -> Callable[..., Any]:
    return lambda *values: getattr(import_module("scipy.special"), name)(*values)


def _bessel(order: Any, x: Any) -> Any:
    """High orders take very long."""
    return _special("jv")(np.where(np.abs(order) <= 64, np.rint(order), np.nan), x)


def _smoothstep(low: Any, high: Any, x: Any) -> Any:
    share = np.clip((x - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


def _curve(x: Any, *values: Any) -> Any:
    """A Catmull-Rom spline through values at x = 0, 1, 2 and so on. It is level at its ends."""
    x = np.clip(x, 0, last := len(values) - 1)
    first = np.minimum(np.floor(np.nan_to_num(x)), last - 1).astype(int)
    padded, t = (values[1], *values, values[-2]), x - first
    a, b, c, d = (np.choose(first + n, padded) for n in range(4))
    return b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2


_PLAIN = "sin cos tan asin acos atan sinh cosh tanh exp log log2 log10"
FUNCTIONS = {name: Function(getattr(np, name), cost=10) for name in _PLAIN.split()} | {
    "sqrt": Function(np.sqrt),
    "abs": Function(np.abs),
    "degrees": Function(np.degrees),
    "radians": Function(np.radians),
    "sign": Function(lambda x: np.sign(_steady(x)), cost=4),
    "floor": Function(lambda x: np.floor(_steady(x)), cost=4),
    "ceil": Function(lambda x: np.ceil(_steady(x)), cost=4),
    "round": Function(lambda x: np.floor(_steady(x) + 0.5), cost=4),
    "fract": Function(lambda x: x - np.floor(_steady(x)), cost=4),
    "mod": Function(lambda x, by: x - by * np.floor(_steady(x / by)), 2, 2, 4),
    "pow": Function(np.power, 2, 2, 10),
    "atan2": Function(np.atan2, 2, 2, 10),
    "hypot": Function(lambda *parts: reduce(np.hypot, parts), 2, 3, 10),
    "min": Function(lambda *parts: reduce(np.minimum, parts), 2, 16),
    "max": Function(lambda *parts: reduce(np.maximum, parts), 2, 16),
    "clamp": Function(np.clip, 3, 3),
    "mix": Function(lambda a, b, share: a + (b - a) * share, 3, 3),
    "step": _compared(np.less_equal),
    "smoothstep": Function(_smoothstep, 3, 3, 4),
    "curve": Function(_curve, 3, 30, 40),
    "where": Function(lambda test, a, b: np.where(test != 0, a, b), 3, 3),
    "gauss": Function(lambda x, width=1.0: np.exp(-0.5 * (x / width) ** 2), 1, 2, 10),
    "sinc": Function(lambda x: np.sinc(x / np.pi), cost=10),
    "j0": Function(_special("j0"), cost=20),
    "j1": Function(_special("j1"), cost=20),
    "jn": Function(_bessel, 2, 2, 800),
}
OTHER_NAMES = {"ln": "log", "clip": "clamp", "lerp": "mix", "frac": "fract", "sgn": "sign"}
OTHER_NAMES |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")}

OPERATORS: dict[type, Function] = {
    ast.Add: Function(np.add),
    ast.Sub: Function(np.subtract),
    ast.Mult: Function(np.multiply),
    ast.Div: Function(np.divide),
    ast.Pow: FUNCTIONS["pow"],
    ast.Mod: FUNCTIONS["mod"],
    ast.UAdd: Function(np.positive),
    ast.USub: Function(np.negative),
    ast.Not: Function(lambda a: 1.0 * (a == 0)),
    ast.And: Function(lambda *parts: 1.0 * reduce(np.logical_and, parts, True)),
    ast.Or: Function(lambda *parts: 1.0 * reduce(np.logical_or, parts)),
    ast.Lt: _compared(np.less),
    ast.LtE: _compared(np.less_equal),
    ast.Gt: _compared(np.greater),
    ast.GtE: _compared(np.greater_equal),
    ast.Eq: _compared(np.equal),
    ast.NotEq: _compared(np.not_equal),
}
