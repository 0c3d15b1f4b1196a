"""OpenAI's audio API, in which a task goes by the name of a model."""

import json
import math
from dataclasses import replace
from typing import Any

from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from atros.base.errors import AtrosError, require
from atros.formats.transcripts.srt import srt_lines
from atros.formats.transcripts.webvtt import webvtt_lines
from atros.result import Result
from atros.serve.catalogue import Offer
from atros.serve.replies import heard, our_fields
from atros.serve.service import Service
from atros.serve.uploads import bounded, decode_upload

_FORMATS = "json", "text", "verbose_json", "srt", "vtt"
_SUBTITLES = {"srt": srt_lines, "vtt": webvtt_lines}
_THEIR_MODELS = "whisper", "gpt-"  # many clients cannot be given another name


async def models(service: Service, _: Request) -> Response:
    return JSONResponse({"object": "list", "data": [_as_model(offer) for offer in service.offers]})


async def model(service: Service, request: Request) -> Response:
    try:
        return JSONResponse(_as_model(_named(service, request.path_params["name"])))
    except AtrosError as error:
        raise HTTPException(404, error.cause) from error


async def audio(service: Service, request: Request, *, translate: bool) -> Response:
    limits = service.limits
    with service.place():
        async with bounded(request, limits).form(max_files=1, max_part_size=limits.upload_bytes) as form:
            if not isinstance(upload := form.get("file"), UploadFile):
                raise AtrosError("there is no audio; send a multipart form with a 'file'")
            shape = _field(form, "response_format") or "json"
            require(shape in _FORMATS, f"there is no response_format {shape!r:.80}; use {', '.join(_FORMATS)}")
            offer = await _chosen(service, form)
            result = await service.work(decode_upload, upload.file, offer.recognizer, limits)
    if translate and result.accepted and result.translation is None:
        raise AtrosError(f"'{offer.name}' has no translation for this; ask for a transcription, or for another task")
    text = (result.translation or "") if translate else heard(result)
    return _as_events(text, result, offer) if _field(form, "stream") == "true" else _reply(shape, text, result, offer)


def _as_model(offer: Offer) -> dict[str, Any]:
    return {"object": "model", "created": 0, "owned_by": "atros", "id": offer.name, "source": offer.source}


def _field(form: FormData, name: str) -> str:
    return value if isinstance(value := form.get(name), str) else ""


async def _chosen(service: Service, form: FormData) -> Offer:
    if "task" in form:
        return await service.workshop.written(_field(form, "task"))
    return _named(service, _field(form, "model"))


def _named(service: Service, name: str) -> Offer:
    is_theirs = name.startswith(_THEIR_MODELS) and all(name != offer.name for offer in service.offers)
    return service.offer(None if is_theirs else name)


def _reply(shape: str, text: str, result: Result, offer: Offer) -> Response:
    segments = [_segment(text, result)] if text else []
    body = {"text": text} | our_fields(result, offer)
    match shape:
        case "text":
            return PlainTextResponse(f"{text}\n")
        case "srt" | "vtt":
            shown = result if text == result.translation else replace(result, translation=None)
            return PlainTextResponse("".join(f"{line}\n" for line in _SUBTITLES[shape]([shown])))
        case "verbose_json":
            body |= {"language": offer.language, "duration": result.duration, "segments": segments}
    return JSONResponse(body)


def _as_events(text: str, result: Result, offer: Offer) -> Response:
    delta = {"type": "transcript.text.delta", "delta": text}
    done = {"type": "transcript.text.done", "text": text} | our_fields(result, offer)
    return Response(f"data: {json.dumps(delta)}\n\ndata: {json.dumps(done)}\n\n", media_type="text/event-stream")


def _segment(text: str, result: Result) -> dict[str, Any]:
    """Clients expect the figures of Whisper's decoder, so these have values that raise no alarm."""
    whisper = {"seek": 0, "tokens": [], "temperature": 0.0, "compression_ratio": 1.0, "no_speech_prob": 0.0}
    times = {"start": result.words[0].start, "end": result.words[-1].end}
    return {"id": 0, "text": text, "avg_logprob": math.log(max(result.confidence, 1e-9))} | times | whisper
