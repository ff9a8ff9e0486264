"""A typed kernel: a formula, or a file that asks to be treated like one.

Such a kernel is a function of the offset, so it can be turned, scaled and laid on any lattice.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
import scipy
from pydantic import model_validator

from artkit.errors import ArtkitError
from artkit.fields.formula import AS_TEXT, as_formula
from artkit.formulas import Formula
from artkit.inputs.images.fitting import fit_image
from artkit.inputs.images.picture import MID_GRAY
from artkit.kernels.spectrum import Prediction, predict
from artkit.keys.sources import Source, Takes, source_of
from artkit.keys.values import Accepts, Number, Table, checked, switch

_FADED = 0.02  # Of the highest weight, or of the deepest.
_SEARCHED = {2: 256, 3: 40}  # Cells, for where it fades.
_TAPERED = {2: 4, 3: 2.5}  # Wavelengths, over which one that does not fade is made to.
_WIDER = "exp(-(r/6)**2) - 0.25 * exp(-(r/12)**2)"


def _kernel_formula(value: Any) -> Formula:
    if not isinstance(formula := as_formula(value), Formula):
        raise ValueError("a kernel cannot be a function. Give its text, or an array.")
    if len(formula.trees) > 1:
        raise ValueError("a comma parts it into two values. For decimals use a point, as in 0.5.")
    if "depth" in formula.names:
        raise ValueError("a kernel is the same at every depth. Use x, y, z, r or theta.")
    return formula


class TypedKernel(Table):
    """A typed kernel"""

    formula: Annotated[Any, checked(_kernel_formula), Accepts("a formula"), AS_TEXT] = None
    """The weight at an offset of `x`, `y` and `z`, or `r`, in cells; `theta` is in radians."""
    array: Annotated[Source | None, checked(source_of("array")), Accepts("a file"), Takes.FILE] = (
        None
    )
    """In place of a formula: a `.npy` of weights, of any size."""
    image: Annotated[Source | None, checked(source_of("image")), Accepts("a file"), Takes.FILE] = (
        None
    )
    """Or a painting of them."""
    balanced: Annotated[bool | None, checked(switch), Accepts("`true`, `false`")] = None
    """Set it beside a file, to have that balanced, rounded and smoothly scaled as a formula is."""
    reach: Annotated[float | None, checked(Number(1, 2000))] = None
    """Its radius in cells. By default, where it has faded to 2%."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(each is not None for each in (self.formula, self.array, self.image)) != 1:
            raise ValueError("it needs just one of formula, array and image. Give one.")
        if self.balanced is False:
            raise ValueError("a formula, or a kernel with a reach, is always balanced. Set w2.")
        return self

    @property
    def is_round(self) -> bool:
        return bool(self.formula) and not self.formula.names & {"x", "y", "z", "theta"}

    def raw(self, steps: list[np.ndarray]) -> np.ndarray:
        """As it was given, at offsets to the right, down and perhaps back."""
        if self.formula:
            inputs = dict(zip("xyz", (steps[0], -steps[1], *steps[2:]), strict=False))
            try:
                return np.broadcast_to(self.formula(inputs)[0], np.broadcast(*steps).shape)
            except ValueError as error:
                raise ArtkitError(f"kernel.formula: {error}") from None
        weights = self.array.data if self.array else painted_weights(self.image)
        weights = weights.reshape((1,) * (len(steps) - weights.ndim) + weights.shape).astype(float)
        at = [step + (side - 1) / 2 for step, side in zip(steps[::-1], weights.shape, strict=True)]
        at = [*np.broadcast_arrays(*at)]
        return scipy.ndimage.map_coordinates(weights, at, order=1, mode="grid-constant")


def painted_weights(image: Any) -> np.ndarray:
    """From 127 for black to -127 for white. An even side has no middle pixel, so it gains one.
    Both grays beside the middle are 0."""
    gray = fit_image(image.data, tuple(side | 1 for side in image.data.shape), "stretch")
    level, middle = (gray.astype(np.int64) + 128) // 257, MID_GRAY // 257
    return np.asarray(np.maximum(middle - 1 - level, 0) - np.maximum(level - middle, 0))


