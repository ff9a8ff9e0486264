"""What a worker keeps from job to job, so that only what a change touches is made again."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from artkit import models
from artkit.growth import Growth, Progress
from artkit.models.run import Run
from artkit.recipe.loading.load import load, recipe_of
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.work.edits import OpenRecipe, edited
from artkit.studio.work.file_store import FileStore


class Stopped(Exception):
    """A newer job is waiting."""


@dataclass
class Worker:
    store: FileStore
    send: Callable[..., None]
    stop: threading.Event = field(default_factory=threading.Event)
    kept: dict[Any, Any] = field(default_factory=dict)
    runs: int = 0  # How many it has started.
    _grown: tuple[Recipe, Growth, Run] | None = None
    _watched: tuple[Recipe, Run] | None = None

    def go_on(self, *progress: object) -> None:
        if self.stop.is_set():
            raise Stopped

    def progress(self, job: Head) -> Progress:
        """It tells the page now and then, and stops the work if a newer job is waiting."""
        due, last = 0.0, ""

        def tell(stage: str, done: int, total: int | None) -> None:
            nonlocal due, last
            self.go_on()
            if stage != last or time.monotonic() > due:
                due, last = time.monotonic() + 0.1, stage
                head = {"is": "progress", "of": job["job"], "id": job["id"], "text": stage}
                self.send(head | {"share": total and done / total})

        return tell

    def current(self, job: Head) -> OpenRecipe:
        return edited(job["entry"], job["changes"], self.store)

    def recipe(self, job: Head) -> Recipe:
        """As it is on the screen, which may be at an earlier step."""
        step, recipe = job["view"].get("step"), recipe_of(self.current(job).keys)
        return recipe if step is None else load(recipe, steps=int(step))

    def grown(self, recipe: Recipe, watch: Callable[[Run], None] | None = None) -> Growth:
        same = recipe.what_grows()
        if self._grown is None or self._grown[0] != same:
            self._watched, self.runs = None, self.runs + 1
            run = (self._grown and self._grown[2].repainted(recipe)) or models.start(recipe)
            while not run.done:
                run.advance(None if run.now else 2)  # A slow start is shown at once.
                if not run.done:
                    watch(run) if watch else self.go_on()
            self._grown = same, models.with_recipe_warnings(run.look(), recipe), run
        return self._grown[1]

    def at_step(self, recipe: Recipe, step: int) -> Growth:
        same = recipe.what_grows()
        if self._watched is None or self._watched[0] != same or self._watched[1].now > step:
            self._watched = same, models.start(recipe)
        run = self._watched[1]
        while run.now < step and not run.done:
            run.advance(step - run.now)
            if run.now < step:
                self.go_on()
        return run.look()
