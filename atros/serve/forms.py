"""The multipart forms in which HTTP clients send audio and choose a task."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from typing import BinaryIO

import numpy as np
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.types import Message

from atros.audio.files import file_blocks
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.limits import Limits, Refusal
from atros.serve.service import Service
from atros.serve.tasks import ServedTask

_OPENAI_MODELS = "whisper", "gpt-"  # many clients cannot be given another name
_MOST_SAMPLES_A_SECOND = 384_000  # in all channels together


@asynccontextmanager
async def received_form(service: Service, request: Request) -> AsyncIterator[FormData]:
    limits = service.limits
    with service.reserve_stream():
        async with _bounded(request, limits).form(max_files=1, max_part_size=limits.upload_bytes) as form:
            yield form


def text_field(form: FormData, name: str) -> str:
    value = form.get(name)
    return value if isinstance(value, str) else ""


async def chosen_task(service: Service, form: FormData) -> ServedTask:
    if "task" in form:
        return await service.cache.for_yaml(text_field(form, "task"))
    return named_task(service, text_field(form, "model"))


def named_task(service: Service, name: str) -> ServedTask:
    is_openai_model = name.startswith(_OPENAI_MODELS) and all(name != served.name for served in service.tasks)
    return service.task(None if is_openai_model else name)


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


def decode_upload(file: BinaryIO, recognizer: Recognizer, limits: Limits) -> Result:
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
