"""Which material and color each of a piece's two tones has."""

from dataclasses import dataclass

import numpy as np

from artkit.picture.palettes import to_linear, two_tones
from artkit.recipe.schema.look import Look
from artkit.recipe.schema.materials import MATERIALS, Substance

_RING = 2.4  # Millimeters of wood to a year.
_LATE_WOOD = np.array([0.5, 0.38, 0.28], np.float32)  # Of the color of the rest.


@dataclass(frozen=True, eq=False)
class Coat:
    """`color` is three bytes of sRGB."""

    substance: Substance
    color: np.ndarray

    @property
    def light(self) -> np.ndarray:
        """Its color in linear light. Only a metal is ever quite black or white."""
        linear = to_linear(self.color)
        return np.asarray(linear if self.substance.is_metal else 0.012 + 0.87 * linear)


def substance_of(look: Look) -> Substance:
    is_gilt = look.palette == "gold" and look.colors is None
    return MATERIALS[look.material or ("gold" if is_gilt else "plastic")]


def main_tone(look: Look) -> int:
    """0 or 1: that of a piece in one color. It is the nearer to the material's own, if there is
    one, or else the one that shows form better."""
    tones = two_tones(look)[:, :3]
    if own := substance_of(look).color:
        return int(np.abs(tones - np.array(own)).sum(axis=1).argmin())
    off, on = (0.04 + 0.86 * to_linear(tones)).mean(axis=1) ** 0.5
    return int((abs(on - 0.6) < abs(off - 0.6)) ^ look.invert)


def coats_of(look: Look) -> list[Coat]:
    """Off, and on. Beside a material with a color of its own, the other tone is an enamel."""
    substance, tones = substance_of(look), two_tones(look)[:, :3]
    if not substance.color:
        return [Coat(substance, each) for each in tones]
    coats = [Coat(MATERIALS["glaze"], each) for each in tones]
    coats[main_tone(look)] = Coat(substance, np.array(substance.color, np.uint8))
    return coats


def grain_at(points: np.ndarray, size: np.ndarray) -> np.ndarray:
    """What wood's color is multiplied by, at points counted from the middle of a piece of that
    `size`. The trunk runs along its longest side, a little aslant."""
    one, other, along = (points[..., axis].astype(np.float32) for axis in np.argsort(size))
    one = one + 0.3 * size.max() + 0.09 * along + 1.2 * np.sin(along / 17 + other / 23)
    years = np.hypot(one, other + 0.6 * size.max() + 0.8 * np.sin(along / 29)) / _RING
    years += 0.35 * np.sin(0.9 * years) + 0.2 * np.sin(2.3 * years)
    late = 1.7 * (years % 1) ** 2 * np.minimum(6 - 6 * (years % 1), 1) + 0.1 * np.sin(0.6 * years)
    return np.asarray(1 + late.clip(0)[..., None] * (_LATE_WOOD - 1), np.float32)
