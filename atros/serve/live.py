"""Decides where the audio of a live stream is decoded: on the event loop, or on a thread."""

import time
from collections.abc import Sequence

from atros.decoding.engine import engine_of
from atros.event import Event
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.service import Service
from atros.stream import take_audio

_SHORT_CHUNK = 0.5  # all are in seconds
_CHEAP_STEP = 0.003
_WEIGHT_OF_A_STEP = 1 / 16
_OUTCOMES = "final", "no_match"


class LiveStream:
    """Most chunks only add to a buffer, and a grammar's step is hardly more work than handing it to a thread.

    So those stay on the loop. Long chunks, hub models and tasks whose steps prove costly would hold up other streams.
    """

    def __init__(self, service: Service, recognizer: Recognizer, rate: int) -> None:
        self._service = service
        self._load = service.load
        self._stream = recognizer.stream(rate)
        self._bytes_a_second = 2 * rate
        self._defers_results = engine_of(recognizer).defers_results
        self._step_cost = 0.0

    def feed_at_once(self, audio: bytes) -> Sequence[Event] | None:
        """None if it would take too long. The audio is then not taken."""
        seconds = len(audio) / self._bytes_a_second
        if seconds > _SHORT_CHUNK or self._step_cost > _CHEAP_STEP or self._defers_results:
            return None
        self._load.audio += seconds
        if not take_audio(self._stream, audio):
            return ()
        started = time.monotonic()
        return self._counted(self._decode(), started)

    async def feed(self, audio: bytes) -> Sequence[Event]:
        if (events := self.feed_at_once(audio)) is not None:
            return events
        started = time.monotonic()
        seconds = len(audio) / self._bytes_a_second
        self._load.audio += seconds
        if seconds > _SHORT_CHUNK:  # it says nothing about the cost of a step, and even resampling it takes time
            return self._counted(await self._service.work(self._stream.feed, audio), started)
        if not take_audio(self._stream, audio):
            return ()
        return self._counted(await self._service.work(self._decode), started)

    async def switch(self, recognizer: Recognizer) -> None:
        await self._service.work(self._stream.switch, recognizer)
        self._defers_results = engine_of(recognizer).defers_results

    async def finish(self) -> Result:
        started = time.monotonic()
        result = await self._service.work(self._stream.finish)
        if result.words:  # to end in silence is no utterance
            self._count(result, started)
        return result

    def _decode(self) -> list[Event]:
        started = time.thread_time()
        events = self._stream.feed(b"")
        self._step_cost += _WEIGHT_OF_A_STEP * (time.thread_time() - started - self._step_cost)
        return events

    def _counted(self, events: list[Event], started: float) -> list[Event]:
        for event in events:
            if event.kind in _OUTCOMES:
                self._count(event.result, started)
        return events

    def _count(self, result: Result, started: float) -> None:
        self._service.metrics.count_utterance(result)
        self._service.metrics.observe("final_latency_seconds", time.monotonic() - started)
