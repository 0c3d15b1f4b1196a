"""ASGI middleware: access control, and a time limit for request headers."""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import dataclass, field
from hmac import compare_digest
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from atros.base.errors import AtrosError
from atros.serve.limits import STATUS, Refusal, code_of


def refusal_response(error: AtrosError, status: int | None = None) -> JSONResponse:
    """It has the shape of OpenAI's errors."""
    code = code_of(error)
    kind = "server_error" if code == "busy" else "invalid_request_error"
    body = {"error": {"message": str(error), "type": kind, "param": None, "code": code}}
    return JSONResponse(body, status or STATUS[code], {"WWW-Authenticate": "Bearer"} if STATUS[code] == 401 else None)


@dataclass(frozen=True)
class AccessControl:
    """Keeps out the pages of other sites, and clients without the token."""

    app: ASGIApp
    token: str | None
    on_loopback: bool

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(HTTPConnection(scope))
        app = refusal_response(refusal) if refusal else self.app
        await app(scope, receive, send)

    def _refusal(self, connection: HTTPConnection) -> Refusal | None:
        host = connection.headers.get("host", "")
        origin = connection.headers.get("origin")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            return Refusal("forbidden", "pages from other origins cannot use this server")
        # By DNS rebinding, a site can point its name at 127.0.0.1 and become our origin. It cannot know a token.
        if self.on_loopback and not self.token and not _names_this_machine(host):
            return Refusal("forbidden", "this server answers only to localhost; for another name, give it a --token")
        if self.token and not _is_public(connection) and not compare_digest(_token(connection), self.token.encode()):
            return Refusal("invalid_api_key", "the token is missing or wrong; send 'Authorization: Bearer TOKEN'")
        return None


def _names_this_machine(host: str) -> bool:
    with suppress(ValueError):
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ip_address(name).is_loopback
    return False


def _is_public(connection: HTTPConnection) -> bool:
    """The page has to load before it can ask for the token."""
    path: str = connection.scope["path"]
    return connection.scope["type"] == "http" and (path in ("/", "/health") or path.startswith("/page/"))


def _token(connection: HTTPConnection) -> bytes:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip().encode("latin-1")
    is_socket = connection.scope["type"] == "websocket"  # to which a browser cannot add a header
    return connection.query_params.get("token", "").encode() if is_socket else b""


@dataclass
class _Connection:
    transport: asyncio.Transport
    idle_since: float = field(default_factory=time.monotonic)  # infinite during a request


class HeaderTimeout:
    """Closes connections that send no whole request. Uvicorn itself would wait for their headers for ever.

    It sees requests through ASGI and connections through asyncio, and so needs none of Uvicorn's own state.
    """

    def __init__(self, app: ASGIApp, seconds: float) -> None:
        self._app = app
        self._seconds = seconds
        self._connections = WeakValueDictionary[object, _Connection]()  # by the client's address; a timer holds each

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = self._connections.get(tuple(scope["client"] or ()))
        if connection:
            connection.idle_since = math.inf
        try:
            await self._app(scope, receive, send)
        finally:
            if connection:
                connection.idle_since = time.monotonic()

    def protocol(self) -> type[asyncio.Protocol]:
        """For Uvicorn's `http` setting."""
        watch = self._watch

        class Watched(H11Protocol):
            def connection_made(self, transport: Any) -> None:
                super().connection_made(transport)
                watch(transport)

        return Watched

    def _watch(self, transport: asyncio.Transport) -> None:
        connection = _Connection(transport)
        self._connections[tuple(transport.get_extra_info("peername") or ())[:2]] = connection
        self._check(connection)

    def _check(self, connection: _Connection) -> None:
        seconds_left = connection.idle_since + self._seconds - time.monotonic()
        if seconds_left <= 0:
            connection.transport.close()
        elif not connection.transport.is_closing():
            asyncio.get_running_loop().call_later(min(seconds_left, self._seconds), self._check, connection)