@dataclass(frozen=True)
class Extent:
    """What was learned of a kernel from its weights at whole offsets.

    It ends at `reach`. One that `is_tapered` did not fade by itself, and is made to. `top` is its
    highest weight, and the rest count in those: the `mass` of its positive part, and once it is
    balanced, its Euclidean `norm` and the usual `depth` of its negative part.
    """

    kernel: TypedKernel
    reach: float
    is_tapered: bool
    top: float
    mass: float
    norm: float
    depth: float
    wave: Prediction

    def weights_at(self, steps: list[np.ndarray]) -> np.ndarray:
        return _within(self.kernel, steps, self.reach, self.is_tapered) / self.top


def offsets(reach: list[int]) -> list[np.ndarray]:
    """dx, dy and dz over a box of that reach, shaped to broadcast as [z, y, x]."""
    return [np.arange(-n, n + 1).reshape((-1,) + (1,) * axis) for axis, n in enumerate(reach)]


def _radii(steps: list[np.ndarray]) -> np.ndarray:
    return np.asarray(np.round(np.sqrt(sum(step * step for step in steps)), 9))


def _within(kernel: TypedKernel, steps: list[np.ndarray], reach: float, tapers: bool) -> np.ndarray:
    """Beyond its reach, a formula need have no value."""
    inside = (radii := _radii(steps)) <= reach
    weights = np.zeros(radii.shape)
    weights[inside] = kernel.raw([np.broadcast_to(n, radii.shape)[inside] + 0.0 for n in steps])
    return weights * np.cos(np.pi / 2 * radii / reach) ** 2 if tapers else weights


def _parts(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positive one and the negative one, or the reason why nothing can grow."""
    weights = weights / (np.abs(weights).max() or 1)
    plus, minus = (np.where(each > 1e-9, each, 0) for each in (weights, -weights))
    if not (plus.any() or minus.any()):
        raise ArtkitError(
            "kernel: it is zero at every cell, so nothing can grow. Its lengths count in cells, as "
            "in cos(r / 2) * exp(-r / 12)."
        )
    if not minus.any():
        raise ArtkitError(
            "kernel: it has no negative part, so nothing would stop the tile from filling. Take a "
            f"wider copy away from it, as in {_WIDER}."
        )
    if not plus.any():
        raise ArtkitError(
            "kernel: it has no positive part, so every cell would turn off. Add a narrower peak, "
            f"as in {_WIDER}."
        )
    return plus, minus


def _balanced(weights: np.ndarray) -> np.ndarray:
    plus, minus = _parts(weights)
    return np.asarray((plus - minus * plus.sum() / minus.sum()) / plus.max())


@lru_cache(maxsize=16)
def extent_of(kernel: TypedKernel, axes: int) -> Extent:
    file = kernel.array or kernel.image
    far = kernel.reach or (np.hypot.reduce(file.data.shape) / 2 if file else _SEARCHED[axes])
    sides = [*file.data.shape[::-1], 1, 1][:axes] if file else [np.inf] * axes
    steps = offsets([int(min(far, side / 2)) for side in sides])
    weights, reach, tapers = _within(kernel, steps, far, False), far, False
    if kernel.reach is None:
        plus, minus = _parts(weights)
        shows = np.round(np.maximum(plus / plus.max(), minus / minus.max()), 9) > _FADED
        reach = float(np.ceil(_radii(steps)[shows].max()))
        if tapers := not file and reach > 0.9 * far:
            longest = predict(_balanced(_within(kernel, steps, far, True))).wavelength
            reach = float(min(np.ceil(_TAPERED[axes] * longest), far))
        steps = offsets([int(min(reach, side / 2)) for side in sides])
        weights = _within(kernel, steps, reach, tapers)
    level = _balanced(weights)
    mass = level.clip(0).sum()
    figures = mass, np.linalg.norm(level), (level.clip(max=0) ** 2).sum() / mass
    mass, norm, depth = (float(f"{each:.4g}") for each in figures)
    return Extent(kernel, reach, tapers, float(weights.max()), mass, norm, depth, predict(level))
