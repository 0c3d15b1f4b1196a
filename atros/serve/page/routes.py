"""The page's files, and what it needs that the protocols of others lack: typed text, alternatives and samples."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from atros.base.errors import require
from atros.decoding.engine import engine_of
from atros.recognizer import Recognizer, with_nbest
from atros.result import Result
from atros.serve.forms import chosen_task, decode_upload, received_form, text_field
from atros.serve.service import Service
from atros.serve.tasks import ServedTask

_ALTERNATIVES = 5
_SAMPLES = 10
_FOLDER = Path(__file__).parent
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def page_routes(service: Service) -> list[Route]:
    files = {f"/page/{path.name}": path for path in _FOLDER.iterdir() if path.suffix in _MEDIA_TYPES}
    files["/"] = _FOLDER / "index.html"
    return [
        *(_fixed(url, path.read_bytes(), _MEDIA_TYPES[path.suffix]) for url, path in files.items()),
        *_recordings(service.tasks),
        Route("/v1/understand", partial(_understand, service), methods=["POST"]),
        Route("/v1/sample", partial(_sample, service), methods=["POST"]),
    ]


def _fixed(url: str, body: bytes, media_type: str) -> Route:
    return Route(url, Response(body, headers=_HEADERS, media_type=media_type), methods=["GET"])


def _recordings(tasks: Sequence[ServedTask]) -> Iterator[Route]:
    """Like the page's other files they need no token, so they are only those that ship with atros."""
    index: dict[str, list[str]] = {}
    for served in tasks:
        for path in served.recordings:
            url = f"page/{path.parent.name}/{path.name}"
            index.setdefault(served.name, []).append(url)
            yield _fixed(f"/{url}", path.read_bytes(), "audio/flac")
    yield _fixed("/page/recordings.json", json.dumps(index).encode(), "application/json")


async def _understand(service: Service, request: Request) -> Response:
    async with received_form(service, request) as form:
        upload = form.get("file")
        has_audio = isinstance(upload, UploadFile)
        require(has_audio != isinstance(form.get("text"), str), "send a form with either a 'file' or a 'text'")
        served = await chosen_task(service, form)
        if isinstance(upload, UploadFile):
            recognizer = with_nbest(served.recognizer, _ALTERNATIVES)
            result = await service.decode(decode_upload, upload.file, recognizer, service.limits)
        else:
            text = text_field(form, "text")
            service.limits.check_text(text)
            result = await service.work(_parse, served.recognizer, text)
    return JSONResponse(result.to_dict() | {"warnings": served.warnings})


async def _sample(service: Service, request: Request) -> Response:
    async with received_form(service, request) as form:
        served = await chosen_task(service, form)
        results = await service.work(served.recognizer.task.sample, _SAMPLES)
    return JSONResponse({"sentences": [result.text for result in results]})


def _parse(recognizer: Recognizer, text: str) -> Result:
    """With the server's settings, so that typing and speaking agree."""
    return recognizer.task.parse(text, **engine_of(recognizer).changes)
