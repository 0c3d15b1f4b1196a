"""The routes of the HTTP port."""

from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, WebSocketRoute

from atros.base.errors import AtrosError
from atros.serve import openai, vosk
from atros.serve.replies import refusal_response
from atros.serve.service import Service

_PAGE = Path(__file__).with_name("page")
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def make_app(service: Service) -> Starlette:
    routes = [
        _file("/", _PAGE / "index.html"),
        *(_file(f"/page/{path.name}", path) for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES),
        Route("/health", partial(_health, service)),
        Route("/v1/models", partial(openai.models, service)),
        Route("/v1/models/{name}", partial(openai.model, service)),
        Route("/v1/audio/transcriptions", partial(openai.audio, service, translate=False), methods=["POST"]),
        Route("/v1/audio/translations", partial(openai.audio, service, translate=True), methods=["POST"]),
        WebSocketRoute("/{name:path}", partial(vosk.converse, service)),
    ]
    failures = AtrosError, HTTPException, ClientDisconnect
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, _refuse))


def _file(url: str, path: Path) -> Route:
    response = Response(path.read_bytes(), headers=_PAGE_HEADERS, media_type=_MEDIA_TYPES[path.suffix])
    return Route(url, response, methods=["GET"])


async def _health(service: Service, _: Request) -> Response:
    return JSONResponse({"status": "ok", "streams": service.streams, "max_streams": service.limits.streams})


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal_response(AtrosError(error.detail), error.status_code)
    return refusal_response(error if isinstance(error, AtrosError) else AtrosError("the upload was cut off"))
