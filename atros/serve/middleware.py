"""ASGI middleware for access control."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from atros.base.errors import AtrosError
from atros.serve.limits import STATUS, Refusal, code_of
from atros.serve.metrics import Metrics

ANY_ORIGIN = "*"

_DEFAULT_PORTS = {"http": ":80", "https": ":443"}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def as_browsers_send(origin: str) -> str:
    if origin in (ANY_ORIGIN, "null"):  # the second is that of a page opened from a file
        return origin
    found = re.fullmatch(r"([a-z][a-z0-9+.-]*)://([^/?#@*\s]+)/?", origin.lower())
    if not found:
        raise AtrosError(f"'{origin}' is not an origin; give a scheme and a host, such as https://example.com")
    return f"{found[1]}://{found[2].removesuffix(_DEFAULT_PORTS.get(found[1], ''))}"


def refusal_response(error: AtrosError, status: int | None = None) -> JSONResponse:
    """It has the shape of OpenAI's errors."""
    code = code_of(error)
    kind = "server_error" if STATUS[code] == 503 else "invalid_request_error"
    body = {"error": {"message": str(error), "type": kind, "param": None, "code": code}}
    return JSONResponse(body, status or STATUS[code], _HEADERS.get(STATUS[code]))


@dataclass(frozen=True)
class AccessControl:
    """Keeps out the pages of other sites, and clients without the token."""

    app: ASGIApp
    metrics: Metrics
    token: str | None
    on_loopback: bool
    origins: Sequence[str] = ()  # of other sites whose pages are let in

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(HTTPConnection(scope))
        if refusal:
            self.metrics.count_refusal(refusal.code)
        app = refusal_response(refusal) if refusal else self.app
        await app(scope, receive, send)

    def _refusal(self, connection: HTTPConnection) -> Refusal | None:
        host = connection.headers.get("host", "")
        origin = connection.headers.get("origin")
        is_foreign = origin is not None and origin.lower().partition("://")[2] != host.lower()
        if is_foreign and origin not in self.origins and ANY_ORIGIN not in self.origins:
            return Refusal("forbidden", "pages from this origin cannot use this server; add it with --allow-origin")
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
