"""What is known about a pattern: how its run ended, what it looks like, and what was written."""

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from artkit.analysis.stripes import Stripes, find_stripes
from artkit.analysis.structure import Evidence, classify
from artkit.growth import Growth

if TYPE_CHECKING:
    from artkit.picture.cut_report import CutReport
    from artkit.solid.printing.check import SolidReport

_ALWAYS = {"period", "shift", "onset", "changed"}  # In JSON these are null rather than missing.
_MEASURED = ("structure", "evidence", "motif", "wavelength", "stripes")


@dataclass(frozen=True)
class Report:
    """A key that does not apply is None. The manual's page on commands explains each."""

    _growth: Growth = field(repr=False, compare=False)
    model: str
    size: list[int]
    steps: int
    outcome: str
    active: int
    device: str
    period: int | None = None
    shift: list[int] | None = None
    onset: int | None = None
    changed: int | None = None
    w2: float | None = None
    scales: dict[str, float] | None = None
    pixels: list[int] | None = None
    frames: int | None = None
    cutting: "CutReport | None" = None
    solid: "SolidReport | None" = None
    files: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    changes: tuple[int, ...] | None = field(default=None, repr=False)
    notes: list[str] | None = None

    # These take a moment on a large grid, so they are measured when they are first asked for.

    @property
    def structure(self) -> str | None:
        return self._volume[0]

    @property
    def evidence(self) -> Evidence | None:
        return self._volume[1]

    @property
    def motif(self) -> str | None:
        return self._tile[0]

    @property
    def wavelength(self) -> float | None:
        return self._tile[1]

    @cached_property
    def stripes(self) -> Stripes | None:
        return find_stripes(self._growth.history) if self._growth.history else None

    @cached_property
    def _volume(self) -> tuple[str | None, Evidence | None]:
        if len(self.size) != 3:
            return None, None
        return classify(self._growth.cells)

    @cached_property
    def _tile(self) -> tuple[str | None, float | None]:
        if len(self.size) != 2:
            return None, None
        from artkit.analysis.motif import describe

        return describe(self._growth.cells, self._growth.wraps)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        names = [each.name for each in dataclasses.fields(self)[1:]]
        names.remove("changes")
        values = {name: getattr(self, name) for name in (*names, *_MEASURED, "changes")}
        return {k: _plain(v) for k, v in values.items() if v is not None or k in _ALWAYS}


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {name: _plain(item) for name, item in vars(value).items()}
    return list(value) if isinstance(value, tuple) else value
