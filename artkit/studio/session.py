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
from artkit.studio.messages import OPENINGS, Head, packed
from artkit.studio.worker_process import Listener, WorkerProcess

FIRST_PRESET = "angelfish"
_MOST_PENDING = 200
_PAUSE = 0.25  # Seconds.
# The parts of a page's view that are stored with each step of the history.
_PLACE = ("thing", "step", "time", "camera")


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


def _placed(view: Head, place: Head) -> Head:
    return {key: view[key] for key in view if key not in _PLACE} | place


class Session:
    """The one owner of the state. A change waits in `_pending` until a worker has checked it, and
    its drag is over. Then it is a step of the history, or else one of the `_refusals`."""

    def __init__(self, folder: Path, first: Entry | None) -> None:
        self.folder, self.pages = folder, set[Page]()
        self.downloads: dict[str, Path] = {}
        self.history = History(folder)
        self.history.sweep(folder / "files")
        if first or not self.history.entry():
            self.history.add(first or {"name": FIRST_PRESET, "preset": FIRST_PRESET, "keys": None})
        self._exports = Path(tempfile.mkdtemp(prefix="artkit-"))
        self._pending: dict[str, Head] = {}
        self._refusals: dict[str, Head] = {}
        self._burst: object = None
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

    def join(self, page: Page) -> None:
        """A new page has none of the text that was refused."""
        self.pages.add(page)
        self._refusals = {}

    def leave(self, page: Page) -> None:
        self.pages.discard(page)
        for each in self._processes:
            each.cancel(page)

    async def receive(self, page: Page, asked: Head) -> None:
        """What a page asks for. A worker checks its values, like any stranger's recipe."""
        page.asked, page.view = int(asked.get("id", page.asked)), dict(asked.get("view", page.view))
        if "thing" in page.view and not (page.is_new or page.view.get("playing")):
            self.history.keep_view({key: page.view[key] for key in _PLACE if key in page.view})
        match asked["do"]:
            case "remember":
                return self._side.order(page, lambda: (self._job(page, "about"), page.tell))
            case "change":
                self._change(asked | {"thing": page.view.get("thing")})
            case "withdraw":
                self._pending.pop(str(asked["key"]), None)
            case "undo" | "redo":
                # What is under way is undone first, unless it goes on from the last step.
                unfinished = [n for n in self._pending.values() if n.get("burst", 0) != self._burst]
                if asked["do"] == "redo" or not (unfinished or self._refusals):
                    self.history.move(1 if asked["do"] == "redo" else -1)
                self._pending, self._refusals, self._burst = {}, {}, None
                self._tell_the_others(page)
            case "resume" if any(each["line"] == asked["line"] for each in self.history.others()):
                self.history.resume(asked["line"])
                self._pending, self._refusals, page.is_new = {}, {}, True
                self._tell_the_others(page, True)
            case "variations":
                job = self._job(page, "variations", seed=int(asked["seed"]))
                return self._browse.order(page, lambda: (job, page.tell))
            case "export":
                return self._start_export(page, str(asked["format"]))
            case "cancel":
                return self._export.cancel(page)
        if asked["do"] != "look":
            self._browse.cancel(page)
            self._side.cancel(page)
        return self._show(page)

    def _change(self, asked: Head) -> None:
        """Text that was refused stays in its field, with its error, until that is changed."""
        key, stay = str(asked["key"]), self._refusals.items()
        self._refusals = {k: r for k, r in stay if r["typed"] and key not in (k, *OPENINGS)}
        self._pending.pop(key, None)
        if len(self._pending) < _MOST_PENDING:
            self._pending[key] = {
                k: asked[k]
                for k in ("key", "value", "text", "done", "burst", "thing")
                if k in asked
            }

    def _job(self, page: Page, name: str, **more: Any) -> Head:
        """A page that names no thing, or is new, goes to where the present step was left."""
        view = page.view
        if page.is_new or "thing" not in view:
            view = _placed(view, self.history.view())
        job = {"job": name, "entry": self.history.entry(), "changes": [*self._pending.values()]}
        return job | {"view": view, "id": page.asked} | more

    def _show(self, page: Page) -> None:
        self._slow.cancel(page)
        self._live.order(page, partial(self._show_now, page))

    def _tell_the_others(self, page: Page, is_new: bool = False) -> None:
        for other in self.pages - {page}:
            other.is_new |= is_new
            self._show(other)

    def _show_now(self, page: Page) -> tuple[Head, Listener]:
        job = self._job(page, "show", is_new=page.is_new)

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] == "checked":
                self._take(page, job, head)
            if head["is"] in ("checked", "broken"):
                undo = bool(self._pending or self._refusals or self.history.entry(-1))
                head |= {"undo": undo, "redo": bool(self.history.entry(1))}
                message = packed(head | {"refusals": self._refusals})
            elif head["is"] == "shown":
                return self._go_on(page, head)
            elif head["is"] == "error":
                self._go_on(page, {"id": job["id"], "more": False})
            return await page.tell(head, message)

        return job, listen

    def _take(self, page: Page, job: Head, head: Head) -> None:
        """What a worker has checked, unless an undo came in the meantime."""
        entry, changes = head.pop("entry", None), job["changes"]
        page.is_new &= not job["is_new"]
        if head["opened"] or head["id"] == page.asked:
            page.view = _placed(page.view, head["view"])
        if job["entry"] != self.history.entry() or any(
            each["key"] not in self._pending for each in changes
        ):
            return
        for change in changes:
            key, refusal = change["key"], head["refusals"].get(change["key"])
            if self._pending[key] is change and (entry or refusal):
                del self._pending[key]
                self._refusals |= {key: refusal} if refusal else {}
        if entry:
            # What is typed without leaving a field is one step.
            if (burst := changes[0].get("burst")) and burst == self._burst:
                self.history.move(-1)
            before = self.history.entry()
            self.history.add(entry)
            self.history.keep_view(head["view"])
            self._burst = burst if entry != before else None
            self._tell_the_others(page, head["opened"])

    def _go_on(self, page: Page, head: Head) -> None:
        """To the slow part of a thing. What only describes it waits for a pause."""

        def in_a_pause() -> None:
            if head["id"] == page.asked and page in self.pages and not self._pending:
                self._side.order(page, lambda: (self._job(page, "about"), page.tell))

        if head["id"] == page.asked and head["more"]:
            self._slow.order(page, lambda: (self._job(page, head["thing"]), page.tell))
        asyncio.get_running_loop().call_later(_PAUSE, in_a_pause)

    def _start_export(self, page: Page, kind: str) -> None:
        ticket = secrets.token_hex(8)
        folder = self._exports / ticket

        async def listen(head: Head, message: bytes) -> None:
            if head["is"] == "exported":
                for old in list(self.downloads)[:-3]:
                    shutil.rmtree(self.downloads.pop(old).parent, ignore_errors=True)
                self.downloads[ticket] = next(folder.iterdir())
                message = packed(head | {"ticket": ticket})
            await page.tell(head, message)

        job = self._job(page, "export", format=kind, folder=str(folder), refusals=self._refusals)
        self._export.order(page, lambda: (job, listen))
