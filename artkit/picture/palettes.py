"""A look's colors as numbers, and ramps between them."""

import numpy as np

from artkit.recipe.schema.look import Look

# Linear sRGB to the cone responses of Oklab (Ottosson, 2020). Their cube roots blend evenly.
_CONES = np.array([
    [0.4122214708, 0.5363325363, 0.0514459929],
    [0.2119034982, 0.6806995451, 0.1073969566],
    [0.0883024619, 0.2817188376, 0.6299787005],
])  # fmt: skip


def rgba(color: str) -> np.ndarray:
    return np.frombuffer(bytes.fromhex(color[1:].ljust(8, "f")), np.uint8)


def hex_color(channels: np.ndarray) -> str:
    return "#" + bytes(channels[:3].tolist()).hex()


def to_linear(channels: np.ndarray) -> np.ndarray:
    share = channels / 255
    return np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)


def encode(light: np.ndarray) -> np.ndarray:
    """Linear light as sRGB, from 0 to 1."""
    light = light.clip(0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def from_linear(light: np.ndarray) -> np.ndarray:
    return np.asarray(np.rint(255 * encode(light)), np.uint8)


def stops(look: Look) -> np.ndarray:
    """The palette as rows of RGBA bytes, from off to on."""
    return np.array([rgba(color) for color in look.stops()])


def two_tones(look: Look) -> np.ndarray:
    return stops(look)[[0, -1]]


def ramp(look: Look, count: int) -> np.ndarray:
    """`count` colors evenly along the palette, as RGBA from 0 to 1."""
    colors = stops(look)
    for index in np.flatnonzero(colors[:, 3] == 0):  # Fade to clear, and not through black.
        colors[index, :3] = colors[index - 1 if index else 1, :3]
    even = np.column_stack([np.cbrt(to_linear(colors[:, :3]) @ _CONES.T), colors[:, 3] / 255])
    places = np.linspace(0, len(colors) - 1, count)
    mixed = np.column_stack([np.interp(places, range(len(colors)), part) for part in even.T])
    mixed[:, :3] = encode(mixed[:, :3] ** 3 @ np.linalg.inv(_CONES).T)
    return mixed.astype(np.float32)


def outline_color(look: Look) -> np.ndarray:
    if look.outline_color is not None:
        return rgba(look.outline_color)
    return two_tones(look)[1] if look.style == "outline" else rgba("#16161a")
