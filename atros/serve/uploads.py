"""Reads an upload without trusting its size, its pace or its header."""

from typing import BinaryIO

from starlette.requests import Request
from starlette.types import Message

from atros.audio.files import open_file, read_file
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
    with open_file(file) as sound:
        if sound.samplerate * sound.channels > _MOST_SAMPLES_A_SECOND:
            raise Refusal("too_large", "this audio has too high a rate for its channels; send 48 kHz stereo or less")
    file.seek(0)
    samples, rate = read_file(file, (0, limits.duration + 1))
    limits.check_duration(len(samples) / rate)
    return recognizer.decode(samples, sample_rate=rate)
