"""The film itself, at a size for the screen, with the figures of the one that will be exported."""

from artkit.outputs import films
from artkit.outputs.products import Products
from artkit.outputs.writing import check_format, to_bytes
from artkit.picture.animation import LEAST_SIDE, seconds_of
from artkit.recipe.loading.load import load
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.things import shows_the_solid
from artkit.studio.work.pictures import digest
from artkit.studio.work.worker import Worker

_SIDE = 512


def show(worker: Worker, job: Head) -> None:
    recipe = worker.edited(job).state.recipe
    head, data = worker.kept.once("film", recipe, lambda: _made(worker, job, recipe))
    worker.send(head | {"id": job["id"]}, data)


def _made(worker: Worker, job: Head, recipe: Recipe) -> tuple[Head, bytes]:
    look, is_solid = recipe.look, shows_the_solid(recipe, ".mp4")
    check_format(recipe, ".mp4", is_solid, "film")
    progress, size = worker.progress(job), films.video_size(recipe, is_solid)
    growth = worker.grown(recipe, lambda run: progress("Growing", run.now, run.steps))
    across = min(size) if is_solid or look.aspect else size[0] / look.repeat[0]
    small = load(recipe, look={"pixels": max(round(across * min(_SIDE / max(size), 1)), 2)})
    products = Products(small, growth, progress, worker.kept)
    data = to_bytes(products, ".mp4", is_solid)
    length = f"{products.facts['frames'] / look.fps:.1f} s"
    if not (is_solid or look.seconds):
        other = films.of_the_tile(Products(small, growth, progress, worker.kept), LEAST_SIDE)
        if (own := f"{seconds_of(other, look):.1f} s") != length:
            length += f" as a video, {own} as an animation"
    head = {"is": "film", "finished": True, "warnings": products.facts["warnings"]}
    head |= {"size": "{} · MP4 of {:,} × {:,} pixels".format(length, *size), "fps": look.fps}
    return head | {"cells": digest(growth.cells)}, data
