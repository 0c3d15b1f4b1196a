"""OpenAI's audio API, in which a task goes by the name of a model."""

import json
import math
from contextlib import closing
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import Message

from atros.audio.files import file_blocks
from atros.base.errors import AtrosError, require
from atros.formats.transcripts.subtitles import srt_lines, webvtt_lines
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.limits import Limits, Refusal
from atros.serve.service import Service
from atros.serve.tasks import ServedTask, accepted_text, extra_fields

_FORMATS = "json", "text", "verbose_json", "srt", "vtt"
_SUBTITLES = {"srt": srt_lines, "vtt": webvtt_lines}
_OPENAI_MODELS = "whisper", "gpt-"  # many clients cannot be given another name
_MOST_SAMPLES_A_SECOND = 384_000  # in all channels together


async def models(service: Service, _: Request) -> Response:
    return JSONResponse({"object": "list", "data": [_as_model(served) for served in service.tasks]})


async def model(service: Service, request: Request) -> Response:
    try:
        return JSONResponse(_as_model(_named(service, request.path_params["name"])))
    except AtrosError as error:
        raise HTTPException(404, error.cause) from error


async def audio(service: Service, request: Request, *, translate: bool) -> Response:
    limits = service.limits
    with service.reserve_stream():
        async with _bounded(request, limits).form(max_files=1, max_part_size=limits.upload_bytes) as form:
            upload = form.get("file")
            if not isinstance(upload, UploadFile):
                raise AtrosError("there is no audio; send a multipart form with a 'file'")
            shape = _field(form, "response_format") or "json"
            require(shape in _FORMATS, f"there is no response_format {shape!r:.80}; use {', '.join(_FORMATS)}")
            served = await _chosen(service, form)
            result = await service.work(_decode_upload, upload.file, served.recognizer, limits)
    if translate and result.accepted and result.translation is None:
        raise AtrosError(f"'{served.name}' has no translation for this; ask for a transcription, or for another task")
    text = (result.translation or "") if translate else accepted_text(result)
    if _field(form, "stream") == "true":
        return _as_events(text, result, served)
    return _reply(shape, text, result, served)


def _as_model(served: ServedTask) -> dict[str, Any]:
    return {"object": "model", "created": 0, "owned_by": "atros", "id": served.name, "source": served.source}


def _field(form: FormData, name: str) -> str:
    value = form.get(name)
    return value if isinstance(value, str) else ""


async def _chosen(service: Service, form: FormData) -> ServedTask:
    if "task" in form:
        return await service.cache.for_yaml(_field(form, "task"))
    return _named(service, _field(form, "model"))


def _named(service: Service, name: str) -> ServedTask:
    is_openai_model = name.startswith(_OPENAI_MODELS) and all(name != served.name for served in service.tasks)
    return service.task(None if is_openai_model else name)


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


def _bounded(request: Request, limits: Limits) -> Request:
    """The same request, with limits on the size of its body and on each wait for it."""
    limits.check_upload(int(request.headers.get("content-length", 0)))
    size = 0

    async def receive() -> Message:
        nonlocal size
        message = await limits.in_time(request.receive())
        size += len(message.get("body", b""))
        limits.check_upload(size)
        return message

    return Request(request.scope, receive)


def _decode_upload(file: BinaryIO, recognizer: Recognizer, limits: Limits) -> Result:
    """A small file can unpack to hours of sound, so unpacking stops just past the limit."""
    blocks = []
    with closing(file_blocks(file, (0, limits.duration + 1))) as unpacked:
        for block, rate in unpacked:
            if rate * block[0].size > _MOST_SAMPLES_A_SECOND:
                cause = "this audio has too high a rate for its channels; send 48 kHz stereo or less"
                raise Refusal("too_large", cause)
            blocks.append(block)
    limits.check_duration(sum(map(len, blocks)) / rate)
    return recognizer.decode(np.concatenate(blocks), sample_rate=rate)
