"""A sweep's results as CSV."""

import csv
import io
from typing import IO, Any

from artkit.recipe.loading.settings import as_text
from artkit.survey.store import Store, flat

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: Any) -> Any:
    """A spreadsheet must not take text for a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA) else value
    return "" if value is None else as_text(value)


def write_csv(file: IO[bytes], store: Store, keys: list[str]) -> None:
    """A column for each varied key, then for each figure. One that shares a varied key's name
    gets `report.` before it."""
    figures: dict[str, None] = {}
    for _, _, report, _ in store.rows():
        figures |= dict.fromkeys(flat(report or {}))
    text = io.TextIOWrapper(file, "utf-8", errors="replace", newline="")
    writer = csv.writer(text)
    names = [f"report.{name}" if name in keys else name for name in figures]
    writer.writerow(map(_cell, [*keys, *names, "error"]))
    for _, point, report, error in store.rows():
        found = flat(report or {})
        writer.writerow(map(_cell, [*map(point.get, keys), *map(found.get, figures), error]))
    text.detach()
