"""Who may talk to the server: only a page of its own, that was opened with its token."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fleetx.io.read.orders.header import ORDERS

# The largest table that any reader takes, and room for the form round it.
MOST_BYTES = ORDERS.size.bytes + 10**5
COOKIE = "fleetx"
REFUSAL = "Open this page by the address that `fleetx open` printed, with its token."
# The framework compiles its templates in the browser, and so needs the two that are called unsafe.
POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{host}; "
    "frame-ancestors 'self'; form-action 'none'; base-uri 'none'"
)


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._token = secrets.token_urlsafe(32)
        self._host = "127.0.0.1" if port == 80 else f"127.0.0.1:{port}"
        # A browser sends one host's cookies to all its ports, but only under their path. So the
        # whole page lives under a path that no other server can know.
        self._root = f"/{secrets.token_hex(16)}"

    @property
    def url(self) -> str:
        return f"http://{self._host}{self._root}/?token={self._token}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        has_token = self._is_token(request.query_params.get("token"))

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = POLICY.format(host=self._host)
                # Another port is another origin, so no Referer tells it the path.
                headers["Referrer-Policy"] = "same-origin"
                headers["X-Content-Type-Options"] = "nosniff"
                if has_token:
                    rules = f"Path={self._root}/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", f"{COOKIE}={self._token}; {rules}")
            await send(message)

        if not (refusal := self._refusal(request, has_token)):
            await self._app({**scope, "root_path": self._root}, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(*refusal)(scope, receive, send)

    def _refusal(self, request: HTTPConnection, has_token: bool) -> tuple[str, int] | None:
        headers = request.headers
        origin = f"http://{self._host}"
        is_own = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        is_known = has_token or (is_own and self._is_token(request.cookies.get(COOKIE)))
        is_here = (
            headers.getlist("host") == [self._host] and headers.get("origin", origin) == origin
        )
        start = request.scope["path"][: len(self._root) + 1]
        if not (is_known and is_here and _is_secret(start, f"{self._root}/")):
            return REFUSAL, 403
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not length.isdecimal() or int(length) > MOST_BYTES:
            return f"An upload must state its size, and may have {MOST_BYTES // 10**6:,} MB.", 413
        return None

    def _is_token(self, given: str | None) -> bool:
        return _is_secret(given or "", self._token)


def _is_secret(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
