"""From the traced light to a picture: its backdrop, or its shadow alone; and its highlights."""

import numpy as np
from scipy import ndimage

from artkit.picture.palettes import encode, from_linear

_KNEE = 0.7  # Below this, light is shown as it is, so that colors stay the recipe's.
_FAINT = 0.025  # A shadow that is fainter is left out of a clear picture.


def _shown(light: np.ndarray) -> np.ndarray:
    """Highlights roll off, and pale as they do."""
    peak = np.maximum(light.max(axis=2, keepdims=True), _KNEE)
    rolled = 1 - (1 - _KNEE) ** 2 / (peak + 1 - 2 * _KNEE)
    pale = 1 - 1 / (0.12 * (peak - rolled) + 1)
    return np.asarray(light * (rolled / peak) * (1 - pale) + rolled * pale)


def _as_bytes(light: np.ndarray) -> np.ndarray:
    """Dithered, so that a gentle backdrop shows no bands."""
    noise = np.random.default_rng(0).random((*light.shape[:2], 1), np.float32)
    return np.asarray((255 * encode(light) + 0.15 + 0.7 * noise).clip(0, 255), np.uint8)


def _places(side: int) -> tuple[np.ndarray, np.ndarray]:
    steps = (np.arange(side, dtype=np.float32) + 0.5) / side
    return steps[:, None], steps[None]


def on_a_backdrop(light: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """The floor darkens into the distance, like a sweep of paper."""
    row, column = _places(len(light))
    pool = 0.42 + 0.72 * np.exp(-1.9 * (row - 0.85) ** 2 - 0.9 * (column - 0.42) ** 2)
    return _as_bytes(_shown(light * (cover + (1 - cover) * pool)[..., None]))


def with_only_its_shadow(light: np.ndarray, cover: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """RGBA. The shadow is black, and fades out before the picture's edge."""
    nearest = ndimage.distance_transform_edt(cover > 0, return_indices=True)[1]
    behind, (row, column) = light[tuple(nearest)], _places(len(light))
    shadow = 1 - encode((behind / floor).mean(axis=2))
    inset = (np.minimum(row, 1 - row) / 0.1).clip(0, 1) * (
        np.minimum(column, 1 - column) / 0.1
    ).clip(0, 1)
    shadow = (shadow - _FAINT).clip(0) * inset**2 * (3 - 2 * inset)
    alpha, solid = cover + (1 - cover) * shadow, cover[..., None]
    own = _shown(((light - (1 - solid) * behind) / np.maximum(solid, 1e-3)).clip(0))
    color = from_linear(own) * (cover / np.maximum(alpha, 1e-6))[..., None]
    return np.asarray(np.dstack([color, 255 * alpha]).round(), np.uint8)


def at_night(light: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """As film shows it, which keeps the shape of a wall that is far brighter than the room.
    A piece that only glows gets a longer exposure."""
    own = float((light.mean(axis=2) * cover).sum() / max(cover.sum(), 1))
    light = light * np.clip(0.6 / max(own, 1e-6), 1, 3)
    return _as_bytes(light / (light**1.3 + 0.8) ** (1 / 1.3))
