"""A pattern while it grows."""

from abc import ABC, abstractmethod

from artkit.growth import Growth, Progress, silent
from artkit.recipe.schema.base import Recipe


class Run(ABC):
    """It can be advanced and looked at, and holds no lock between calls, so to drop it is only to
    let go of it. However it is advanced, it ends with the same cells."""

    steps: int

    @property
    @abstractmethod
    def now(self) -> int:
        """The steps made so far."""

    @property
    def done(self) -> bool:
        return self.now >= self.steps

    @abstractmethod
    def advance(self, most: int | None = None) -> None:
        """Work for a moment, and for no more than `most` steps. Only a run that has learned how it
        ends may go further, by jumping there."""

    @abstractmethod
    def look(self) -> Growth:
        """The pattern as it stands. Once the run is done, this is its result."""

    def repainted(self, recipe: Recipe) -> "Run | None":
        """For a recipe that differs only in what was painted, a run that goes on from this one."""
        return None

    def advance_to(self, step: int) -> None:
        while self.now < step and not self.done:
            self.advance(step - self.now)

    def reach(self, step: int) -> Growth:
        """The pattern after `step` steps, which must not lie behind."""
        self.advance_to(step)
        return self.look()

    def finish(self, progress: Progress = silent) -> Growth:
        while not self.done:
            self.advance()
            progress("Growing", self.now, self.steps)
        return self.look()
