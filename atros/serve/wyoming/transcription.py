"""Speech to text, with another recogniser for what is rejected."""

import asyncio
import warnings
from collections.abc import Sequence
from contextlib import closing

from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Eventable, async_write_event

from atros.base.errors import AtrosError, AtrosWarning, require
from atros.decoding.engine import engine_of
from atros.formats.assistants.home_assistant import written_text
from atros.recognizer import Recognizer
from atros.result import NO_SPEECH, WILDCARD, Result
from atros.serve.agent import RESPONSE
from atros.serve.service import Service
from atros.serve.wyoming.events import optional_text, read_event

_CHUNK_BYTES = 2048


class Transcription:
    def __init__(self, service: Service, name: str | None = None, language: str | None = None) -> None:
        self._service = service
        self._served = service.task_for(name, language)
        self._language = self._served.language if self._served else language
        self._audio = bytearray()
        self._rate = 16000

    def start(self) -> None:
        self._audio = bytearray()

    async def feed(self, chunk: AudioChunk) -> Sequence[Eventable]:
        require(not self._audio or chunk.rate == self._rate, "the rate cannot change within an utterance")
        self._rate = chunk.rate
        self._audio += chunk.audio
        self._service.limits.check_upload(len(self._audio))
        self._service.limits.check_duration(len(self._audio) / 2 / self._rate)
        return []

    async def finish(self) -> Sequence[Eventable]:
        text = await self._decode(self._served.recognizer) if self._served else None
        if text is None and self._service.fallback:
            text = await self._pass_on(*self._service.fallback)
        self.start()
        return [Transcript(text or "", language=self._language)]

    async def _decode(self, recognizer: Recognizer) -> str | None:
        """None for speech that was not understood. Silence is not passed on, since dictation makes words of it."""
        samples = memoryview(self._audio)  # as bytes, they could be taken for a file
        result = await self._service.decode(lambda: recognizer.decode(samples, sample_rate=self._rate))
        if can_be_sent(result, recognizer):
            return await self._service.work(_as_written, result, recognizer)
        return "" if result.reason == NO_SPEECH else None

    async def _pass_on(self, host: str, port: int) -> str:
        """If the other recogniser fails, the utterance stays rejected."""
        try:
            async with asyncio.timeout(self._service.limits.idle):
                return await _transcribe_at(host, port, self._request())
        except (AtrosError, OSError, EOFError) as error:
            cause = str(error) or "it took longer than --idle-timeout"
            warnings.warn(f"the fallback at {host}:{port} failed: {cause}", AtrosWarning, stacklevel=1)
            return ""

    def _request(self) -> list[Eventable]:
        starts = range(0, len(self._audio), _CHUNK_BYTES)
        chunks = [AudioChunk(self._rate, 2, 1, bytes(self._audio[start : start + _CHUNK_BYTES])) for start in starts]
        return [Transcribe(language=self._language), AudioStart(self._rate, 2, 1), *chunks, AudioStop()]


def can_be_sent(result: Result, recognizer: Recognizer) -> bool:
    """Home Assistant cannot ask back, so whatever is sent lands on its shopping list."""
    if not result.accepted or any(word.word == WILDCARD for word in result.words):
        return False
    # Only an entity of free text can be less sure than its result, whose confidence leaves those words out.
    return all(entity.confidence >= 1 - engine_of(recognizer).settings.sensitivity for entity in result.entities)


def _as_written(result: Result, recognizer: Recognizer) -> str:
    """Home Assistant matches names by their spelling. But a value may also be an id, which is no part of a sentence."""
    is_for_home = any(label.startswith(RESPONSE) for label in result.labels) or str(result.intent).startswith("Hass")
    if not is_for_home or (written := written_text(result)) == result.text:
        return result.text
    reread = recognizer.task.parse(written, **engine_of(recognizer).changes)
    return written if reread.commands == result.commands else result.text


async def _transcribe_at(host: str, port: int, request: Sequence[Eventable]) -> str:
    reader, writer = await asyncio.open_connection(host, port)
    with closing(writer):
        for part in request:
            await async_write_event(part.event(), writer)
        while event := await read_event(reader):
            require(event.type != "error", str(event.data.get("text")))
            if event.type == "transcript":
                return optional_text(event, "text") or ""
    raise AtrosError("it sent no transcript; check that it offers speech to text")
