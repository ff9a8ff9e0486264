"""What a worker keeps from job to job, so that only what a change touches is made again."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from artkit import models
from artkit.growth import Growth, Progress
from artkit.models.run import Run
from artkit.outputs.products import Kept
from artkit.recipe.schema.base import Recipe
from artkit.studio.messages import Head
from artkit.studio.work.edits import Edited, edited
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.views import at_its_moment


class Stopped(Exception):
    """A newer job is waiting."""


@dataclass
class Worker:
    store: FileStore
    send: Callable[..., None]
    stop: threading.Event = field(default_factory=threading.Event)
    kept: Kept = field(default_factory=Kept)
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

    def edited(self, job: Head) -> Edited:
        return edited(job["entry"], job["changes"], self.store, job["view"].get("thing"))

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

    def as_seen(self, recipe: Recipe, view: Head) -> tuple[Recipe, Growth]:
        """At the step or the moment on the screen. The finished pattern is kept meanwhile."""
        whole, seen = self.grown(recipe), at_its_moment(recipe, view)
        if seen is recipe:
            return recipe, whole
        if whole.at_time:
            frame = whole.at_time(seen.look.time)
            return seen, replace(frame, facts=whole.facts, warnings=whole.warnings)
        is_retouched = getattr(recipe, "painted", None) and not models.model_of(recipe).is_lively
        if is_retouched and not view.get("playing"):
            return seen, models.grow(seen, progress=self.go_on)
        return seen, self._at_step(recipe, int(view["step"]))

    def _at_step(self, recipe: Recipe, step: int) -> Growth:
        same = recipe.what_grows()
        if self._watched is None or self._watched[0] != same or self._watched[1].now > step:
            self._watched = same, models.start(recipe)
        run = self._watched[1]
        while run.now < step and not run.done:
            run.advance(step - run.now)
            if run.now < step:
                self.go_on()
        return run.look()
