"""Formulas: arithmetic on positions, as a line of text.

A formula is data. It has no loops and only floating-point numbers, and it is worked out a piece at
a time, so its time is known beforehand and it needs little more memory than its result.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from artkit.errors import counted, figure
from artkit.formulas.functions import CONSTANTS, FUNCTIONS, Function
from artkit.formulas.tokens import Mistake, names_in, spelled
from artkit.formulas.tree import Node, parse

INPUTS = ("x", "y", "z", "r", "theta", "depth", "t")
# Arrays of x, y, z, depth and t, which broadcast together. Any that is missing is 0.
Inputs = Mapping[str, Any]
_NEEDS = {"r": "xyz", "theta": "xy"}
_PIECE, _MOST_SORTED = 2**14, 2**22
_MOST_WORK, _ALWAYS_ALLOWED = 2**33, 100  # Multiplications: in all, and for each place.
_NUDGES = np.array([(0.8, 0.6, 0.5), (-0.6, 0.8, -0.5), (-0.8, -0.6, 0.5), (0.6, -0.8, -0.5)])


def looks_like_a_formula(text: str) -> bool:
    """And not like a number, a length or the name of a file."""
    has_signs = re.search(r"[(*^<>]", text) or {*names_in(text)} & {*INPUTS}
    return bool(has_signs) and not re.search(r"\.[A-Za-z]\w{1,4}$", text)


def parameter_name(name: str) -> str:
    """As formulas spell it."""
    name = spelled(name)
    if not re.fullmatch(r"[A-Za-z_]\w{0,39}", name, re.ASCII):
        raise ValueError(f"{name[:40]!r} cannot stand in a formula. Use letters, digits and _.")
    if name in INPUTS or name in FUNCTIONS:
        raise ValueError(f"'{name}' already means something in a formula. Choose another name.")
    return name


def _input(name: str, inputs: Inputs) -> Any:
    x, y, z = (inputs.get(axis, 0.0) for axis in "xyz")
    if name == "r":
        return np.sqrt(x * x + y * y + z * z)
    return np.atan2(y + 0.0, x + 0.0) if name == "theta" else inputs.get(name, 0.0)


@dataclass(frozen=True)
class Formula:
    """Its `text`, the values of the recipe's `params`, and the `time` that is its t.
    Mistakes are ValueErrors."""

    text: str
    params: tuple[tuple[str, float], ...] = ()
    time: float = 0.0

    @property
    def trees(self) -> tuple[Node, ...]:
        """One for a value, and two or three for a direction."""
        return parse(self.text, (*INPUTS, *CONSTANTS | dict(self.params)))

    @property
    def names(self) -> set[str]:
        """Those that it uses."""
        return {n.what for tree in self.trees for n in tree.walk() if isinstance(n.what, str)}

    def check_work(self, places: int) -> None:
        cost = sum(getattr(n.what, "cost", 1) for tree in self.trees for n in tree.walk())
        if cost > _ALWAYS_ALLOWED and cost * places > _MOST_WORK:
            raise ValueError(
                f"it would take too long at {counted(places, 'place')}. Make it simpler, or what "
                "it covers smaller."
            )

    def __call__(self, inputs: Inputs) -> list[np.ndarray]:
        """An array for each tree, which broadcasts against the inputs."""
        inputs = {"t": self.time, **inputs}
        needed = {axis for name in self.names for axis in _NEEDS.get(name, [name])}
        given = {name: np.asarray(inputs[name], float) for name in sorted(needed & inputs.keys())}
        shape = np.broadcast_shapes((1,), *(each.shape for each in given.values()))
        self.check_work(int(np.prod(shape)))
        full = {name: np.broadcast_to(each, shape) for name, each in given.items()}
        with np.errstate(all="ignore"):
            return [self._values(tree, full, shape) for tree in self.trees]

    def _values(self, tree: Node, inputs: Inputs, shape: tuple[int, ...]) -> np.ndarray:
        def at(rows: Any) -> Inputs:
            return {name: each.flat[rows] for name, each in inputs.items()}

        values = np.empty(shape).ravel()
        for first in range(0, len(values), _PIECE):
            piece = slice(first, first + _PIECE)
            values[piece] = self._value(tree, at(piece))
        lost = np.flatnonzero(~np.isfinite(values))[:_MOST_SORTED]
        while len(lost):  # An error names the place that is nearest to the middle.
            lost = lost[np.argsort(_input("r", at(lost)) + 0 * lost)]
            for rows in np.split(lost, range(_PIECE, len(lost), _PIECE)):
                values[rows] = self._limits(tree, at(rows))
            lost = np.flatnonzero(~np.isfinite(values))[:_MOST_SORTED]
        return values.reshape(shape)

    def _value(self, node: Node, inputs: Inputs) -> Any:
        if isinstance(node.what, Function):
            return node.what.compute(*(self._value(part, inputs) for part in node.parts))
        if node.what in INPUTS:
            return np.asarray(_input(str(node.what), inputs))
        return np.float64((CONSTANTS | dict(self.params)).get(str(node.what), node.what))

    def _limits(self, tree: Node, inputs: Inputs) -> Any:
        """Where it has no value, as sin(r) / r has none at the middle: the mean of those around."""

        def around(step: float) -> np.ndarray:
            moves = dict(zip("xyz", step * _NUDGES.T[:, :, None], strict=True))
            moved = {name: n + moves.get(name, np.full((4, 1), step)) for name, n in inputs.items()}
            return np.atleast_2d(self._value(tree, moved))

        near, nearer = around(1e-3), around(1e-4)
        settles = np.abs(nearer).max(axis=0) <= 1.02 * np.abs(near).max(axis=0) + 1e-6
        if (is_sound := settles & np.isfinite(mean := near.mean(axis=0))).all():
            return mean
        raise self._not_finite(tree, {name: n[is_sound.argmin()] for name, n in inputs.items()})

    def _not_finite(self, node: Node, place: Inputs) -> Mistake:
        while lost := [n for n in node.parts if not np.isfinite(self._value(n, place))]:
            node = lost[0]
        parts = [float(self._value(part, place)) for part in node.parts]
        if 0 in parts:
            cause = "infinite, or has no value,"
            fix = "Keep it away from zero, as in 1 / (r + 1)."
        elif np.isnan(self._value(node, place)):
            cause, fix = "without a value", "Keep what goes in within range, as in sqrt(max(x, 0))."
        else:
            cause, fix = "too large", "Look for a missing minus, or use smaller numbers."
        used = [name for name in INPUTS if name in self.names]
        where = ", ".join(f"{name} = {figure(float(_input(name, place)))}" for name in used)
        message = f"This is {cause} {'at ' + where if used else 'everywhere'}. {fix}"
        return Mistake(self.text, node.start, node.end, message)


def call(function: Callable[..., Any], inputs: Inputs) -> list[np.ndarray]:
    """A program's own function, at the same inputs. It gets those that its arguments are named
    after. With other names it gets x, y and z in turn; or, if it has one, an array of points.
    It gives a value for each place, or a tuple of them for a direction."""
    shape = np.broadcast_shapes(*map(np.shape, inputs.values()))
    arguments = inspect.signature(function).parameters.values()
    names = [n.name for n in arguments if n.default is n.empty and n.kind != n.VAR_KEYWORD]

    def full(name: str) -> np.ndarray:
        return np.broadcast_to(_input(name, inputs), shape).astype(float)

    if "t" in names:
        raise ValueError("a function is stored as one array, so it has no t. Give a formula.")
    if {*names} <= {*INPUTS} or len(names) > 1:
        given = [*map(full, names if {*names} <= {*INPUTS} else "xyz"[: len(names)])]
    else:
        given = [np.column_stack([full(axis).ravel() for axis in "xyz" if axis in inputs])]
    try:
        found = function(*given)
    except TypeError as error:
        raise ValueError(f"its function failed ({error}). It gets arrays: use NumPy.") from error
    parts = [np.asarray(each, float) for each in (found if isinstance(found, tuple) else [found])]
    if wrong := [each.shape for each in parts if each.size not in (1, np.prod(shape))]:
        raise ValueError(f"its function gave an array of {wrong[0]}. Give one value a place.")
    return [np.broadcast_to(n.reshape(shape if n.size > 1 else ()), shape) for n in parts]
