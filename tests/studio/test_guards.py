"""What the server refuses, tried on a server of our own."""

import asyncio
import http.client
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from starlette.responses import Response
from starlette.routing import WebSocketRoute
from websockets.sync.client import connect

from artkit.recipe.loading.presets import presets
from artkit.studio import server as routes
from artkit.studio.guard import Guard
from artkit.studio.messages import head_of
from artkit.studio.tags import MOST_UPLOAD

_UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def answer(server, method, path, headers, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request(method, path, body, headers)
    response = connection.getresponse()
    response.text = response.read() if response.status != 101 else b""
    connection.close()
    return response


def test_every_route_and_socket_is_guarded(server_with):
    server = server_with("young-a")
    cookie = {"Cookie": f"artkit-{server.port}={server.token}"}
    strangers = [
        ("", {}),
        ("?token=wrong", {"Cookie": f"artkit-{server.port}=wrong"}),
        ("?token=%C3%A9", {}),
        (f"?token={server.token}", cookie | {"Host": f"elsewhere.test:{server.port}"}),
        (f"?token={server.token}", cookie | {"Origin": "http://elsewhere.test"}),
        ("", cookie | {"Origin": f"http://127.0.0.1:{server.port + 1}"}),
        ("", cookie | {"Origin": "null"}),
        ("", cookie | {"Sec-Fetch-Site": "same-site"}),
    ]
    for route in routes.ROUTES:
        path = re.sub(r"\{.*\}", "main.js", route.path)
        upgrade = _UPGRADE if isinstance(route, WebSocketRoute) else {}
        for method in getattr(route, "methods", ["GET"]):
            for query, headers in strangers:
                assert answer(server, method, path + query, headers | upgrade).status == 403
            assert answer(server, method, path, cookie | upgrade).status in (101, 200, 404)
    page = answer(server, "GET", f"/?token={server.token}", {})
    assert "default-src 'none'" in page.headers["content-security-policy"]
    assert "HttpOnly; SameSite=Strict" in page.headers["set-cookie"]
    for path in (
        "/static/../server.py",
        "/static/%2e%2e/server.py",
        "/download/..%2fhistory.sqlite",
    ):
        assert answer(server, "GET", path, cookie).status == 404
    too_long = cookie | {"Content-Length": str(MOST_UPLOAD + 1)}
    assert answer(server, "POST", "/upload", too_long).status == 413
    listening = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}


def test_no_request_names_a_file_of_its_own(server_with, monkeypatch):
    server = server_with("young-a")
    monkeypatch.chdir(server.folder.parent)  # Where it was started.
    secret = Path("secret.npy").resolve()
    np.save(secret, np.ones((8, 8)))
    Path("secret.toml").write_text("r1 = 3")
    cookie = {"Cookie": f"artkit-{server.port}={server.token}"}
    sent = answer(server, "POST", "/upload?name=../../escaped.toml", cookie, f"mask = '{secret}'")
    assert not list(Path().rglob("escaped*"))
    changes = [
        ("mask", str(secret)),
        ("mask", {"pattern": "secret.toml"}),
        ("layers", [{"recipe": str(secret.with_suffix(".toml"))}]),
        ("solid.mesh", "secret.npy"),
        ("@preset", "secret.toml"),
        ("@open", {"tag": "../../secret.toml"}),
        ("@open", json.loads(sent.text)),
        ("@set", {"start": {"array": "secret.npy"}}),
        ("@paint", "nonsense"),
        ("painted", "secret.npy"),
        ("marks", [{"image": str(secret)}]),
    ]
    with connect(
        f"ws://127.0.0.1:{server.port}/socket?token={server.token}", max_size=None, proxy=None
    ) as line:

        def reply(request, *kinds):
            line.send(json.dumps(request))
            return next(head for head in map(head_of, line) if head["is"] in kinds)

        for junk in ("{", "[]", '{"do": "change"}', '{"do": 1, "id": "x"}'):
            line.send(junk)
        for key, value in changes:
            refusals = reply({"do": "change", "key": key, "value": value}, "checked")["refusals"]
            assert [*refusals] == [key]
            reply({"do": "undo"}, "checked")
        assert "unknown" in reply({"do": "export", "format": "/../../out.png"}, "error")["text"]


def test_a_busy_port_is_no_error_and_a_bad_recipe_is(serve, cli):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert serve("--port", busy.getsockname()[1]).port != busy.getsockname()[1]
    assert "no such preset" in cli("studio", "leoprad", "--no-browser", code=2).err


def test_ctrl_c_during_an_upload_is_quiet_and_keeps_no_part(serve):
    server = serve()
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("POST", f"/upload?token={server.token}", b"a", {"Content-Length": "9"})
    while not any(server.folder.glob("files/*.part")):
        assert answer(server, "GET", f"/work?token={server.token}", {}).status == 200
    code, errors = server.stop()
    assert (code, errors.splitlines()[1:], [*server.folder.glob("files/*")]) == (0, [], [])


def test_every_preset_has_its_picture():
    pictures = Path(routes.__file__).parent.glob("static/presets/*")
    assert {path.stem for path in pictures} == presets().keys()


@pytest.mark.parametrize(("port", "status"), [(80, 200), (81, 403)])
def test_only_port_80_may_be_left_out_of_the_host(port, status):
    sent = []

    async def send(message):
        sent.append(message)

    headers = [(b"host", b"localhost"), (b"origin", b"http://localhost")]
    scope = {"type": "http", "headers": headers, "query_string": b"token=a"}
    with ThreadPoolExecutor() as pool:  # The browser's driver may have a loop in this thread.
        pool.submit(asyncio.run, Guard(Response(), port, "a")(scope, None, send)).result()
    assert sent[0]["status"] == status
