"""A worker: it reads jobs from standard input, and writes messages to standard output."""

import json
import os
import queue
import signal
import sys
import threading
import traceback
from pathlib import Path

from artkit.errors import ArtkitError
from artkit.machine import tune_process
from artkit.studio.messages import Head, packed
from artkit.studio.work import about, exports, films, live, pictures, sheets, solids, variations
from artkit.studio.work.file_store import FileStore
from artkit.studio.work.worker import Stopped, Worker

_JOBS = {
    "warm up": pictures.warm_up,
    "show": live.show,
    "cut": sheets.show,
    "plot": sheets.show,
    "film": films.show,
    "object": solids.show,
    "photo": solids.photograph,
    "about": about.describe,
    "variations": variations.offer,
    "export": exports.export,
}


def main(folder: str, nice: str) -> None:
    orders, out = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, a library hangs as it loads if another thread is waiting on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Whatever a library prints must not be taken for a message.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server.
    tune_process()
    if int(nice) and hasattr(os, "nice"):
        os.nice(10)

    def send(head: Head, *body: bytes | memoryview) -> None:
        message = packed(head, *body)
        out.write(len(message).to_bytes(8, "little"))
        out.write(message)
        out.flush()

    worker, jobs = Worker(FileStore(Path(folder, "files")), send), queue.SimpleQueue[Head | None]()

    def listen() -> None:
        for line in orders:
            if (job := json.loads(line))["job"] == "stop":
                worker.stop.set()
            else:
                worker.stop.clear()
                jobs.put(job)
        worker.stop.set()
        jobs.put(None)

    threading.Thread(target=listen, daemon=True).start()
    send({"is": "ready"})
    while job := jobs.get():
        fault = {"is": "error", "of": job["job"], "id": job.get("id")}
        try:
            _JOBS[job["job"]](worker, job)
        except Stopped:
            pass
        except ArtkitError as error:
            send(fault | {"text": str(error)})
        except MemoryError:
            send(fault | {"text": "size: the memory ran out. Use a smaller size."})
        except BrokenPipeError:
            raise
        except Exception as error:  # A fault of ours must not take the page down.
            traceback.print_exc()
            send(fault | {"text": f"artkit failed ({error!r}). Undo, and please report it."})
        send({"is": "end"})


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except BrokenPipeError:  # The server has gone.
        os._exit(0)
