"""What a film shows: a tile that grows, loops or is sliced; or a solid that turns or grows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import ceil, hypot

import numpy as np

from artkit import models
from artkit.errors import ArtkitError
from artkit.growth import Film, Growth
from artkit.models.between import blended
from artkit.outputs.products import Products
from artkit.picture import video
from artkit.picture.animation import Animation, TileAnimation
from artkit.picture.raster import has_alpha
from artkit.recipe.schema.base import Recipe
from artkit.recipe.schema.look import Look


def _loops(of: Products) -> bool:
    motion, outcome = of.recipe.look.motion, of.growth.facts["outcome"]
    if motion == "slices" and of.growth.cells.ndim == 2:
        raise ArtkitError(
            "look.motion: only a volume has slices. Give size three numbers, as 256x256x64."
        )
    if motion == "loop" and outcome not in ("cycle", "sliding"):
        fix = "Raise steps" if outcome == "limit" else "Try neighborhood=half"
        raise ArtkitError(
            f"look.motion: this pattern has not begun to cycle or slide, so it has no loop. "
            f"{fix}, or use look.motion=growth."
        )
    return motion == "slices" or (outcome in ("cycle", "sliding") and motion != "growth")


def _film(of: Products, most: int | None) -> Film:
    loops = _loops(of)
    if of.recipe.look.motion != "slices":
        return models.film(of.recipe, of.growth, most, loops)
    count = most or len(of.growth.cells)
    return Film(count, of.growth.slices(count), loops)


def _usual_count(look: Look) -> int:
    return max(round(video.SECONDS * look.fps), 2)


def expected_count(recipe: Recipe, is_solid: bool) -> int:
    """Of a GIF's frames, as far as can be told before it has grown."""
    look, steps = recipe.look, getattr(recipe, "steps", 0)
    if is_solid or look.motion == "slices":
        return look.frames or (_usual_count(look) if is_solid else recipe.shape[0])
    return min(look.frames or 60, steps + 1)


def of_the_tile(of: Products, least: int | None = None) -> Animation:
    film = _film(of, of.recipe.look.frames)
    of.facts["frames"] = film.count
    return TileAnimation(of.scene(), film, of.canvas(least), of.progress)


def video_of_the_tile(of: Products) -> tuple[Animation, int]:
    """With frames between the pattern's own steps, and those for which its end is held."""
    look, loops = of.recipe.look, _loops(of)
    count = look.frames or max(_usual_count(look), _film(of, None).count * loops)
    moving = count if loops else video.moving_frames(count)
    steps = _film(of, moving)
    film = blended(steps, moving, look.slice)
    if any(steps.drift) and steps.times is not None:
        # Stripes that move by more than their own width seem to stand, or to run backward.
        needed = ceil(hypot(*steps.drift[-2:]) * steps.times[-1] / of.growth.feature)
        if count < needed:
            of.warn(f"It slides too far in a frame, and will flicker. Set look.frames={needed}.")
    canvas = video.canvas_for(look, of.growth.cells.shape[::-1])
    animation = TileAnimation(of.scene(), film, canvas, of.progress)
    of.warn(*video.doubts(animation.size, has_alpha(look)))
    of.facts |= {"frames": count, "pixels": list(animation.size)}
    return animation, count - moving


def of_the_solid(of: Products, side: int, multiple: int = 1) -> Animation:
    from artkit.solid.view.turntable import Turntable, lightened

    look = of.recipe.look
    side = of.view_side(side)
    if look.motion == "growth":
        return _of_the_growing_solid(of, side + -side % multiple, multiple > 1)
    view = of.seen(lightened(of.solid(), side), side + -side % multiple, True)
    of.facts |= {"frames": look.frames or _usual_count(look), "pixels": [view.side] * 2}
    return Turntable(view, of.facts["frames"], of.progress)


def _of_the_growing_solid(of: Products, side: int, is_video: bool) -> Animation:
    from artkit.solid.placing import Placing
    from artkit.solid.sculpture import sculpture_plan
    from artkit.solid.sculpture.block import Block
    from artkit.solid.view.growing import Growing

    recipe, interior, built = of.recipe, of.growth.interior, of.solid()
    assert interior is not None
    middle = float(interior.form.own.mesh.bounds[:, 0].mean())
    place = Placing(built.on_the_floor().shift, middle if recipe.solid.mirror else None)
    view, count = (
        of.seen(built, side, recipe.look.photo),
        recipe.look.frames or _usual_count(recipe.look),
    )
    of.facts |= {"frames": count, "pixels": [view.side] * 2}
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
