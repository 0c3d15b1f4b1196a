"""Watches the web server's connections for those that have gone quiet."""

import asyncio
import math
import time
from dataclasses import dataclass, field
from typing import Any, cast
from weakref import WeakValueDictionary

from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket
from uvicorn.protocols.http.h11_impl import H11Protocol

from atros.serve.shortcut import ShortcutProtocol

_KEY = "atros.protocol"  # in the ASGI scope


@dataclass
class _Connection:
    transport: asyncio.Transport
    idle_since: float = field(default_factory=time.monotonic)  # infinite during a request


class WebSocketProtocol(ShortcutProtocol):
    """For Uvicorn's `ws` setting. Its own time limit on pongs would drop simple clients while they send audio."""

    async def run_asgi(self) -> None:
        cast(Scope, self.scope)[_KEY] = self
        await super().run_asgi()


def protocol_of(socket: WebSocket) -> ShortcutProtocol:
    protocol: ShortcutProtocol = socket.scope[_KEY]
    return protocol


class ConnectionWatch:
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

    def http_protocol(self) -> type[asyncio.Protocol]:
        """For Uvicorn's `http` setting."""
        watch = self._watch

        class Watched(H11Protocol):
            def connection_made(self, transport: Any) -> None:
                super().connection_made(transport)
                watch(transport)

        return Watched

    def _watch(self, transport: asyncio.Transport) -> None:
        connection = _Connection(transport)
        self._connections[_client_of(transport)] = connection
        self._check(connection)

    def _check(self, connection: _Connection) -> None:
        seconds_left = connection.idle_since + self._seconds - time.monotonic()
        if seconds_left <= 0:
            connection.transport.close()
        elif not connection.transport.is_closing():
            asyncio.get_running_loop().call_later(min(seconds_left, self._seconds), self._check, connection)


def _client_of(transport: asyncio.Transport) -> object:
    return tuple(transport.get_extra_info("peername") or ())[:2]
