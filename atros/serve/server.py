"""Opens the ports and runs the protocols on them."""

import asyncio
import socket
from contextlib import ExitStack
from ipaddress import ip_address

import uvicorn

from atros.base.errors import blame
from atros.serve.app import make_app
from atros.serve.guard import Guard
from atros.serve.header_timeout import HeaderTimeout
from atros.serve.service import Service
from atros.serve.wyoming import Wyoming


class Server:
    """The ports are open once it is made. Port 0 takes any that is free."""

    def __init__(self, service: Service, host: str, port: int, wyoming_port: int | None, token: str | None) -> None:
        self._service, self._web = service, _listen(host, port)
        self._wyoming = None if wyoming_port is None else _listen(host, wyoming_port)
        self.address, self.wyoming_address = _address(self._web), _address(self._wyoming) if self._wyoming else None
        self.on_loopback = ip_address(self._web.getsockname()[0]).is_loopback
        idle = max(1, round(service.limits.idle))
        app = HeaderTimeout(Guard(make_app(service), token, self.on_loopback), idle)
        config = uvicorn.Config(
            app,
            http=app.protocol(),
            proxy_headers=False,  # they would change the address by which a request is matched to its connection
            interface="asgi3",
            lifespan="off",
            log_config=None,
            log_level="error",
            timeout_keep_alive=idle,
            timeout_graceful_shutdown=5,
            ws_max_size=service.limits.upload_bytes,
            ws_per_message_deflate=False,
            ws_ping_interval=None,  # the idle limit finds dead clients, and simple ones answer no pings
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Until a signal, or `stop`."""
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
