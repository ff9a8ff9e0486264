"""A sweep's SQLite file.

`sweep` holds one row of JSON that says what was asked. `points` holds a row for each point that
is done: its number, its values, and its report or its error, the first two as JSON.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError
from artkit.survey.axes import Axis
from artkit.survey.space import Space

FORMAT = 1
_APPLICATION = 0x4152544B  # "ARTK"
_PATIENCE = 10  # Seconds to wait for another program's lock.
_CLOSE_IT = "It is open in another program. Close it there; the same command resumes."
_FIXES = {
    sqlite3.SQLITE_BUSY: _CLOSE_IT,
    sqlite3.SQLITE_LOCKED: _CLOSE_IT,
    sqlite3.SQLITE_CANTOPEN: "Check its rights, and close any program that has it open.",
    sqlite3.SQLITE_READONLY: "Check its rights, and those of its folder.",
    sqlite3.SQLITE_FULL: "Free some space; the same command resumes.",
    sqlite3.SQLITE_IOERR: "Check the disk and its free space; the same command resumes.",
}
# The number of a point, its values, and its report or else its error.
Row = tuple[int, dict[str, Any], dict[str, Any] | None, str | None]


@dataclass(frozen=True)
class Request:
    """`name` and `changes` rebuild a point's command. `recipes` are those of the first and the
    last valid point, spelled out; with the space they say what the sweep is. `files` has a digest
    of each file that the varied values name."""

    name: str
    changes: dict[str, Any]
    space: Space
    recipes: list[str]
    files: dict[str, str]

    def as_json(self) -> str:
        axes = [[axis.key, axis.values] for axis in self.space.axes]
        space = {"axes": axes, "conditions": self.space.conditions}
        about = {"name": self.name, "changes": [self.changes], "recipes": self.recipes}
        return json.dumps(about | space | {"files": self.files})

    @classmethod
    def from_json(cls, text: str) -> "Request":
        found = json.loads(text)
        axes = tuple(Axis(key, tuple(values)) for key, values in found["axes"])
        space = Space(axes, tuple((a, test, b) for a, test, b in found["conditions"]))
        changes = {key: value for each in found["changes"] for key, value in each.items()}
        return cls(found["name"], changes, space, found["recipes"], found.get("files", {}))


class Store:
    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self._path, self._db = path, connection

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    def request(self) -> Request | None:
        """None if the file is still empty."""
        if not self._one("SELECT count(*) FROM sqlite_master"):
            return None
        if self._one("PRAGMA application_id") != _APPLICATION:
            raise ArtkitError(f"{self._path}: it is some other database. Choose another file.")
        if self._one("PRAGMA user_version") > FORMAT:
            raise ArtkitError(f"{self._path}: its format is a later one. Install a newer artkit.")
        try:
            return Request.from_json(self._one("SELECT asked FROM sweep"))
        except (ValueError, KeyError, TypeError) as error:
            raise sqlite3.DatabaseError("its description is damaged") from error

    def begin(self, request: Request) -> None:
        with self._db:  # One transaction: a kill leaves the file empty or ready.
            self._db.execute("BEGIN IMMEDIATE")
            self._db.execute(f"PRAGMA application_id = {_APPLICATION}")
            self._db.execute(f"PRAGMA user_version = {FORMAT}")
            self._db.execute("CREATE TABLE sweep (asked TEXT NOT NULL)")
            self._db.execute(
                "CREATE TABLE points "
                "(number INTEGER PRIMARY KEY, point TEXT NOT NULL, report TEXT, error TEXT)"
            )
            self._db.execute("INSERT INTO sweep VALUES (?)", [request.as_json()])

    def share(self) -> None:
        """With a write-ahead log, another program can read the file while the sweep writes it."""
        self._one("PRAGMA journal_mode = WAL")

    def has(self, number: int) -> bool:
        return bool(self._db.execute("SELECT 1 FROM points WHERE number = ?", [number]).fetchall())

    def add(self, rows: list[Row]) -> None:
        packed = [
            (number, json.dumps(point), report and json.dumps(report, separators=(",", ":")), error)
            for number, point, report, error in rows
        ]
        with self._db:
            self._db.executemany("INSERT OR IGNORE INTO points VALUES (?, ?, ?, ?)", packed)

    def counts(self) -> tuple[int, int]:
        """The points that are done, and those of them that failed."""
        done, failed = self._db.execute("SELECT count(*), count(error) FROM points").fetchone()
        return done, failed

    def rows(self) -> Iterator[Row]:
        for number, point, report, error in self._db.execute(
            "SELECT * FROM points ORDER BY number"
        ):
            yield number, json.loads(point), report and json.loads(report), error


@contextmanager
def open_store(path: Path) -> Iterator[Store]:
    try:
        # A log needs a second file beside it, even to be read.
        fixed = "?immutable=1" * (not os.access(path.parent, os.W_OK))
        address = path.resolve().as_uri() + fixed
        with closing(sqlite3.connect(address, _PATIENCE, uri=True)) as connection:
            yield Store(path, connection)
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        fix = _FIXES.get(getattr(error, "sqlite_errorcode", 0) & 255, "Choose another file.")
        raise ArtkitError(
            f"{path}: it cannot be used as a sweep's file ({error}). {fix}"
        ) from error


def flat(report: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A report with dotted keys in the place of its inner tables."""
    figures: dict[str, Any] = {}
    for key, value in report.items():
        figures |= (
            flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return figures
