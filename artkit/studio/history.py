"""Every state that the recipe has had, on disk: undo, redo, and what a restart comes back to."""

import json
import sqlite3
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from artkit.errors import ArtkitError

Entry = dict[str, Any]  # A `name`, the `preset` that it began as, and its `keys`.
MOST_STEPS = 5000
_DAY = 86_400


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
            db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS lines (id INTEGER PRIMARY KEY, at INTEGER, used REAL);"
                "CREATE TABLE IF NOT EXISTS steps (line, n, entry, PRIMARY KEY (line, n));"
            )
        except sqlite3.DatabaseError:
            db.close()
            raise
        with db:
            newest = db.execute("SELECT id, at FROM lines ORDER BY used DESC").fetchone()
            before, self._at = newest or (0, 0)
            self._line = db.execute(
                "INSERT INTO lines VALUES (NULL, ?, ?)", (self._at, time.time())
            ).lastrowid
            db.execute(
                "INSERT INTO steps SELECT ?, n, entry FROM steps WHERE line = ?",
                (self._line, before),
            )
            db.execute(
                "DELETE FROM lines WHERE id NOT IN "
                "(SELECT id FROM lines ORDER BY used DESC LIMIT 8)"
            )
            db.execute("DELETE FROM steps WHERE line NOT IN (SELECT id FROM lines)")

    def entry(self, offset: int = 0) -> Entry | None:
        query = "SELECT entry FROM steps WHERE line = ? AND n = ?"
        row = self._db.execute(query, (self._line, self._at + offset)).fetchone()
        return row and json.loads(row[0])

    def add(self, entry: Entry) -> None:
        if entry == self.entry():
            return
        with self._db as db:
            gone = "DELETE FROM steps WHERE line = ? AND (n > ? OR n <= ?)"
            db.execute(gone, (self._line, self._at, self._at - MOST_STEPS))
            db.execute(
                "INSERT INTO steps VALUES (?, ?, ?)", (self._line, self._at + 1, json.dumps(entry))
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
