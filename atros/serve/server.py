"""Opens the ports, and routes their requests to the protocols."""

import asyncio
import socket
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from ipaddress import ip_address

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.types import ASGIApp

from atros.base.errors import AtrosError, blame
from atros.serve import openai, vosk
from atros.serve.connections import ConnectionWatch
from atros.serve.middleware import AccessControl, as_browsers_send, refusal_response
from atros.serve.page.routes import page_routes
from atros.serve.service import Service
from atros.serve.wyoming import Wyoming


class Server:
    """The ports are open once it is made. Port 0 takes any that is free."""

    def __init__(
        self,
        service: Service,
        host: str,
        port: int,
        wyoming_port: int | None,
        token: str | None,
        origins: Sequence[str] = (),
    ) -> None:
        origins = list(map(as_browsers_send, origins))
        self._service = service
        self._web = _listen(host, port)
        self._wyoming = None if wyoming_port is None else _listen(host, wyoming_port)
        self.address = _address(self._web)
        self.wyoming_address = _address(self._wyoming) if self._wyoming else None
        self.on_loopback = ip_address(self._web.getsockname()[0]).is_loopback
        idle = max(1, round(service.limits.idle))
        guarded: ASGIApp = AccessControl(_make_app(service), token, self.on_loopback, origins)
        if origins:  # it lies outside, since a browser's preflight request carries no token
            guarded = CORSMiddleware(guarded, origins, ("GET", "POST"), ["*"], allow_private_network=True)
        app = ConnectionWatch(guarded, idle)
        config = uvicorn.Config(
            app,
            http=app.http_protocol(),
            ws=app.websocket_protocol(),
            proxy_headers=False,  # they would change the address by which a request is matched to its connection
            interface="asgi3",
            lifespan="off",
            log_config=None,
            log_level="error",
            timeout_keep_alive=idle,
            timeout_graceful_shutdown=5,
            ws_max_size=service.limits.upload_bytes,
            ws_per_message_deflate=False,
            ws_ping_interval=service.limits.idle / 3,
            ws_ping_timeout=None,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Serves until a signal comes, or `stop` is called."""
        asyncio.run(self._serve())

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    async def _serve(self) -> None:
        with ExitStack() as stack:
            if self._wyoming:
                wyoming = await asyncio.get_running_loop().create_server(Wyoming(self._service), sock=self._wyoming)
                stack.callback(wyoming.close)
            await self._uvicorn.serve([self._web])


def _listen(host: str, port: int) -> socket.socket:
    with blame(f"{host}:{port}"):
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # replies are small, and wanted at once
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _make_app(service: Service) -> Starlette:
    routes = [
        *page_routes(service),
        Route("/health", partial(_health, service)),
        Route("/v1/models", partial(openai.models, service)),
        Route("/v1/models/{name}", partial(openai.model, service)),
        Route("/v1/audio/transcriptions", partial(openai.audio, service, translate=False), methods=["POST"]),
        Route("/v1/audio/translations", partial(openai.audio, service, translate=True), methods=["POST"]),
        WebSocketRoute("/{name:path}", partial(vosk.handle, service)),
    ]
    failures = AtrosError, HTTPException, ClientDisconnect
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, _refuse))


async def _health(service: Service, _: Request) -> Response:
    return JSONResponse({"status": "ok", "streams": service.streams, "max_streams": service.limits.streams})


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal_response(AtrosError(error.detail), error.status_code)
    return refusal_response(error if isinstance(error, AtrosError) else AtrosError("the upload was cut off"))
