"""How much a stored recipe may inflate to. Pictures are passed round, so this is a guard."""

import os
from dataclasses import dataclass

from artkit.errors import ArtkitError

_MB = 2**20
_VARIABLE = "ARTKIT_STORED_MB"
# Any recipe may reach the first figure, and a large one the second times its size as stored.
_TEXT, _TEXT_RATIO = 4 * _MB, 4
_FILES, _FILES_RATIO = 256 * _MB, 1000
DEEPEST = 24  # Tables and lists inside each other.


@dataclass
class Allowance:
    """The bytes left to the recipe that takes `stored` bytes of the file `name`."""

    name: str
    stored: int
    _files: int = 0

    def _limit(self, least: int, ratio: int) -> int:
        raised = os.environ.get(_VARIABLE, "")
        return max(least, ratio * self.stored, int(raised) * _MB if raised.isdecimal() else 0)

    @property
    def text(self) -> int:
        return self._limit(_TEXT, _TEXT_RATIO)

    def take_for_a_file(self, size: int) -> None:
        self._files += size
        if self._files > (limit := self._limit(_FILES, _FILES_RATIO)):
            raise self.refusal(limit)

    def refusal(self, limit: int) -> ArtkitError:
        return ArtkitError(
            f"{self.name}: the recipe in it inflates past the limit of {limit // _MB:,} MB. "
            f"If you trust the file, set the environment variable {_VARIABLE} higher."
        )


def needs_full_size(text: int, files: int) -> bool:
    """Whether a recipe with this much text and data must be stored uncompressed to stay within
    its limits. Its files are deflated already, by 1,032 times at most, and then in base64."""
    return text > _TEXT or files > _FILES
