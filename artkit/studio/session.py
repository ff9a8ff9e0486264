"""One artist's work: the recipe, the changes to it that are under way, and who is making what."""

import asyncio
import secrets
import shutil
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from artkit.studio.history import Entry, History
from artkit.studio.messages import Head, packed
from artkit.studio.worker_process import Listener, WorkerProcess

FIRST_PRESET = "angelfish"
_MOST_PENDING = 200
_PAUSE = 0.25  # Seconds.
Page = Callable[[bytes], Awaitable[None]]


class Session:
    """A change waits in `_pending` until a worker has checked it, and its drag is over."""

    def __init__(self, folder: Path, first: Entry | None) -> None:
        self.folder, self.pages = folder, set[Page]()
        self.downloads: dict[str, Path] = {}
        self._history = History(folder)
        self._history.sweep(folder / "files")
        if first or not self._history.entry():
            self._history.add(first or {"name": FIRST_PRESET, "preset": FIRST_PRESET, "keys": None})
        self._exports = Path(tempfile.mkdtemp(prefix="artkit-"))
        self._pending: dict[str, Head] = {}
        self._refused, self._view, self._asked = False, dict[str, Any](), 0
        self._live, self._solid = WorkerProcess(folder, 4), WorkerProcess(folder, 2, nice=True)
        self._side, self._browse = (
            WorkerProcess(folder, 4, nice=True),
            WorkerProcess(folder, 2, nice=True),
        )
        self._export = WorkerProcess(folder, 0, nice=True)

    async def close(self) -> None:
        processes = (self._live, self._solid, self._side, self._browse, self._export)
        await asyncio.gather(*(each.close() for each in processes))
        self._history.close()
        shutil.rmtree(self._exports, ignore_errors=True)

    def warm_up(self) -> None:
        self._live.order(lambda: ({"job": "warm up"}, self._relay))

    def receive(self, asked: Head) -> None:
        """What the page asks for. A worker checks its values, like any stranger's recipe."""
        self._asked = int(asked.get("id", self._asked))
        self._view = dict(asked.get("view", self._view))
        match asked["do"]:
            case "change":
                key = str(asked["key"])
                self._pending.pop(key, None)
                if self._refused:  # Only the fields that show their text keep a refused one.
                    self._pending = {k: c for k, c in self._pending.items() if k[:1] != "@"}
                if len(self._pending) < _MOST_PENDING:
                    self._pending[key] = {
                        k: asked[k] for k in ("key", "value", "text", "done") if k in asked
                    }
            case "undo" | "redo":
                if not self._pending:
                    self._history.move(1 if asked["do"] == "redo" else -1)
                self._pending = {}
            case "variations":
                job = self._job("variations", seed=int(asked["seed"]))
                return self._browse.order(lambda: (job, self._relay))
            case "export":
                return self._start_export(str(asked["format"]))
            case "cancel":
                return self._export.cancel()
        if asked["do"] != "look":
            self._browse.cancel()
            self._side.cancel()
        self._live.order(self._show)
        return None

    def _job(self, name: str, **more: Any) -> Head:
        """For what is on the screen, which leaves out a change that was refused."""
        changes = [] if self._refused else list(self._pending.values())
        return {
            "job": name,
            "entry": self._history.entry(),
            "changes": changes,
            "view": self._view,
        } | more

    def _show(self) -> tuple[Head, Listener]:
        changes = list(self._pending.values())
        job = self._job("show", changes=changes, id=self._asked)

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] in ("checked", "refused"):
                self._refused = head["is"] == "refused"
                if (entry := head.pop("entry", None)) and self._is_current(job["entry"], changes):
                    self._history.add(entry) if changes else None
                    self._pending = {
                        k: c for k, c in self._pending.items() if not any(c is d for d in changes)
                    }
                undo = bool(self._pending or self._history.entry(-1))
                message = packed(head | {"undo": undo, "redo": bool(self._history.entry(1))})
                self._go_on(head)
            elif head["is"] == "picture" and head["finished"]:
                self._describe_soon()
            await self._relay(head, message)

        return job, listen

    def _is_current(self, entry: Entry, changes: list[Head]) -> bool:
        """False if an undo came while they were being checked."""
        return entry == self._history.entry() and all(c["key"] in self._pending for c in changes)

    def _go_on(self, head: Head) -> None:
        if head["is"] == "checked" and head["as_solid"]:
            self._solid.order(lambda: (self._job("solid", id=head["id"]), self._relay))
            self._describe_soon()
        elif head["is"] == "checked":
            self._solid.cancel()

    def _describe_soon(self) -> None:
        """Only in a pause, since it would slow the next change."""
        asked = self._asked

        def describe() -> None:
            if asked == self._asked and not self._pending and self.pages:
                self._side.order(lambda: (self._job("about"), self._relay))

        asyncio.get_running_loop().call_later(_PAUSE, describe)

    def _start_export(self, kind: str) -> None:
        ticket = secrets.token_hex(8)
        folder = self._exports / ticket

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] == "exported":
                for old in list(self.downloads)[:-3]:
                    shutil.rmtree(self.downloads.pop(old).parent, ignore_errors=True)
                self.downloads[ticket] = next(folder.iterdir())
                message = packed(head | {"ticket": ticket})
            await self._relay(
                head, packed(head | {"of": "export"}) if head["is"] == "error" else message
            )

        job = self._job("export", format=kind, folder=str(folder))
        self._export.order(lambda: (job, listen))

    async def _relay(self, head: Head, message: bytes) -> None:
        await asyncio.gather(*(send(message) for send in list(self.pages)), return_exceptions=True)
