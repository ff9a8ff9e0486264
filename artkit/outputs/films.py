"""What a film shows: a tile that grows, loops or is sliced; a solid that turns, grows or morphs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import ceil, hypot

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.fields import ImageMap, Text
from artkit.growth import Film, Growth
from artkit.models.between import blended
from artkit.outputs.products import Products
from artkit.picture import video
from artkit.picture.animation import Animation, Cropped, TileAnimation
from artkit.picture.raster import has_alpha
from artkit.picture.scene import Canvas
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look, view_side
from artkit.solid.placing import Placing

_SHAPES = {"wide": (16, 9), "square": (1, 1), "tall": (9, 16)}


def morphs(recipe: Recipe) -> bool:
    """Whether its film is of its loop."""
    return recipe.morphs and recipe.look.motion in ("auto", "loop", "morph")


def _loops(of: Products) -> bool:
    motion, outcome = of.recipe.look.motion, of.growth.facts["outcome"]
    if motion == "slices" and of.growth.cells.ndim == 2:
        raise ArtkitError(
            "look.motion: only a volume has slices. Give size three numbers, as 256x256x64."
        )
    if motion == "loop" and outcome not in ("cycle", "sliding", "morph"):
        fix = "Raise steps" if outcome == "limit" else "Try neighborhood=half"
        raise ArtkitError(
            f"look.motion: this pattern has not begun to cycle or slide, so it has no loop. "
            f"{fix}, or use look.motion={'morph' if of.recipe.can_morph else 'growth'}."
        )
    return motion == "slices" or (outcome in ("cycle", "sliding", "morph") and motion != "growth")


def _film(of: Products, most: int | None) -> Film:
    loops, look = _loops(of), of.recipe.look
    if look.motion == "slices":
        count = most or len(of.growth.cells)
        return Film(count, of.growth.slices(count), loops)
    if morphs(of.recipe):
        return _moments(of.growth, look, most or _usual_count(look))
    return models.film(of.recipe, of.growth, most, loops)


def _moments(growth: Growth, look: Look, count: int) -> Film:
    assert growth.at_time is not None
    return Film(count, map(growth.at_time, (look.time + n / count for n in range(count))), True)


def _usual_count(look: Look) -> int:
    return look.count or max(round(video.SECONDS * look.fps), 2)


def expected_count(recipe: Recipe, is_solid: bool) -> int:
    """Of a GIF's frames, as far as can be told before it has grown."""
    look, steps = recipe.look, getattr(recipe, "steps", 0)
    if is_solid or morphs(recipe) or look.seconds:
        return _usual_count(look)
    if look.motion == "slices":
        return look.frames or recipe.shape[0]
    return min(look.frames or 60, steps + 1)


def frame_size(look: Look, usual: int) -> tuple[int, int] | None:
    """Of a film with an `aspect`, in even numbers. `usual` is for its shorter side."""
    if look.aspect is None:
        return None
    shape = np.array(_SHAPES[look.aspect])
    width, height = (2 * np.rint((look.pixels or usual) / 2 * shape / shape.min())).clip(2)
    return int(width), int(height)


def solid_frame_size(look: Look, usual: int, multiple: int = 1) -> tuple[int, int]:
    side = view_side(look, usual)
    side += -side % multiple
    return frame_size(look.model_copy(update={"pixels": side}), side) or (side, side)


def video_size(recipe: Recipe, is_solid: bool) -> tuple[int, int]:
    look = recipe.look
    if is_solid:
        return solid_frame_size(look, video.SIDE, 2)
    canvas = video.canvas_for(look, recipe.size)
    return frame_size(look, video.SIDE) or (canvas.width, canvas.height)


def _tile_animation(of: Products, film: Film, canvas: Canvas, usual: int) -> Animation:
    """With an `aspect`, the picture is drawn just large enough to fill the frame."""
    look, scene = of.recipe.look, of.scene()
    if size := frame_size(look, usual):
        cells = np.array(of.growth.cells.shape[:-3:-1])
        width, height = np.ceil(cells * (size / (cells * look.repeat)).max() - 1e-6)
        canvas = replace(canvas, tile=(int(width), int(height)))
        shown = min(size[0] / canvas.width, size[1] / canvas.height)
        turns = (n for each in of.recipe.maps().values() for n in getattr(each, "cycle", [each]))
        if shown < 0.86 and any(isinstance(each, Text | ImageMap) for each in turns):
            of.warn(
                f"look.aspect: it crops {1 - shown:.0%} of the tile, and its words or picture with "
                "it. Give size the film's own shape."
            )
    layers = {
        number: _moments(each.growth, look, film.count).frames
        for number, each in enumerate(scene)
        if number and each.growth.at_time and morphs(of.recipe)
    }
    return _cropped(of, TileAnimation(scene, film, canvas, of.progress, layers), size)


