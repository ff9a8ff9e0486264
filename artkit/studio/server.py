"""The routes, and the server that holds them on this computer's loopback address."""

import asyncio
import hashlib
import json
import logging
import secrets
import socket
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket

from artkit.errors import ArtkitError
from artkit.studio.guard import Guard
from artkit.studio.history import Entry
from artkit.studio.session import Page, Session
from artkit.studio.tags import MOST_UPLOAD, studio_folder, tag_for

_STATIC = Path(__file__).parent / "static"
# Named here, since Windows' registry may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
}
_FILES = {p.relative_to(_STATIC).as_posix(): p for p in _STATIC.rglob("*") if p.suffix in _TYPES}


async def _static(request: Request) -> Response:
    path = _FILES.get(request.path_params.get("name", "index.html"))
    return FileResponse(path, media_type=_TYPES[path.suffix]) if path else Response(None, 404)


def _schema(request: Request) -> Response:
    from artkit.studio.controls import schema

    return JSONResponse(schema())


def _presets(request: Request) -> Response:
    from artkit.studio.controls import preset_cards

    return JSONResponse(preset_cards())


async def _work(request: Request) -> Response:
    return JSONResponse(request.app.state.session.history.others())


async def _download(request: Request) -> Response:
    path = request.app.state.session.downloads.get(request.path_params["ticket"])
    if path is None or not path.is_file():
        return PlainTextResponse("This export is gone. Export it again.", 404)
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


async def _upload(request: Request) -> Response:
    name, folder = request.query_params.get("name", ""), request.app.state.session.folder / "files"
    too_large = PlainTextResponse(
        f"The file is over the limit of {MOST_UPLOAD >> 20} MB. Use the command line for it.", 413
    )
    if int(request.headers.get("content-length", 0)) > MOST_UPLOAD:
        return too_large
    digest, part = hashlib.sha256(), folder / f"{secrets.token_hex(8)}.part"
    try:
        with part.open("wb") as file:
            async for chunk in request.stream():
                digest.update(chunk)
                if file.write(chunk) and file.tell() > MOST_UPLOAD:
                    return too_large
        part.replace(folder / digest.hexdigest()[:20])
    except (OSError, ClientDisconnect) as error:
        return PlainTextResponse(f"The file could not be kept ({error}). Check the disk.", 507)
    finally:
        part.unlink(missing_ok=True)
    return JSONResponse({"tag": tag_for(digest.hexdigest(), name)})


async def _socket(line: WebSocket) -> None:
    session: Session = line.app.state.session
    await line.accept()
    session.join(page := Page(line.send_bytes))
    try:
        while (message := await line.receive())["type"] == "websocket.receive":
            with suppress(
                ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError
            ):
                await session.receive(page, json.loads(message["text"]))
    finally:
        session.leave(page)


ROUTES = [
    Route("/", _static),
    Route("/static/{name:path}", _static),
    Route("/schema", _schema),
    Route("/presets", _presets),
    Route("/work", _work),
    Route("/upload", _upload, methods=["POST"]),
    Route("/download/{ticket}", _download),
    WebSocketRoute("/socket", _socket),
]


def _listener(port: int) -> socket.socket:
    """On any free port, if that one is busy."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _folder(warn: Callable[[str], None]) -> Path:
    folder = studio_folder()
    try:
        (folder / "files").mkdir(0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        warn(
            f"{folder} cannot be written ({error.strerror}), so a restart will not bring this work "
            "back. Set ARTKIT_STUDIO_DIR to a folder that can."
        )
        folder = Path(tempfile.mkdtemp(prefix="artkit-studio-"))
        (folder / "files").mkdir()
    return folder


def serve(
    recipe: str | None, port: int, announce: Callable[[str], None], warn: Callable[[str], None]
) -> None:
    """Until Ctrl-C. `announce` is told the address once it can be opened."""
    folder, first = _folder(warn), None
    if recipe is not None:
        from artkit.studio.work.file_store import FileStore
        from artkit.studio.work.opening import first_entry

        first = first_entry(recipe, FileStore(folder / "files"))
    try:
        listener = _listener(port)
    except OSError as error:
        raise ArtkitError(f"--port: no port could be opened ({error.strerror}).") from error
    with suppress(KeyboardInterrupt), listener:
        asyncio.run(_serve(listener, folder, first, announce))


async def _serve(
    listener: socket.socket, folder: Path, first: Entry | None, announce: Callable[[str], None]
) -> None:
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    app = Starlette(routes=ROUTES)
    app.state.session = session = Session(folder, first)
    config = uvicorn.Config(
        Guard(app, port, token),
        lifespan="off",
        log_level="error",
        proxy_headers=False,
        ws_max_size=2**20,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    # A request that Ctrl-C cuts short is no error.
    logging.getLogger("uvicorn.error").addFilter(lambda record: not server.should_exit)
    try:
        session.warm_up()
        announce(f"http://127.0.0.1:{port}/?token={token}")
        await server.serve([listener])
    finally:
        with suppress(asyncio.CancelledError):  # Uvicorn raises Ctrl-C again as it ends.
            await asyncio.sleep(0)
        await session.close()
