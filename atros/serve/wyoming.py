"""The Wyoming protocol, by which Home Assistant asks for speech to text and for intents."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioChunkConverter
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, IntentModel, IntentProgram
from wyoming.intent import Entity, Intent, NotRecognized
from wyoming.ping import Pong

from atros.audio.samples import check_rate
from atros.base.errors import AtrosError, require
from atros.decoding.engine import engine_of
from atros.serve.limits import Limits, Refusal, code_of
from atros.serve.service import Service
from atros.serve.tasks import ServedTask, accepted_text

_LONGEST_SENTENCE = 1000  # characters
_MALFORMED = "this is not a Wyoming event, or it lacks a field"


class Wyoming:
    """Makes the protocol of each connection, for `loop.create_server`."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._with_intents = [served for served in service.tasks if served.has_intents]
        self._info = _describe(service.tasks, self._with_intents)

    def __call__(self) -> asyncio.Protocol:
        return asyncio.StreamReaderProtocol(_BoundedReader(self._service.limits), self._serve)

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError, EOFError, Refusal, asyncio.CancelledError):  # it has gone or stalled, or we stop
                try:
                    with self._service.reserve_stream():
                        await self._answer_events(reader, writer)
                except AtrosError as error:
                    await self._service.limits.in_time(_refuse(error, reader, writer))
        finally:
            writer.transport.abort()

    async def _answer_events(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        limits = self._service.limits
        session = _Session(self._service, self._info, self._with_intents)
        while event := await limits.in_time(_read_event(reader)):
            if reply := await session.answer(event):
                await limits.in_time(async_write_event(reply.event(), writer))
        require(reader.at_eof(), _MALFORMED)


class _Session:
    def __init__(self, service: Service, info: Info, with_intents: Sequence[ServedTask]) -> None:
        self._service = service
        self._info = info
        self._parsers = with_intents
        self._served = service.task()
        self._audio = bytearray()
        self._rate = 16000

    async def answer(self, event: Event) -> Eventable | None:
        """The protocol has servers ignore the events that they do not know."""
        match event.type:
            case "describe":
                return self._info
            case "ping":
                return Pong(event.data.get("text"))
            case "transcribe":
                name = event.data.get("name")
                require(isinstance(name, str | None), _MALFORMED)
                self._served = self._service.task(name)
                self._parsers = [self._served] if name else self._parsers
            case "audio-start":
                self._audio.clear()
            case "audio-chunk":
                require(all(isinstance(event.data.get(key), int) for key in ("rate", "width", "channels")), _MALFORMED)
                self._record(AudioChunk.from_event(event))
            case "audio-stop":
                return await self._service.work(self._transcribe)
            case "recognize" | "transcript":  # Home Assistant sends the second for the first
                return await self._service.work(self._understand, event.data.get("text"), event.data.get("context"))
        return None

    def _record(self, chunk: AudioChunk) -> None:
        check_rate(chunk.rate)
        require(not self._audio or chunk.rate == self._rate, "the rate cannot change within an utterance")
        require(chunk.width in (1, 2, 3, 4) and chunk.channels in (1, 2), "audio must be mono or stereo, 8 to 32 bits")
        require(len(chunk.audio) % (chunk.width * chunk.channels) == 0, "a chunk must hold whole samples")
        self._rate = chunk.rate
        self._audio += AudioChunkConverter(width=2, channels=1).convert(chunk).audio
        self._service.limits.check_upload(len(self._audio))
        self._service.limits.check_duration(len(self._audio) / 2 / self._rate)

    def _transcribe(self) -> Transcript:
        samples = memoryview(self._audio)  # as bytes, they could be taken for a file
        self._audio = bytearray()
        result = self._served.recognizer.decode(samples, sample_rate=self._rate)
        return Transcript(accepted_text(result), language=self._served.language)

    def _understand(self, text: object, context: dict[str, Any] | None) -> Intent | NotRecognized:
        """The request cannot name a task, so each is tried in turn."""
        if not isinstance(text, str) or len(text) > _LONGEST_SENTENCE:
            raise AtrosError(f"the text must be a sentence of at most {_LONGEST_SENTENCE} characters")
        for served in self._parsers:
            settings = engine_of(served.recognizer).changes | {"max_commands": 1}  # the answer has room for only one
            result = served.recognizer.task.parse(text, **settings)
            if result.intent:
                return Intent(result.intent, [Entity(*slot) for slot in result.slots.items()], context=context)
        return NotRecognized(context=context)


class _BoundedReader(asyncio.StreamReader):
    """The wyoming package would wait for, and hold, as many bytes as a header announces."""

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self._limits = limits

    async def readexactly(self, n: int) -> bytes:
        self._limits.check_upload(n)
        return await super().readexactly(n)


async def _read_event(reader: asyncio.StreamReader) -> Event | None:
    """The wyoming package checks nothing of what it reads."""
    try:
        event = await async_read_event(reader)
        if event:
            json.dumps(event.data, ensure_ascii=False).encode()  # half a surrogate pair could not be sent back
    except (KeyError, TypeError, AttributeError, UnicodeError, RecursionError) as error:
        raise AtrosError(_MALFORMED) from error
    require(event is None or isinstance(event.data, dict), _MALFORMED)
    return event


async def _refuse(error: AtrosError, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """A client reads only after it has sent all its audio, and would lose the reason if we hung up before that."""
    await async_write_event(Error(str(error), code_of(error)).event(), writer)
    writer.write_eof()
    while await reader.read(1 << 16):
        pass


def _describe(tasks: Sequence[ServedTask], with_intents: Sequence[ServedTask]) -> Info:
    def about(name: str) -> dict[str, Any]:
        maker = Attribution(name="atros", url="")
        return {"name": name, "description": name, "attribution": maker, "installed": True, "version": version("atros")}

    recognizers = [AsrModel(**about(served.name), languages=[served.language]) for served in tasks]
    parsers = [IntentModel(**about(served.name), languages=[served.language]) for served in with_intents]
    return Info(
        asr=[AsrProgram(**about("atros"), models=recognizers)],
        intent=[IntentProgram(**about("atros"), models=parsers)] if parsers else [],
    )
