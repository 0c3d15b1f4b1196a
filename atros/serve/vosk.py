"""Vosk's WebSocket protocol: each message of audio gets one reply, and a `config` gets none."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from starlette.types import Message
from starlette.websockets import WebSocket, WebSocketDisconnect

from atros.audio.samples import check_rate
from atros.base.errors import AtrosError, require
from atros.event import Event
from atros.language.transducer import ANY_PHONE
from atros.recognizer import with_nbest
from atros.result import NO_SPEECH, WILDCARD, Result, Word
from atros.serve.connections import protocol_of
from atros.serve.limits import Refusal, code_of
from atros.serve.live import LiveStream
from atros.serve.middleware import refusal_response
from atros.serve.phrase_lists import UNKNOWN
from atros.serve.service import Service
from atros.serve.tasks import ServedTask, extra_fields

_DEFAULT_RATE = 8000  # Vosk's, on which its telephone clients rely
_MOST_ALTERNATIVES = 20
_CLOSE_CODES = {"too_large": 1009, "busy": 1013, "overloaded": 1013, "draining": 1013}
_POLICY_VIOLATION = 1008


@dataclass
class _ReplyFormat:
    """What a client has asked for in its replies."""

    words: bool = True
    alternatives: int = 0

    def partial(self, result: Result | None) -> dict[str, Any]:
        result = result or Result(text="", accepted=False)
        return {"partial": _text(result.words), "slots": result.slots, "translation": result.translation}

    def final(self, results: Sequence[Result], served: ServedTask) -> dict[str, Any]:
        """A long message can end several utterances, and still has only one reply."""
        *earlier, last = results
        before = [word for result in earlier for word in _reported_words(result, served)]
        reply = self._sentence([*before, *_reported_words(last, served)])
        if self.alternatives > 0:
            alternatives = [reply | _meaning(last)]
            if last.accepted:
                for other in last.alternatives[1:]:
                    alternatives.append(self._sentence([*before, *other.words]) | _meaning(other))
            reply = {"alternatives": alternatives}
        if earlier:
            reply |= {"earlier": [extra_fields(result, served) for result in earlier]}
        return reply | extra_fields(last, served)

    def _sentence(self, words: Sequence[Word]) -> dict[str, Any]:
        return {"text": _text(words)} | ({"result": list(map(_timed, words))} if self.words and words else {})


def _meaning(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in ("confidence", "intent", "slots", "translation")}


def _reported_words(result: Result, served: ServedTask) -> Sequence[Word]:
    """Rejected speech is nothing, or `[unk]` for a client that listed it."""
    if result.accepted:
        return result.words
    expects_unknown = served.name == "phrase_list" and ANY_PHONE in served.recognizer.task.transducer.words
    if expects_unknown and result.words and result.reason != NO_SPEECH:
        return [Word(word=WILDCARD, start=result.words[0].start, end=result.words[-1].end)]
    return []


def _text(words: Sequence[Word]) -> str:
    return " ".join(map(_spelling, words))


def _timed(word: Word) -> dict[str, Any]:
    return {"word": _spelling(word), "start": word.start, "end": word.end, "conf": word.confidence}


def _spelling(word: Word) -> str:
    return UNKNOWN if word.word == WILDCARD else word.word


def _encoded(reply: dict[str, Any]) -> str:
    """FreeSWITCH takes any reply with the bytes `"partial"` for one. To a JSON reader, the escape changes nothing."""
    text = json.dumps(reply)
    return text if "partial" in reply else text.replace('"partial"', r'"p\u0061rtial"')


async def handle(service: Service, socket: WebSocket) -> None:
    with suppress(WebSocketDisconnect, Refusal):  # the client has gone, or does not read the error
        try:
            service.check_available()
        except Refusal as refusal:  # as the answer to the handshake, so that a proxy can try another server
            service.metrics.count_refusal(refusal.code)
            return await socket.send_denial_response(refusal_response(refusal))
        await socket.accept()
        try:
            with service.reserve_stream():
                await _Session(service, socket).run()
        except AtrosError as error:
            code = code_of(error)
            service.metrics.count_refusal(code)
            await service.limits.in_time(socket.send_text(_encoded({"error": str(error), "code": code, "text": ""})))
            await service.limits.in_time(socket.close(_CLOSE_CODES.get(code, _POLICY_VIOLATION), code))
        else:
            await service.limits.in_time(socket.close())


class _Session:
    def __init__(self, service: Service, socket: WebSocket) -> None:
        self._service = service
        self._limits = service.limits
        self._socket = socket
        self._served = service.task(socket.path_params["name"])
        self._rate = _DEFAULT_RATE
        self._format = _ReplyFormat()
        self._protocol = protocol_of(socket)
        self._stream: LiveStream | None = None
        self._partial: Result | None = None
        self._same_again: str | None = None  # the reply to audio that causes no event
        self._failure: AtrosError | None = None

    async def run(self) -> None:
        while True:
            match await self._receive():
                case bytes(audio):
                    self._limits.check_duration(len(audio) / 2 / self._rate)
                    await self._send(await self._feed(audio))
                case {"config": dict(config)}:
                    await self._configure(config)
                case {"reset": _}:
                    await self._send(await self._finish())
                case {"eof": _}:
                    return await self._send(await self._finish())
                case _:
                    raise AtrosError("a text message must be a JSON object with config, reset or eof")

    async def _receive(self) -> object:
        message = await self._next_message()
        if self._failure:
            raise self._failure
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        if message.get("text") is None:
            return message["bytes"]
        with suppress(ValueError, RecursionError):
            return json.loads(message["text"])
        return None

    async def _next_message(self) -> Message:
        """A telephone call has long gaps without audio, so a client that answers pings is not idle."""
        while True:
            self._protocol.offer(self._answer_at_once)
            try:
                return await self._limits.in_time(self._socket.receive())
            except Refusal:
                if time.monotonic() - self._protocol.heard_at >= self._limits.idle:
                    raise
            finally:
                self._protocol.offer(None)

    async def _send(self, reply: str) -> None:
        await self._limits.in_time(self._socket.send_text(reply))

    async def _configure(self, config: dict[str, Any]) -> None:
        """Some clients repeat theirs before each chunk, so what has not changed must be left alone."""
        rate = _whole_number(config, "sample_rate", self._rate)
        check_rate(rate)
        require(not self._stream or rate == self._rate, "the sample_rate cannot change in mid-stream; reset first")
        self._rate = rate
        self._format.words = bool(config.get("words", self._format.words))
        count = _whole_number(config, "max_alternatives", self._format.alternatives)
        count = min(max(count, 0), _MOST_ALTERNATIVES)
        served = await self._chosen(config)
        if served is not self._served or count != self._format.alternatives:
            self._served = served
            self._format.alternatives = count
            if self._stream:
                await self._stream.switch(with_nbest(served.recognizer, count))

    async def _chosen(self, config: dict[str, Any]) -> ServedTask:
        if (text := config.get("task")) is not None:
            require(isinstance(text, str), "a task must be the text of its YAML")
            return await self._service.cache.for_yaml(text)
        if phrases := config.get("phrase_list"):
            is_texts = isinstance(phrases, list) and all(isinstance(phrase, str) for phrase in phrases)
            require(is_texts, "a phrase_list must be a list of strings")
            return await self._service.cache.for_phrases(phrases)
        return self._service.task(config["model"]) if "model" in config else self._served

    def _answer_at_once(self, audio: bytes) -> str | None:
        try:
            events = self._stream.feed_at_once(audio) if self._stream else None
        except AtrosError as error:
            self._failure = error  # `run` raises it when it is given this message
            return None
        return None if events is None else self._reply(events)

    async def _feed(self, audio: bytes) -> str:
        self._stream = self._stream or await self._new_stream()
        return self._reply(await self._stream.feed(audio))

    async def _new_stream(self) -> LiveStream:
        """On a thread, since the first stream of a task builds its bundle."""
        recognizer = with_nbest(self._served.recognizer, self._format.alternatives)
        return await self._service.work(LiveStream, self._service, recognizer, self._rate)

    def _reply(self, events: Sequence[Event]) -> str:
        if not events:
            self._same_again = self._same_again or _encoded(self._format.partial(self._partial) | {"events": []})
            return self._same_again
        self._same_again = None
        ended = []
        for event in events:
            if event.kind == "partial":
                self._partial = event.result
            elif event.kind in ("final", "no_match"):
                self._partial = None
                ended.append(event.result)
        reply = self._format.final(ended, self._served) if ended else self._format.partial(self._partial)
        return _encoded(reply | {"events": [event.kind for event in events]})

    async def _finish(self) -> str:
        stream = self._stream or await self._new_stream()
        self._stream = self._partial = self._same_again = None
        return _encoded(self._format.final([await stream.finish()], self._served))


def _whole_number(config: dict[str, Any], name: str, default: int) -> int:
    try:
        return int(float(config.get(name, default)))
    except (TypeError, ValueError, OverflowError):
        raise AtrosError(f"{name} must be a number") from None
