"""A kernel to type or to drag: its formula, its profile and its spectrum."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from artkit.formulas import INPUTS
from artkit.formulas.functions import CONSTANTS
from artkit.formulas.tokens import names_in, unknown_names
from artkit.kernels.spectrum import by_rings, gains_of
from artkit.kernels.typed import offsets
from artkit.keys.values import Number, Whole
from artkit.models import model_of
from artkit.recipe.schema.base import Recipe, formulas_in
from artkit.studio.messages import Head
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.state import State
from artkit.studio.work.switching import brought_back, put_aside

_POINTS = 12  # To drag. One more holds the far end at zero.
_SAMPLES = 12  # Of the profile, from one point to the next.
_NUMBER = r"-?\d+\.?\d*"
# A formula that ends with the curve which dragging writes.
_DRAGGED = re.compile(rf"(.* \+ )?curve\(r / ({_NUMBER})((?:, {_NUMBER}){{{_POINTS + 1}}})\)", re.S)


def formula_of(recipe: Recipe) -> str:
    formula = getattr(getattr(recipe, "kernel", None), "formula", None)
    return str(formula.text) if formula else ""


def typed(state: State, text: Any, store: FileStore) -> State:
    """The kernel that a first formula replaces comes back when the formula is emptied."""
    if model_of(state.recipe).kernel is None:
        raise ValueError("this model has no kernel.")
    was_typed = bool(formula_of(state.recipe))
    if not text and was_typed:
        plain = brought_back(state.with_keys({"kernel": None}), "kernel", store)
        return with_its_sliders(plain, "", store)
    if not text:
        return state
    if was_typed:
        return state.with_keys({"kernel": {"formula": str(text)}})
    bare = state.with_keys({"kernel": None})
    after = put_aside(state, bare.with_keys({"kernel": {"formula": str(text)}}), "kernel")
    own = {key: item for key, item in state.keys.items() if key == "kernel"}
    return replace(after, aside=after.aside | {"kernel": after.aside["kernel"] | own})


def with_its_sliders(state: State, text: Any, store: FileStore) -> State:
    """A param for each unknown name in a formula for its kernel, and none that no formula uses."""
    others = " ".join(formulas_in({k: v for k, v in state.keys.items() if k != "kernel"}))
    params, text = state.recipe.params, str(text)
    used = {*names_in(f"{others} {text} {formula_of(state.recipe)}")}
    new = {
        name: 3 if re.search(rf"/\s*{name}\b", text) else 1  # What divides is likely a length.
        for name in unknown_names(text, (*INPUTS, *CONSTANTS, *params))
    }
    changes = dict.fromkeys(params.keys() - used) | new
    return state.with_keys({"params": changes}) if changes else state


def dragged(state: State, point: Any, store: FileStore) -> State:
    """`point` is its number and its new weight. A formula keeps its terms, and gains a curve."""
    number, weight = Whole(0, _POINTS - 1)(point[0]), Number(-1e9, 1e9)(point[1])
    text, (gap, profile, _) = formula_of(state.recipe), _measured(state.recipe)
    now = profile[::_SAMPLES]
    if found := _DRAGGED.fullmatch(text):
        rest, values = found[1] or "", np.array(found[3].split(",")[1:], float)
    elif text:
        rest = f"({text}) + " if re.search(r"[<>=]|\b(if|and|or|not)\b", text) else f"{text} + "
        values = np.zeros(_POINTS + 1)
    else:
        rest, values = "", np.append(now[:-1], 0)
    values[number] += weight - now[number]
    digits = max(3 - int(np.ceil(np.log10(np.abs(now).max() or 1))), 1)
    words = ", ".join(np.format_float_positional(n + 0.0, trim="-") for n in values.round(digits))
    return typed(state, f"{rest}curve(r / {gap:g}, {words})", store)


def curves(recipe: Recipe) -> Head:
    """The `profile` at even steps out to `reach` cells, of which `every` so many is a point to
    drag; and the `spectrum`, as gains from 0 to 1 out to two and a half times its peak."""
    gap, profile, weights = _measured(recipe)
    plus, minus = weights.clip(0), -weights.clip(max=0)
    head = {"is": "curves", "profile": profile.tolist(), "every": _SAMPLES}
    scale = float(np.mean(recipe.span("scale")))
    head |= {"reach": round(gap * _POINTS * scale), "spectrum": [], "wavelength": None}
    if plus.any() and minus.any():
        rates, _, gains = by_rings(*gains_of(plus / plus.sum() - minus / minus.sum()))
        peak = rates[gains.argmax()]
        shown = np.interp(np.linspace(0, 2.5 * peak, 126), rates, gains / gains.max(), right=0)
        extent = getattr(recipe, "typed", None)
        length = extent.wave.wavelength if extent else 1 / peak
        head |= {
            "spectrum": shown.round(3).tolist(),
            "wavelength": round(scale * length, 1),
        }
    return head


def _measured(recipe: Recipe) -> tuple[float, np.ndarray, np.ndarray]:
    """Before it is turned or scaled: the cells between two points, the profile, and the weights."""
    if extent := getattr(recipe, "typed", None):
        weights = extent.weights_at(offsets([int(extent.reach)] * len(recipe.size)))
    else:
        unsteered = {"scale": 1.0, "stretch": 1.0, "angle": 0.0, "symmetry": "p1", "w2": None}
        unsteered |= dict.fromkeys(("balance", "tone", "mask")) | {"threshold": 0.0}
        if (weights_of := model_of(recipe).kernel) is None:
            raise ValueError("this model has no kernel.")
        weights = weights_of(recipe.model_copy(update=unsteered))[0]
    found = _DRAGGED.fullmatch(formula_of(recipe))
    reach = extent.reach if extent else max(weights.shape) // 2 + 1
    gap = float(found[2]) if found else float(f"{reach / _POINTS:.3g}")
    radii = np.linspace(0, gap * _POINTS, _POINTS * _SAMPLES + 1)
    if extent:
        steps = [radii, *[np.zeros(1)] * (len(recipe.size) - 1)]
        return gap, extent.weights_at(steps) * extent.top, weights
    row = weights[tuple(side // 2 for side in weights.shape[:-1])]
    row = np.append(row[len(row) // 2 :], 0) / (np.abs(weights).max() or 1)
    return gap, np.interp(radii, np.arange(len(row)), row), weights
