"""Vosk's WebSocket protocol: each message of audio gets one reply, and a `config` gets none."""

import json
from contextlib import suppress
from typing import Any

from starlette.websockets import WebSocket, WebSocketDisconnect

from atros.audio.samples import check_rate
from atros.base.errors import AtrosError, require
from atros.recognizer import with_nbest
from atros.result import Result
from atros.serve.catalogue import Offer
from atros.serve.limits import Refusal, code_of
from atros.serve.service import Service
from atros.serve.vosk_replies import Style
from atros.stream import Stream

_DEFAULT_RATE = 8000  # Vosk's, on which its telephone clients rely
_MOST_ALTERNATIVES = 20
_CLOSE_CODES = {"too_large": 1009, "busy": 1013}
_POLICY_VIOLATION = 1008


async def converse(service: Service, socket: WebSocket) -> None:
    with suppress(WebSocketDisconnect, Refusal):  # the client has gone, or will not even read why it must
        await socket.accept()
        try:
            with service.place():
                await _Conversation(service, socket).run()
        except AtrosError as error:
            code = code_of(error)
            await service.limits.in_time(socket.send_text(json.dumps({"error": str(error), "code": code})))
            await service.limits.in_time(socket.close(_CLOSE_CODES.get(code, _POLICY_VIOLATION), code))
        else:
            await service.limits.in_time(socket.close())


class _Conversation:
    def __init__(self, service: Service, socket: WebSocket) -> None:
        self._service, self._limits, self._socket = service, service.limits, socket
        self._offer = service.offer(socket.path_params["name"])
        self._rate, self._style = _DEFAULT_RATE, Style()
        self._stream: Stream | None = None
        self._partial: Result | None = None

    async def run(self) -> None:
        while True:
            match await self._receive():
                case bytes(audio):
                    self._limits.check_duration(len(audio) / 2 / self._rate)
                    await self._send(await self._service.work(self._hear, audio))
                case {"config": dict(config)}:
                    await self._configure(config)
                case {"reset": _}:
                    await self._send(await self._service.work(self._finish))
                case {"eof": _}:
                    return await self._send(await self._service.work(self._finish))
                case _:
                    raise AtrosError("a text message must be a JSON object with config, reset or eof")

    async def _receive(self) -> object:
        message = await self._limits.in_time(self._socket.receive())
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        if message.get("text") is None:
            return message["bytes"]
        with suppress(ValueError, RecursionError):
            return json.loads(message["text"])
        return None

    async def _send(self, reply: dict[str, Any]) -> None:
        await self._limits.in_time(self._socket.send_text(json.dumps(reply)))

    async def _configure(self, config: dict[str, Any]) -> None:
        """Some clients repeat theirs before each chunk, so what has not changed must be left alone."""
        rate = _whole_number(config, "sample_rate", self._rate)
        check_rate(rate)
        require(not self._stream or rate == self._rate, "the sample_rate cannot change in mid-stream; reset first")
        self._rate, style = rate, self._style
        style.words = bool(config.get("words", style.words))
        count = min(max(_whole_number(config, "max_alternatives", style.alternatives), 0), _MOST_ALTERNATIVES)
        if (offer := await self._chosen(config)) is not self._offer or count != style.alternatives:
            self._offer, style.alternatives = offer, count
            if self._stream:
                await self._service.work(self._stream.switch, with_nbest(offer.recognizer, count))

    async def _chosen(self, config: dict[str, Any]) -> Offer:
        if (text := config.get("task")) is not None:
            require(isinstance(text, str), "a task must be the text of its YAML")
            return await self._service.workshop.written(text)
        if phrases := config.get("phrase_list"):
            is_texts = isinstance(phrases, list) and all(isinstance(phrase, str) for phrase in phrases)
            require(is_texts, "a phrase_list must be a list of strings")
            return await self._service.workshop.phrases(phrases)
        return self._service.offer(config["model"]) if "model" in config else self._offer

    def _hear(self, audio: bytes) -> dict[str, Any]:
        self._stream = self._stream or with_nbest(self._offer.recognizer, self._style.alternatives).stream(self._rate)
        events, ended = self._stream.feed(audio), []
        for event in events:
            if event.kind == "partial":
                self._partial = event.result
            elif event.kind in ("final", "no_match"):
                self._partial = None
                ended.append(event.result)
        reply = self._style.final(ended, self._offer) if ended else self._style.partial(self._partial)
        return reply | {"events": [event.kind for event in events]}

    def _finish(self) -> dict[str, Any]:
        stream, self._stream, self._partial = self._stream or self._offer.recognizer.stream(), None, None
        return self._style.final([stream.finish()], self._offer)


def _whole_number(config: dict[str, Any], name: str, default: int) -> int:
    try:
        return int(float(config.get(name, default)))
    except (TypeError, ValueError, OverflowError):
        raise AtrosError(f"{name} must be a number") from None
