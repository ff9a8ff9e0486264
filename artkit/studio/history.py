"""Every state that the recipe has had, on disk: undo, redo, and what a restart comes back to.

`user_version` holds the format. Format 0 lacks the table `owners`. Format 1 lacks the column
`view`, and its entries have no `thing` or `aside`.
"""

import json
import os
import sqlite3
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from artkit.errors import ArtkitError

Entry = dict[str, Any]  # The fields of a `work.state.State`, with a tag for each file.
FORMAT = 2
MOST_STEPS, _MOST_LINES = 5000, 40
_DAY = 86_400
_TABLES = """
    PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS lines (id INTEGER PRIMARY KEY, at INTEGER, used REAL);
    CREATE TABLE IF NOT EXISTS steps (line, n, entry, PRIMARY KEY (line, n));
    CREATE TABLE IF NOT EXISTS owners (line INTEGER PRIMARY KEY, process INTEGER);
"""


class History:
    """Studios that run at once each go on from the newest line, in one of their own."""

    def __init__(self, folder: Path) -> None:
        path, self._at = folder / "history.sqlite", 0
        try:
            self._open(path)
        except sqlite3.OperationalError as error:  # Busy or out of reach, but not damaged.
            raise ArtkitError(
                f"{path}: it cannot be used ({error}). Set ARTKIT_STUDIO_DIR to another folder."
            ) from error
        except sqlite3.DatabaseError:
            path.replace(path.with_suffix(".damaged"))
            self._open(path)

    def _open(self, path: Path) -> None:
        self._db = db = sqlite3.connect(path, timeout=10)
        try:
            if (number := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise ArtkitError(
                    f"{path}: it is in format {number}, and this artkit reads up to {FORMAT}. "
                    "Install a newer artkit, or set ARTKIT_STUDIO_DIR to another folder."
                )
            db.executescript(_TABLES)
            with db:
                db.execute("BEGIN IMMEDIATE")
                if len(db.execute("PRAGMA table_info(steps)").fetchall()) == 3:
                    db.execute("ALTER TABLE steps ADD COLUMN view")
                db.execute(f"PRAGMA user_version = {FORMAT}")
        except (sqlite3.DatabaseError, ArtkitError):
            db.close()
            raise
        newest = db.execute("SELECT id FROM lines ORDER BY used DESC").fetchone()
        self.resume(newest[0] if newest else 0)

    def resume(self, line: int) -> None:
        """Go on from that line, with all of its steps. The present one stays among the `others`."""
        with self._db as db:
            [self._at] = db.execute("SELECT at FROM lines WHERE id = ?", (line,)).fetchone() or [0]
            self._line = db.execute(
                "INSERT INTO lines VALUES (NULL, ?, ?)", (self._at, time.time())
            ).lastrowid
            copy = "INSERT INTO steps SELECT ?, n, entry, view FROM steps WHERE line = ?"
            db.execute(copy, (self._line, line))
            db.execute("DELETE FROM owners WHERE process = ?", (os.getpid(),))
            db.execute("REPLACE INTO owners VALUES (?, ?)", (self._line, os.getpid()))
            self._prune(line)

    def _prune(self, copied: int) -> None:
        """A line that has just been copied goes, and so do the oldest, unless they are in use."""
        owners = self._db.execute("SELECT line, process FROM owners").fetchall()
        in_use = {line for line, process in owners if psutil.pid_exists(process)}
        lines = [row[0] for row in self._db.execute("SELECT id FROM lines ORDER BY used DESC")]
        gone = [(line,) for line in {copied, *lines[_MOST_LINES:]} - in_use]
        for table, column in (("lines", "id"), ("steps", "line"), ("owners", "line")):
            self._db.executemany(f"DELETE FROM {table} WHERE {column} = ?", gone)

    def others(self) -> list[dict[str, Any]]:
        """The lines whose work undo and redo cannot reach, the newest first."""
        query = """SELECT id, MAX(used), entry FROM lines JOIN steps ON line = id AND n = at
            WHERE entry NOT IN (SELECT entry FROM steps WHERE line = ?)
            GROUP BY entry ORDER BY 2 DESC"""
        return [
            {"line": line, "used": used}
            | {key: json.loads(entry)[key] for key in ("name", "preset")}
            for line, used, entry in self._db.execute(query, (self._line,))
        ]

    def entry(self, offset: int = 0) -> Entry | None:
        query = "SELECT entry FROM steps WHERE line = ? AND n = ?"
        row = self._db.execute(query, (self._line, self._at + offset)).fetchone()
        return row and json.loads(row[0])

    def view(self) -> dict[str, Any]:
        """How the present step was last looked at."""
        query = "SELECT view FROM steps WHERE line = ? AND n = ?"
        [text] = self._db.execute(query, (self._line, self._at)).fetchone()
        return dict(json.loads(text or "{}"))

    def keep_view(self, view: dict[str, Any]) -> None:
        """That is no step, so it leaves what can be redone alone."""
        if view != self.view():
            with self._db as db:
                query = "UPDATE steps SET view = ? WHERE line = ? AND n = ?"
                db.execute(query, (json.dumps(view), self._line, self._at))

    def add(self, entry: Entry) -> None:
        if entry == self.entry():
            return
        with self._db as db:
            gone = "DELETE FROM steps WHERE line = ? AND (n > ? OR n <= ?)"
            db.execute(gone, (self._line, self._at, self._at - MOST_STEPS))
            db.execute(
                "INSERT INTO steps VALUES (?, ?, ?, NULL)",
                (self._line, self._at + 1, json.dumps(entry)),
            )
            self.move(1)

    def move(self, offset: int) -> None:
        if self.entry(offset) is not None:
            self._at += offset
            with self._db as db:
                db.execute(
                    "REPLACE INTO lines VALUES (?, ?, ?)", (self._line, self._at, time.time())
                )

    def sweep(self, files: Path) -> None:
        """Delete the files that no step has needed for a day."""
        text = "".join(row[0] for row in self._db.execute("SELECT DISTINCT entry FROM steps"))
        for path in files.iterdir():
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _DAY and path.name not in text:
                    path.unlink()

    def close(self) -> None:
        self._db.close()
