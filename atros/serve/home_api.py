"""A client of Home Assistant's WebSocket API."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed, WebSocketException
from websockets.sync.client import ClientConnection, connect

from atros.base.errors import AtrosError, blame, require

_TIMEOUT = 30  # seconds


class HomeApi:
    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._count = 0
        self._has_event = False

    def log_in(self, token: str) -> None:
        """The token goes only to a server that greets as Home Assistant does."""
        require(self._receive()["type"] == "auth_required", "this is not Home Assistant; check --hass-url")
        self._connection.send(json.dumps({"type": "auth", "access_token": token}))
        cure = "set HASS_TOKEN to a long-lived access token from your profile's Security tab"
        require(self._receive()["type"] == "auth_ok", f"Home Assistant refused the token; {cure}")

    def ask(self, command: str, **arguments: Any) -> Any:
        self._count += 1
        self._connection.send(json.dumps({"id": self._count, "type": command, **arguments}))
        while (reply := self._receive())["type"] != "result":
            self._has_event = True
        if reply["success"]:
            return reply["result"]
        require(reply["error"]["code"] != "unauthorized", "the token's user is no administrator; use a token of one")
        cause = f"Home Assistant could not run {command} ({reply['error']['message']})"
        raise AtrosError(f"{cause}; update it, and enable its integrations config and conversation")

    def wait_for_event(self, timeout: float) -> bool:
        """Whether one that was subscribed to has come since the last call."""
        with suppress(TimeoutError):
            if not self._has_event:
                self._connection.recv(timeout)
            self._has_event = False
            return True
        return False

    def _receive(self) -> Any:
        return json.loads(self._connection.recv(_TIMEOUT))


@contextmanager
def connected(url: str, token: str) -> Iterator[HomeApi]:
    """Any failure of the connection becomes an AtrosError."""
    address = _websocket_url(url)
    with blame(url):
        try:
            with connect(address, proxy=None, max_size=None, max_queue=None) as connection:
                api = HomeApi(connection)
                api.log_in(token)
                yield api
        except ConnectionClosed as error:
            raise AtrosError("Home Assistant closed the connection, as it does when it restarts") from error
        except (OSError, WebSocketException) as error:
            cause = str(getattr(error, "strerror", None) or error).rstrip(".")
            raise AtrosError(f"Home Assistant does not answer ({cause}); check that it runs at this URL") from error
        except (ValueError, LookupError, TypeError) as error:
            raise AtrosError(f"the reply is not as Home Assistant's ({error!r:.80}); check --hass-url") from error


def _websocket_url(url: str) -> str:
    with suppress(ValueError, KeyError):
        parts = urlsplit(url)
        scheme = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}[parts.scheme]
        path = parts.path.rstrip("/").removesuffix("/websocket").removesuffix("/api")
        if parts.hostname and parts.port != 0 and not (parts.username or parts.query):  # errors show the URL
            return f"{scheme}://{parts.netloc}{path}/api/websocket"
    raise AtrosError("--hass-url is not a plain URL; give one such as http://homeassistant.local:8123")
