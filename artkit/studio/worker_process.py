"""A child process that does one job at a time. Each page's newest job wins, and the pages take
turns. A dead child is replaced."""

import asyncio
import json
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

import psutil

from artkit.studio.messages import Head, head_of, packed

Listener = Callable[[Head, bytes], Awaitable[None]]
# It is asked for the job only when the child is free, so that the job is never out of date.
Order = Callable[[], tuple[Head, Listener]]
_CRASHED = (
    "size: the worker stopped, perhaps for lack of memory. The recipe is kept; try a smaller size."
)


class WorkerProcess:
    """A job that is told to stop has `grace` seconds to do so, before its child is killed."""

    def __init__(self, folder: Path, grace: float, nice: bool = False) -> None:
        self._command = [
            sys.executable,
            "-P",
            "-m",
            "artkit.studio.work",
            str(folder),
            str(int(nice)),
        ]
        self._grace, self._busy = grace, False
        self._child: asyncio.subprocess.Process | None = None
        self._waiting: dict[object, Order] = {}
        self._owner: object = None
        self._task: asyncio.Task[None] | None = None
        self._deadline: asyncio.TimerHandle | None = None

    def order(self, owner: object, order: Order) -> None:
        self.cancel(owner)
        self._waiting[owner] = order
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work())

    def cancel(self, owner: object) -> None:
        self._waiting.pop(owner, None)
        if self._busy and self._owner is owner and self._deadline is None:
            self._say({"job": "stop"})
            self._deadline = asyncio.get_running_loop().call_later(self._grace, self._kill)

    async def _work(self) -> None:
        while self._waiting:
            with suppress(asyncio.IncompleteReadError):  # Then the job fails, and says so.
                await self._start()
            if not self._waiting:
                return
            self._owner = owner = next(iter(self._waiting))
            job, listen = self._waiting.pop(owner)()
            if not await self._do(job, listen) and owner not in self._waiting:
                with suppress(asyncio.IncompleteReadError):
                    await self._start()
                if not (owner in self._waiting or await self._do(job, listen)):
                    head = {"is": "error", "of": job["job"], "text": _CRASHED}
                    await listen(head, packed(head))

    async def _do(self, job: Head, listen: Listener) -> bool:
        """False if the child died, and not because it was told to stop."""
        self._busy = True
        try:
            self._say(job)
            while (head := head_of(message := await self._hear()))["is"] != "end":
                await listen(head, message)
            return True
        except asyncio.IncompleteReadError:
            child, self._child = self._child, None
            await child.wait() if child else None
            return self._deadline is not None
        finally:
            if self._deadline:
                self._deadline.cancel()
            self._busy, self._deadline = False, None

    async def _start(self) -> None:
        if self._child is None or self._child.returncode is not None:
            pipe = asyncio.subprocess.PIPE
            self._child = await asyncio.create_subprocess_exec(
                *self._command, stdin=pipe, stdout=pipe, limit=2**23, start_new_session=True
            )
            await self._hear()  # It is ready.

    def _say(self, job: Head) -> None:
        if self._child and self._child.stdin and not self._child.stdin.is_closing():
            self._child.stdin.write(json.dumps(job).encode() + b"\n")

    async def _hear(self) -> bytes:
        assert self._child is not None
        assert self._child.stdout is not None
        read = self._child.stdout.readexactly
        return await read(int.from_bytes(await read(8), "little"))

    def _kill(self) -> None:
        """Not by `Process.kill`, which may reap the child behind the event loop's back."""
        if self._child and self._child.returncode is None:
            with suppress(psutil.Error):
                psutil.Process(self._child.pid).kill()

    async def close(self) -> None:
        """An idle child is given a moment, in which Taichi saves what it has compiled."""
        busy, self._waiting = self._busy, {}
        if self._task:
            self._task.cancel()
        if self._child and self._child.stdin:
            self._child.stdin.close()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._child.wait(), 0.01 if busy else 2)
            self._kill()
            await self._child.communicate()
