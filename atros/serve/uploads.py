"""Reads an upload without trusting its size, its pace or its header."""

from contextlib import closing
from typing import BinaryIO

import numpy as np
from starlette.requests import Request
from starlette.types import Message

from atros.audio.files import file_blocks
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.limits import Limits, Refusal

_MOST_SAMPLES_A_SECOND = 384_000  # in all channels together


def bounded(request: Request, limits: Limits) -> Request:
    """The same request, with a body that must keep coming and must end in time."""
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
    """A small file can unpack to hours of sound, so no more is unpacked than shows that it is too long."""
    blocks = []
    with closing(file_blocks(file, (0, limits.duration + 1))) as unpacked:
        for block, rate in unpacked:
            if rate * block[0].size > _MOST_SAMPLES_A_SECOND:
                cause = "this audio has too high a rate for its channels; send 48 kHz stereo or less"
                raise Refusal("too_large", cause)
            blocks.append(block)
    limits.check_duration(sum(map(len, blocks)) / rate)
    return recognizer.decode(np.concatenate(blocks), sample_rate=rate)
