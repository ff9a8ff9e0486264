"""What a mesh's file holds beside its triangles: objects, their parts, plates and settings.

It is stored with the triangles as JSON, and so may come from anyone.
"""

import json
import re
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

Count = Annotated[int, Field(ge=0, lt=2**31)]
# Settings that name a program for the slicer to run, or a printer to log in to.
_NEVER_CARRIED = re.compile(r"post_process|print_?host")


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Part(_Record):
    """The triangles from `first` up to `last`. Extruders count from 1, and 0 is none stated."""

    first: Count
    last: Count
    name: str = ""
    extruder: Count = 0
    settings: dict[str, str] = {}


class Object(_Record):
    """Where its parts overlap, the later one counts. `plate` counts from 1, and 0 is none."""

    parts: Annotated[tuple[Part, ...], Field(min_length=1)]
    name: str = ""
    plate: Count = 0
    settings: dict[str, str] = {}


class Layout(_Record):
    """The first `faces` triangles are the model. Any others only tell its parts apart.

    `slicer` wrote the file, and `project` is the text of its print settings. `plates` has each
    plate's settings. `dropped` names what the file holds and artkit does not read.
    """

    faces: Count | None = None
    objects: tuple[Object, ...] = ()
    plates: tuple[dict[str, str], ...] = ()
    slicer: Literal["prusa", "bambu", "cura"] | None = None
    project: str = ""
    metadata: dict[str, str] = {}
    dropped: tuple[str, ...] = ()

    @field_validator("project")
    @classmethod
    def _without_programs(cls, text: str) -> str:
        if not text.lstrip().startswith("{"):
            lines = (line for line in text.splitlines() if re.match(r"; \w+ = |; generated", line))
            return "\n".join(line for line in lines if not _NEVER_CARRIED.match(line, 2))
        try:
            settings = json.loads(text)
        except RecursionError as error:
            raise ValueError("it nests too deeply") from error
        return json.dumps({k: v for k, v in settings.items() if not _NEVER_CARRIED.match(k)})

    @property
    def parts(self) -> list[Part]:
        return [part for each in self.objects for part in each.parts]

    def stored(self) -> dict[str, str]:
        """As an entry for a `Source`'s `about`, if there is anything to tell."""
        text = self.model_dump_json(exclude_defaults=True)
        return {"layout": text} if text != "{}" else {}


def layout_in(about: dict[str, str]) -> Layout:
    return Layout.model_validate_json(about.get("layout", "{}"))


def dropping(**found: object) -> dict[str, str]:
    """The stored layout of a file that has those of these things that are true."""
    return Layout(dropped=tuple(f"its {what}" for what, there in found.items() if there)).stored()
