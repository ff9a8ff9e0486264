"""Fit an image to a grid, exactly."""

from typing import Any

import numpy as np
import scipy

from artkit.inputs.images.picture import WHITE


def fit_image(gray: np.ndarray, shape: tuple[int, ...], fit: str) -> np.ndarray:
    """Resample to `shape` in whole numbers, so that every machine and library version agrees."""
    if gray.shape == shape:
        return gray
    pixels = [have / want for have, want in zip(gray.shape, shape, strict=True)]  # In one cell.
    if fit != "stretch":
        pixels = [min(pixels) if fit == "cover" else max(pixels)] * 2
    for side, scale in zip(shape, pixels, strict=True):
        weights, inside = _weights(len(gray), side, scale)
        totals = np.maximum(weights.sum(axis=1), 1)[:, None]
        mixed = weights @ np.ascontiguousarray(gray).astype(float)  # Under 2**53, so exact.
        mixed += totals // 2
        mixed /= totals
        mixed[~inside] = WHITE
        gray = mixed.astype(np.uint16).T
    return np.ascontiguousarray(gray)


def _weights(pixels: int, cells: int, scale: float) -> tuple[Any, np.ndarray]:
    """What each cell takes from each pixel: an average to shrink, a linear blend to enlarge."""
    centers = pixels / 2 + (np.arange(cells) + 0.5 - cells / 2) * scale
    half = max(scale, 1) / 2
    taps = np.floor(centers - half).astype(int)[:, None] + np.arange(int(2 * half) + 2)
    ends = np.minimum(taps + 1, centers[:, None] + half)
    overlap = np.rint(np.maximum(ends - np.maximum(taps, centers[:, None] - half), 0) * 4096)
    rows = np.broadcast_to(np.arange(cells)[:, None], taps.shape)
    entries = (overlap.ravel(), (rows.ravel(), taps.clip(0, pixels - 1).ravel()))
    is_inside = (centers > 0) & (centers < pixels)
    return scipy.sparse.csr_array(entries, shape=(cells, pixels)), is_inside
