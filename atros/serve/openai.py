"""OpenAI's audio API, in which a task goes by the name of a model."""

import json
import math
from dataclasses import replace
from typing import Any

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from atros.base.errors import AtrosError, require
from atros.formats.transcripts.subtitles import srt_lines, webvtt_lines
from atros.result import Result
from atros.serve.forms import chosen_task, decode_upload, named_task, received_form, text_field
from atros.serve.service import Service
from atros.serve.tasks import ServedTask, accepted_text, extra_fields

_FORMATS = "json", "text", "verbose_json", "srt", "vtt"
_SUBTITLES = {"srt": srt_lines, "vtt": webvtt_lines}


async def models(service: Service, _: Request) -> Response:
    return JSONResponse({"object": "list", "data": [_as_model(served) for served in service.tasks]})


async def model(service: Service, request: Request) -> Response:
    try:
        return JSONResponse(_as_model(named_task(service, request.path_params["name"])))
    except AtrosError as error:
        raise HTTPException(404, error.cause) from error


async def audio(service: Service, request: Request, *, translate: bool) -> Response:
    async with received_form(service, request) as form:
        upload = form.get("file")
        if not isinstance(upload, UploadFile):
            raise AtrosError("there is no audio; send a multipart form with a 'file'")
        shape = text_field(form, "response_format") or "json"
        require(shape in _FORMATS, f"there is no response_format {shape!r:.80}; use {', '.join(_FORMATS)}")
        served = await chosen_task(service, form)
        result = await service.decode(decode_upload, upload.file, served.recognizer, service.limits)
    if translate and result.accepted and result.translation is None:
        raise AtrosError(f"'{served.name}' has no translation for this; ask for a transcription, or for another task")
    text = (result.translation or "") if translate else accepted_text(result)
    if text_field(form, "stream") == "true":
        return _as_events(text, result, served)
    return _reply(shape, text, result, served)


def _as_model(served: ServedTask) -> dict[str, Any]:
    return {"object": "model", "created": 0, "owned_by": "atros", "id": served.name, "source": served.source}


def _extra_fields(result: Result, served: ServedTask) -> dict[str, Any]:
    """`words` is also OpenAI's own key, and clients take it for the text."""
    fields = extra_fields(result, served)
    return fields if result.accepted else fields | {"words": [], "guess_words": fields["words"]}


def _reply(shape: str, text: str, result: Result, served: ServedTask) -> Response:
    segments = [_segment(text, result)] if text else []
    body = {"text": text} | _extra_fields(result, served)
    match shape:
        case "text":
            return PlainTextResponse(f"{text}\n")
        case "srt" | "vtt":
            shown = result if text == result.translation else replace(result, translation=None)
            return PlainTextResponse("".join(f"{line}\n" for line in _SUBTITLES[shape]([shown])))
        case "verbose_json":
            body |= {"language": served.language, "duration": result.duration, "segments": segments}
    return JSONResponse(body)


def _as_events(text: str, result: Result, served: ServedTask) -> Response:
    delta = {"type": "transcript.text.delta", "delta": text}
    done = {"type": "transcript.text.done", "text": text} | _extra_fields(result, served)
    return Response(f"data: {json.dumps(delta)}\n\ndata: {json.dumps(done)}\n\n", media_type="text/event-stream")


def _segment(text: str, result: Result) -> dict[str, Any]:
    """Clients expect the figures of Whisper's decoder, so these have values that raise no alarm."""
    whisper = {"seek": 0, "tokens": [], "temperature": 0.0, "compression_ratio": 1.0, "no_speech_prob": 0.0}
    times = {"start": result.words[0].start, "end": result.words[-1].end}
    return {"id": 0, "text": text, "avg_logprob": math.log(max(result.confidence, 1e-9))} | times | whisper
