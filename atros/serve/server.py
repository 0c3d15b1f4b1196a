"""Opens the ports, and routes their requests to the protocols."""

import asyncio
import os
import signal
import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from ipaddress import ip_address
from types import FrameType

import uvicorn
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.types import ASGIApp

from atros.base.errors import AtrosError, blame
from atros.serve import openai, vosk
from atros.serve.connections import ConnectionWatch, WebSocketProtocol
from atros.serve.limits import Refusal, code_of
from atros.serve.middleware import AccessControl, as_browsers_send, refusal_response
from atros.serve.page.routes import page_routes
from atros.serve.service import Service
from atros.serve.workers import Supervisor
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
        workers = service.metrics.workers
        self._web = _listen(host, port, workers)
        self._wyoming = [] if wyoming_port is None else _listen(host, wyoming_port, workers)
        self.address = _address(self._web[0])
        self.wyoming_address = _address(self._wyoming[0]) if self._wyoming else None
        self.on_loopback = ip_address(self._web[0].getsockname()[0]).is_loopback
        idle = max(1, round(service.limits.idle))
        guarded: ASGIApp = AccessControl(_make_app(service), service.metrics, token, self.on_loopback, origins)
        if origins:  # it lies outside, since a browser's preflight request carries no token
            guarded = CORSMiddleware(guarded, origins, ("GET", "POST"), ["*"], allow_private_network=True)
        app = ConnectionWatch(guarded, idle)
        config = uvicorn.Config(
            app,
            http=app.http_protocol(),
            ws=WebSocketProtocol,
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
        self._uvicorn = _DrainingServer(config, service)

    def run(self) -> None:
        """Serves until a signal comes. Without workers, `stop` ends it too."""
        if len(self._web) == 1:
            self._work(0)
        else:
            self._uvicorn.supervisor = os.getpid()
            Supervisor(self._work, self._close_ports, self._service.metrics).run()

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    def _work(self, worker: int) -> None:
        web = self._web.pop(worker)
        wyoming = self._wyoming.pop(worker) if self._wyoming else None
        self._close_ports()
        with asyncio.Runner(loop_factory=self._uvicorn.config.get_loop_factory()) as runner:  # uvloop, where it exists
            runner.run(self._serve(web, wyoming))

    def _close_ports(self) -> None:
        for listener in *self._web, *self._wyoming:
            listener.close()

    async def _serve(self, web: socket.socket, wyoming: socket.socket | None) -> None:
        with ExitStack() as stack:
            stack.callback(asyncio.create_task(self._service.load.run()).cancel)
            if wyoming:
                server = await asyncio.get_running_loop().create_server(Wyoming(self._service), sock=wyoming)
                stack.callback(server.close)
            await self._uvicorn.serve([web])


class _DrainingServer(uvicorn.Server):
    """After SIGTERM it refuses new streams, and waits for the open ones. Uvicorn itself would close them at once."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self.supervisor: int | None = None  # its process id
        self._service = service
        self._deadline = 0.0

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """A second SIGTERM changes nothing, since a worker may get one from systemd and one from its supervisor."""
        if sig != signal.SIGTERM:
            super().handle_exit(sig, frame)
        elif not self._service.is_draining:
            self._deadline = time.monotonic() + self._service.limits.draining
            self._service.is_draining = True

    async def on_tick(self, counter: int) -> bool:
        if self.supervisor not in (None, os.getppid()):  # it was killed, and nobody else would stop this worker
            self.handle_exit(signal.SIGTERM, None)
        if self._service.is_draining and (not self._service.streams or time.monotonic() >= self._deadline):
            super().handle_exit(signal.SIGTERM, None)
        return await super().on_tick(counter)


def _listen(host: str, port: int, workers: int) -> list[socket.socket]:
    """Linux spreads connections evenly over sockets that share a port. Of one socket, one worker would take most."""
    alone = _listener(host, port, is_shared=False)  # it fails if another server has the port, even as a shared one
    if workers == 1:
        return [alone]
    with alone:
        port = alone.getsockname()[1]
    return [_listener(host, port, is_shared=True) for _ in range(workers)]


def _listener(host: str, port: int, is_shared: bool) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with blame(f"{host}:{port}"):
        listener = socket.create_server((host, port), family=family, reuse_port=is_shared)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)  # replies are small, and wanted at once
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _make_app(service: Service) -> Starlette:
    routes = [
        *page_routes(service),
        Route("/health", partial(_health, service)),
        Route("/metrics", partial(_metrics, service)),
        Route("/v1/models", partial(openai.models, service)),
        Route("/v1/models/{name}", partial(openai.model, service)),
        Route("/v1/audio/transcriptions", partial(openai.audio, service, translate=False), methods=["POST"]),
        Route("/v1/audio/translations", partial(openai.audio, service, translate=True), methods=["POST"]),
        WebSocketRoute("/{name:path}", partial(vosk.handle, service)),
    ]
    failures = AtrosError, HTTPException, ClientDisconnect
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, partial(_refuse, service)))


async def _health(service: Service, _: Request) -> Response:
    """Overload passes in seconds and a restart would not help, so only draining fails the check."""
    status = "ok"
    try:
        service.check_available()
    except Refusal as refusal:
        status = refusal.code
    body = {"status": status, "streams": service.streams, "max_streams": service.limits.streams}
    return JSONResponse(body, 503 if service.is_draining else 200)


async def _metrics(service: Service, _: Request) -> Response:
    return Response(generate_latest(service.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)


async def _refuse(service: Service, _: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        service.metrics.count_refusal("bad_request")
        return refusal_response(AtrosError(error.detail), error.status_code)
    refusal = error if isinstance(error, AtrosError) else AtrosError("the upload was cut off")
    service.metrics.count_refusal(code_of(refusal))
    return refusal_response(refusal)
