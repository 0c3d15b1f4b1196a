"""Keeps out the pages of other sites, and clients without the token."""

from contextlib import suppress
from dataclasses import dataclass
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from atros.serve.limits import Refusal
from atros.serve.replies import refusal_response


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    token: str | None
    on_loopback: bool

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(HTTPConnection(scope))
        await (refusal_response(refusal) if refusal else self.app)(scope, receive, send)

    def _refusal(self, connection: HTTPConnection) -> Refusal | None:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            return Refusal("forbidden", "pages from other origins cannot use this server")
        # A site can point its own name at 127.0.0.1, and so become our origin. It still cannot know a token.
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
