"""The one layer over every route and socket. Any web page can reach a port on this computer."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' blob:; media-src blob:; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; "
    "frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "cache-control": "no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        endings = [f":{port}", *[""] * (port == 80)]  # Browsers leave that one out.
        self._hosts = [name + ending for name in ("127.0.0.1", "localhost") for ending in endings]
        self._cookie = f"artkit-{port}"  # Cookies do not tell ports apart.

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self._token.encode())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        headers = request.headers
        host = ", ".join(headers.getlist("host"))
        ours = host in self._hosts and all(o == f"http://{host}" for o in headers.getlist("origin"))
        invited = self._is_token(request.query_params.get("token", ""))
        from_the_page = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        known = from_the_page and self._is_token(request.cookies.get(self._cookie, ""))
        admitted = ours and (invited or known)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                sent = MutableHeaders(scope=message)
                sent.update(_HEADERS)
                if admitted and invited:
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    sent.append("set-cookie", cookie)
            await send(message)

        if admitted:
            await self._app(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            refusal = "Open the address that `artkit studio` printed, with its token."
            await PlainTextResponse(refusal, 403)(scope, receive, send_guarded)
