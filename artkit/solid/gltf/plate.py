"""A tile as a material, on a plate. Its normals, occlusion and roughness come of one height."""

from dataclasses import replace

import numpy as np

from artkit.errors import ArtkitError, dimensions
from artkit.machine import in_parallel, require_memory
from artkit.picture.raster import draw
from artkit.picture.sampling import Window, places
from artkit.picture.scene import Canvas, Scene
from artkit.recipe.schema.base import Recipe
from artkit.solid.gltf.document import Material, Objects, Primitive, as_normal_map
from artkit.solid.materials import substance_of

MOST_SIDE = 8192  # Pixels. Few graphics cards take a larger texture.
_WIDTH = 200  # Millimeters, of a tile.
_DEPTH = 0.45  # In widths of a feature.
_ROUGHNESS = (0.8, 0.35)  # Of the hollows, and of the crests.
_WAYS = ((1, 0), (2, 1), (1, 1), (1, 2), (0, 1), (-1, 2), (-1, 1), (-2, 1))
_UNLIT = {"relief": "ramp", "height": "ramp", "normal": "ramp"}  # The viewer brings the light.


def canvas_for(recipe: Recipe) -> Canvas:
    """One tile, or with `mirror` the four that repeat."""
    look, size, copies = recipe.look, recipe.size, 1 + recipe.look.mirror
    longer = min(max(2 ** (4 * max(size[:2]) - 1).bit_length(), 1024), 4096 // copies)
    zoom = look.pixels / size[0] if look.pixels else longer / max(size[:2])
    tile = max(round(zoom * size[0]), 1), max(round(zoom * size[1]), 1)
    canvas = Canvas(tile, (copies, copies), look.mirror)
    check_size(canvas.width, canvas.height)
    return canvas


def check_size(width: int, height: int) -> None:
    if max(width, height) > MOST_SIDE:
        raise ArtkitError(
            f"look.pixels: a texture of {dimensions((width, height))} is too large. Accepted: "
            f"{MOST_SIDE:,} a side."
        )
    require_memory(70 * width * height, "look.pixels", "Lower it.")


def plate_of(scene: Scene, recipe: Recipe) -> Objects:
    canvas, tile, look = canvas_for(recipe), scene[0].growth, recipe.look
    unlit = [
        replace(each, look=each.look.model_copy(update={"style": _UNLIT[each.look.style]}))
        if each.look.style in _UNLIT
        else each
        for each in scene
    ]
    rows, columns = tile.cells.shape
    width = look.width or recipe.solid.width or _WIDTH
    depth = recipe.solid.depth * columns / width if recipe.solid.depth else _DEPTH * tile.feature
    tone = 1 - tile.tone if recipe.solid.phase == "off" else tile.tone
    zooms = np.divide(canvas.tile, (columns, rows)).astype(np.float32)

    # One spare pixel all round, for the slopes.
    x, y = (
        places(np.arange(-1, count + 1), each, look.mirror)
        for count, each in zip((canvas.width, canvas.height), canvas.tile, strict=True)
    )
    window, inner = Window(x, y, tile.wraps), np.s_[1:-1, 1:-1]
    heights = window.smooth(tone)
    across = (heights[1:-1, 2:] - heights[1:-1, :-2]) * (depth * zooms[0] / 2)
    up = (heights[:-2, 1:-1] - heights[2:, 1:-1]) * (depth * zooms[1] / 2)
    finish = np.zeros((canvas.height, canvas.width, 3), np.uint8)
    open_sky = window.smooth(_open_sky(tone * np.float32(depth), tile.feature, tile.wraps))
    finish[..., 0] = 255 * open_sky[inner].clip(0, 1) + 0.5
    finish[..., 1] = 255 * (_ROUGHNESS[0] + np.diff(_ROUGHNESS).item() * heights[inner].clip(0, 1))
    color = draw(unlit, canvas, 8).whole()
    finish[..., 2], bumps = 255 * substance_of(look).is_metal, as_normal_map(across, up)
    material = Material("pattern", color, bumps, finish, (True, True), True, substance_of(look))

    uv = np.array([(0, 1), (1, 1), (1, 0), (0, 0)])
    sides = np.multiply(look.repeat, (width, -width * rows / columns))
    points, normals = np.pad((uv - 0.5) * sides, ((0, 0), (0, 1))), np.tile((0.0, 0, 1), (4, 1))
    faces, tangents = np.array([(0, 1, 2), (0, 2, 3)]), np.tile((1.0, 0, 0, 1), (4, 1))
    uv = uv * np.divide(look.repeat, canvas.repeat)
    return [("plate", [Primitive(material, faces, points, normals, None, uv, tangents)])]


def _open_sky(heights: np.ndarray, feature: float, wraps: tuple[bool, ...]) -> np.ndarray:
    """The share of an even sky's light that reaches each cell, from its horizon in 16 ways."""
    reach, (rows, columns) = int(min(2 * feature, max(heights.shape))) + 3, heights.shape
    wide = heights
    for axis, wrap in enumerate(wraps):
        margins = [(reach * (axis == n),) * 2 for n in range(2)]
        wide = np.pad(wide, margins, "wrap" if wrap else "symmetric")

    def light(way: tuple[int, int]) -> np.ndarray:
        length, steepest = np.hypot(*way), np.zeros_like(heights)
        for steps in np.unique(np.geomspace(1, max(reach / length, 1), 7).astype(int)):
            there = wide[reach + steps * way[0] :, reach + steps * way[1] :][:rows, :columns]
            np.maximum(steepest, (there - heights) / np.float32(steps * length), out=steepest)
        return np.asarray(1 / (1 + steepest**2))

    ways = [(sign * down, sign * right) for down, right in _WAYS for sign in (1, -1)]
    return np.asarray(sum(in_parallel(light, ways)) / len(ways))
