"""Which offsets lie within a radius, decided exactly on the rim."""

import math
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

_DOUBT = 1e-9  # Floating point decides the offsets that are further than this from the rim.


def unturned(steps: list[Any], cos: Any, sin: Any) -> list[Any]:
    """Offsets as the kernel saw them before it was turned."""
    return [steps[0] * cos + steps[1] * sin, steps[1] * cos - steps[0] * sin, *steps[2:]]


def turn(angle: float) -> tuple[float, float]:
    """The cosine and the sine, which are whole numbers at right angles."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return (cos, sin) if angle % 90 else (round(cos), round(sin))


def norms(steps: list[np.ndarray], radii: tuple[float, ...], p: float, angle: float) -> np.ndarray:
    turned = unturned(steps, *turn(angle)) if angle else steps
    with np.errstate(over="ignore"):
        parts = [np.abs(step) / radius for step, radius in zip(turned, radii, strict=True)]
        if p == math.inf:
            return reduce(np.maximum, parts)
        return np.asarray(reduce(np.add, (part**p for part in parts)) ** (1 / p))


def ball(
    steps: list[np.ndarray], radii: tuple[float, ...], p: float, angle: float, closed: bool
) -> np.ndarray:
    """Where the norm of offset / radii is under 1; or equal to 1 as well, if `closed`."""
    norm = norms(steps, radii, p, angle)
    inside = norm <= 1 if closed else norm < 1
    if p == math.inf and angle % 90 == 0:
        return inside  # One division each, which is never rounded to the wrong side of 1.
    rim = (norm > 1 - _DOUBT) & (norm < 1 + _DOUBT)
    if not rim.any():
        return inside
    doubtful = np.argwhere(rim)[:, ::-1] - np.array(rim.shape[::-1]) // 2
    distinct, which = np.unique(
        doubtful if angle % 90 else np.abs(doubtful), axis=0, return_inverse=True
    )
    sides = np.array([_side(offset, radii, p, angle) for offset in distinct.tolist()], int)
    inside[rim] = sides[which.ravel()] < closed
    return inside


def _side(offset: list[int], radii: tuple[float, ...], p: float, angle: float) -> int:
    """-1 inside the rim, 0 on it, 1 outside. Radii count as the decimals that were written."""
    if angle % 90 == 0 and p.is_integer():
        pairs = zip(unturned(offset, *turn(angle)), radii, strict=True)
        excess = sum((abs(step) / Fraction(repr(radius))) ** int(p) for step, radius in pairs) - 1
        return (excess > 0) - (excess < 0)

    import mpmath

    # No finite arithmetic is exact here, so 300 digits stand in for it.
    with mpmath.workdps(300):
        turns = mpmath.mpf(repr(angle)) / 180
        turned = unturned(offset, mpmath.cospi(turns), mpmath.sinpi(turns))
        parts = [
            mpmath.chop(abs(step), 1e-280) / mpmath.mpf(repr(radius))
            for step, radius in zip(turned, radii, strict=True)
        ]
        total = max(parts) if p == math.inf else sum(part ** mpmath.mpf(repr(p)) for part in parts)
        return int(mpmath.sign(mpmath.chop(total - 1, 1e-280)))
