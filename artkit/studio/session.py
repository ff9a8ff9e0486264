"""One artist's work: the recipe, the changes to it that are under way, and who is making what."""

import asyncio
import secrets
import shutil
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from artkit.studio.history import Entry, History
from artkit.studio.messages import Head, packed
from artkit.studio.worker_process import Listener, WorkerProcess

FIRST_PRESET = "angelfish"
_MOST_PENDING = 200
_PAUSE = 0.25  # Seconds.
_OPENINGS = ("@preset", "@open")


@dataclass(eq=False)
class Page:
    """Pages share the recipe. Each has its own `view`, and counts what it has `asked`. It `is_new`
    to a recipe that was opened since it last looked."""

    send: Callable[[bytes], Awaitable[None]]
    view: dict[str, Any] = field(default_factory=dict)
    asked: int = 0
    is_new: bool = False

    async def tell(self, head: Head, message: bytes | None = None) -> None:
        with suppress(Exception):  # It has been closed.
            await self.send(message or packed(head))


class Session:
    """A change waits in `_pending` until a worker has checked it, and its drag is over."""

    def __init__(self, folder: Path, first: Entry | None) -> None:
        self.folder, self.pages = folder, set[Page]()
        self.downloads: dict[str, Path] = {}
        self.history = History(folder)
        self.history.sweep(folder / "files")
        if first or not self.history.entry():
            self.history.add(first or {"name": FIRST_PRESET, "preset": FIRST_PRESET, "keys": None})
        self._exports = Path(tempfile.mkdtemp(prefix="artkit-"))
        self._pending: dict[str, Head] = {}
        self._refusal = ""
        self._live, self._slow = WorkerProcess(folder, 4), WorkerProcess(folder, 3, nice=True)
        self._side, self._browse = (WorkerProcess(folder, grace, nice=True) for grace in (4, 2))
        self._export = WorkerProcess(folder, 0, nice=True)
        self._processes = (self._live, self._slow, self._side, self._browse, self._export)

    async def close(self) -> None:
        await asyncio.gather(*(each.close() for each in self._processes))
        self.history.close()
        shutil.rmtree(self._exports, ignore_errors=True)

    def warm_up(self) -> None:
        async def ignore(head: Head, message: bytes) -> None: ...

        self._live.order(self, lambda: ({"job": "warm up"}, ignore))

    def leave(self, page: Page) -> None:
        self.pages.discard(page)
        for each in self._processes:
            each.cancel(page)

    async def receive(self, page: Page, asked: Head) -> None:
        """What a page asks for. A worker checks its values, like any stranger's recipe."""
        page.asked, page.view = int(asked.get("id", page.asked)), dict(asked.get("view", page.view))
        match asked["do"]:
            case "change":
                self._change(asked)
            case "withdraw":
                self._pending.pop(str(asked["key"]), None)
            case "undo" | "redo":
                if not self._pending:
                    self.history.move(1 if asked["do"] == "redo" else -1)
                self._pending = {}
                self._tell_the_others(page)
            case "resume" if any(each["line"] == asked["line"] for each in self.history.others()):
                self.history.resume(asked["line"])
                self._pending, page.is_new = {}, True
                self._tell_the_others(page, True)
            case "variations":
                job = self._job(page, "variations", seed=int(asked["seed"]))
                return self._browse.order(page, lambda: (job, page.tell))
            case "export":
                return await self._start_export(page, str(asked["format"]))
            case "cancel":
                return self._export.cancel(page)
        if asked["do"] != "look":
            self._browse.cancel(page)
            self._side.cancel(page)
        return self._show(page)

    def _change(self, asked: Head) -> None:
        key = str(asked["key"])
        self._pending.pop(key, None)
        if self._refusal:  # Only the fields that show their text keep a refused one.
            self._pending = {k: c for k, c in self._pending.items() if "text" in c and k[:1] != "@"}
        if len(self._pending) < _MOST_PENDING:
            self._pending[key] = {
                k: asked[k] for k in ("key", "value", "text", "done") if k in asked
            }

    def _job(self, page: Page, name: str, **more: Any) -> Head:
        """For what is on the screen, which leaves out a change that was refused."""
        changes = [] if self._refusal else list(self._pending.values())
        job = {"job": name, "entry": self.history.entry(), "changes": changes}
        return job | {"view": page.view, "id": page.asked} | more

    def _show(self, page: Page) -> None:
        self._slow.cancel(page)
        self._live.order(page, partial(self._show_now, page))

    def _tell_the_others(self, page: Page, is_new: bool = False) -> None:
        for other in self.pages - {page}:
            other.is_new |= is_new
            self._show(other)

    def _show_now(self, page: Page) -> tuple[Head, Listener]:
        changes = list(self._pending.values())
        opens = any(change["key"] in _OPENINGS for change in changes)
        job = self._job(page, "show", changes=changes, opened=opens or page.is_new)

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] in ("checked", "refused"):
                self._refusal = head["text"] if head["is"] == "refused" else ""
                entry, page.is_new = head.pop("entry", None), page.is_new and not job["opened"]
                if entry and changes and self._is_current(job["entry"], changes):
                    self.history.add(entry)
                    self._pending = {
                        k: c for k, c in self._pending.items() if not any(c is d for d in changes)
                    }
                    self._tell_the_others(page, opens)
                undo = bool(self._pending or self.history.entry(-1))
                message = packed(head | {"undo": undo, "redo": bool(self.history.entry(1))})
            elif head["is"] == "shown":
                return self._go_on(page, head)
            return await page.tell(head, message)

        return job, listen

    def _is_current(self, entry: Entry, changes: list[Head]) -> bool:
        """False if an undo came while they were being checked."""
        return entry == self.history.entry() and all(c["key"] in self._pending for c in changes)

    def _go_on(self, page: Page, head: Head) -> None:
        """To the slow part of a thing. What only describes it waits for a pause."""

        def in_a_pause() -> None:
            if head["id"] == page.asked and page in self.pages and not self._pending:
                self._side.order(
                    page, lambda: (self._job(page, "about", thing=head["thing"]), page.tell)
                )

        if head["id"] == page.asked and head["more"]:
            self._slow.order(page, lambda: (self._job(page, head["thing"]), page.tell))
        asyncio.get_running_loop().call_later(_PAUSE, in_a_pause)

    async def _start_export(self, page: Page, kind: str) -> None:
        if self._refusal and any("text" in change for change in self._pending.values()):
            text = f"Nothing was exported, since a setting was refused. {self._refusal}"
            return await page.tell({"is": "error", "of": "export", "text": text})
        ticket = secrets.token_hex(8)
        folder = self._exports / ticket

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] == "exported":
                for old in list(self.downloads)[:-3]:
                    shutil.rmtree(self.downloads.pop(old).parent, ignore_errors=True)
                self.downloads[ticket] = next(folder.iterdir())
                message = packed(head | {"ticket": ticket})
            await page.tell(head, message)

        job = self._job(page, "export", format=kind, folder=str(folder))
        return self._export.order(page, lambda: (job, listen))