def _cropped(of: Products, animation: Animation, size: tuple[int, int] | None) -> Animation:
    animation = Cropped(animation, size) if size and size != animation.size else animation
    of.facts |= {"frames": animation.count, "pixels": list(animation.size)}
    return animation


def of_the_tile(of: Products, least: int | None = None) -> Animation:
    look = of.recipe.look
    film = _film(of, look.count)
    if look.seconds and film.count != look.count:
        film = blended(film, _usual_count(look), look.slice)
    return _tile_animation(of, film, of.canvas(least), least or video.SIDE)


def video_of_the_tile(of: Products) -> tuple[Animation, int]:
    """With frames between the pattern's own steps, and those for which its end is held."""
    look, loops = of.recipe.look, _loops(of)
    count = look.count or max(_usual_count(look), _film(of, None).count * loops)
    moving = count if loops else video.moving_frames(count)
    steps = _film(of, moving)
    film = steps if morphs(of.recipe) else blended(steps, moving, look.slice)
    if any(steps.drift) and steps.times is not None:
        # Stripes that move by more than their own width seem to stand, or to run backward.
        needed = ceil(hypot(*steps.drift[-2:]) * steps.times[-1] / of.growth.feature)
        if count < needed:
            of.warn(f"It slides too far in a frame, and will flicker. Set look.frames={needed}.")
    canvas = video.canvas_for(look, of.growth.cells.shape[::-1])
    animation = _tile_animation(of, film, canvas, video.SIDE)
    of.warn(*video.doubts(animation.size, has_alpha(look)))
    of.facts["frames"] = count
    return animation, count - moving


def of_the_solid(of: Products, usual: int, multiple: int = 1) -> Animation:
    """With an `aspect`, it is seen from further off in a larger square, which is cropped."""
    from artkit.solid.view.turntable import Turntable, lightened

    recipe, count = of.recipe, _usual_count(of.recipe.look)
    size = solid_frame_size(recipe.look, of.view_side(usual), multiple)
    side, zoom = max(size), min(size) / max(size)
    if recipe.look.motion == "growth":
        animation = _of_the_growing_solid(of, side, zoom, multiple > 1)
    elif morphs(recipe):
        from artkit.solid.view.morphing import Morphing

        view, frames = (
            of.seen(of.solid(), side, True, zoom),
            _moments(of.growth, recipe.look, count),
        )
        animation = Morphing(view, frames, recipe.solid, of.progress)
    else:
        animation = Turntable(
            of.seen(lightened(of.solid(), side), side, True, zoom), count, of.progress
        )
    animation = _cropped(of, animation, size)
    of.facts["frames"] = count
    return animation


def _of_the_growing_solid(of: Products, side: int, zoom: float, is_video: bool) -> Animation:
    from artkit.solid.sculpture import sculpture_plan
    from artkit.solid.sculpture.block import Block
    from artkit.solid.view.growing import Growing

    recipe, interior, built = of.recipe, of.growth.interior, of.solid()
    assert interior is not None
    middle = float(interior.form.own.mesh.bounds[:, 0].mean())
    place = Placing(built.on_the_floor().shift, middle if recipe.solid.mirror else None)
    view, count = of.seen(built, side, recipe.look.photo, zoom), _usual_count(recipe.look)
    block, stages = Block(interior, sculpture_plan(recipe.solid)), partial(_stages, of)
    count = video.moving_frames(count) if is_video else count
    return Growing(view, block, stages, place.mesh, count, of.progress)


def _stages(of: Products, count: int) -> Iterator[Growth]:
    """Closer together at first, when most happens. Those between two steps are blends."""
    run = models.start(of.recipe, of.growth.facts["device"])
    before = after = run.look()
    for step in run.steps * np.linspace(0.2, 1, count) ** 2:
        if run.now < step:
            before, after = run.reach(ceil(step) - 1), run.reach(ceil(step))
        values = after.field + (before.field - after.field) * np.float32(ceil(step) - step)
        yield replace(after, cells=values > 0, values=values)


def video_of_the_solid(of: Products) -> tuple[Animation, int]:
    animation = of_the_solid(of, video.SIDE, 2)
    of.warn(*video.doubts(animation.size, of.recipe.look.photo and of.recipe.look.clear))
    return animation, of.facts["frames"] - animation.count
