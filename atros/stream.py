"""Recognition of audio as it arrives."""

import io
import wave
from collections import deque
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from threading import Lock
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from atros.audio import ChunkReader, Samples
from atros.audio.samples import SAMPLE_TYPES
from atros.base.errors import AtrosError, StrPath, require
from atros.base.native import CData, checked, decoded, ffi, lib, owned, pointer, record
from atros.decoding.deferred import DeferredEvents, last_result
from atros.decoding.engine import BaseEngine, BaseRecognizer, Engine, engine_of
from atros.event import Event, Kind, Timeouts
from atros.parsing.results import result_of
from atros.result import Result
from atros.task import Task

if TYPE_CHECKING:
    from atros.voice import Voice

_FINISHED = "this stream is finished; start a new one"


class Stream:
    """Finds and recognises the utterances in live audio, and reports them as events.

    Make it with `Recognizer.stream`, and feed it from one thread at a time.
    """

    def __init__(
        self,
        engine: BaseEngine,
        sample_rate: int,
        waker: Engine | None,
        timeouts: Timeouts,
        endpoints: bool,
        channel: int | None,
        voices: "Mapping[str, Voice] | None" = None,
    ) -> None:
        self._has_voices = bool(voices)
        self._sample_rate = engine.listener().frames.sample_rate
        self._reader = ChunkReader(sample_rate, sample_rate, channel)
        self._whole = self._listening = engine  # with all its intents, and with those that are enabled
        options = record("atros_stream_options", push_to_talk=not endpoints, **timeouts.native_fields)
        self._bundles = [engine.listener().native]
        self._deferred = DeferredEvents(voices)
        self._pending: deque[Event] = deque()
        bundles = self._bundles[0], waker.native if waker else ffi.NULL
        handle = checked(lib.atros_waking_stream_new, *bundles, int(sample_rate), options)
        self._native = owned(handle, lib.atros_stream_free, waker, self._bundles)
        self._set_mode(engine)
        self._changing = Lock()
        self._turn = _Turn(self._changing)

    def feed(self, chunk: Samples) -> list[Event]:
        """Take the next audio, as int16 bytes or a NumPy array of any size, and return the events that it caused."""
        with self._turn:
            self._append(chunk)
            return list(iter(self._next_event, None)) if self._has_work() else []

    def finish(self) -> Result:
        """End the audio, and return the result of the utterance that was still open."""
        return self._finish()[0]

    def events(self, chunks: Iterable[Samples] | Samples) -> Iterator[Event]:
        """Feed all the chunks, yield the events, and finish the stream.

        Each event is yielded before more audio is decoded, so a call to `switch` takes effect from that point.
        """
        for chunk in [chunks] if isinstance(chunks, SAMPLE_TYPES) else chunks:
            self._take(chunk)
            yield from iter(self._step, None)
        yield from self._finish()[1]

    async def async_events(self, chunks: AsyncIterable[Samples]) -> AsyncIterator[Event]:
        """The same as `events`, for an async iterable. The decoding is done on another thread."""
        from asyncio import to_thread

        require(isinstance(chunks, AsyncIterable), "async_events needs an async iterable of chunks; else use events")
        async for chunk in chunks:
            self._take(chunk)
            while self._has_work() and (event := await to_thread(self._step)):
                yield event
        for event in (await to_thread(self._finish))[1]:
            yield event

    def switch(
        self,
        task: BaseRecognizer | Task | StrPath | None = None,
        *,
        intents: Iterable[str] | None = None,
        slots: Mapping[str, Iterable[str] | Mapping[str, Any]] | None = None,
        awake: bool = False,
    ) -> None:
        """Change what the stream listens for. Any thread may call this.

        `task` is another task or a `Recognizer`. `slots` replaces the entries of some lists, as `Task.with_slots` does.
        `intents` enables only those intents; without it, all are enabled. With `awake`, the next utterance needs no
        wake phrase.
        """
        with self._changing:
            require(not self._turn.is_last, _FINISHED)
            whole = self._whole
            if isinstance(task, Task | str | PathLike):
                whole = whole.with_task(task if isinstance(task, Task) else Task.load(task))
            elif task is not None:
                whole = engine_of(task)
                self._check_model(whole)
            if slots:
                whole = whole.with_task(whole.task.with_slots(slots))
            chosen = whole if intents is None else whole.with_task(whole.task.with_intents(intents))
            bundle = chosen.listener().native
            lib.atros_stream_switch(self._native, bundle, awake)
            self._set_mode(chosen)
            self._bundles[0] = bundle
            self._whole = whole
            self._listening = chosen

    def _set_mode(self, engine: BaseEngine) -> None:
        """Voices need the audio of each utterance, which comes with a draft of its result."""
        needs_audio = self._has_voices and not engine.defers_results
        lib.atros_stream_set_mode(self._native, lib.ATROS_DRAFT_RESULTS if needs_audio else engine.stream_mode)

    @property
    def _defers_results(self) -> bool:
        return self._has_voices or self._listening.defers_results

    def _take(self, chunk: Samples) -> bool:
        with self._turn:
            self._append(chunk)
            return self._has_work()

    def _append(self, chunk: Samples) -> None:
        samples = self._reader.feed_unchanged(chunk)
        if isinstance(samples, bytes):
            lib.atros_stream_feed(self._native, samples, len(samples) // 2, lib.ATROS_INT16)
        else:
            lib.atros_stream_feed_scaled(self._native, pointer(np.ascontiguousarray(samples, "f")), len(samples))

    def _step(self) -> Event | None:
        with self._turn:
            return self._next_event()

    def _next_event(self) -> Event | None:
        while not self._pending and (native := lib.atros_stream_next(self._native)):
            event = Event(cast(Kind, decoded(native.kind)), self._result(native.result), native.time)
            self._pending += self._deferred.of(event, self._listening) if self._defers_results else [event]
        if self._pending:
            return self._pending.popleft()
        if cause := lib.atros_stream_error(self._native):
            raise AtrosError(decoded(cause))
        return None

    def _has_work(self) -> bool:
        return bool(self._pending or lib.atros_stream_has_work(self._native))

    def _finish(self) -> tuple[Result, list[Event]]:
        with self._turn:
            self._turn.is_last = True
            lib.atros_stream_finish(self._native)
            events = list(iter(self._next_event, None))
            last = self._result(lib.atros_stream_last_result(self._native))
            if self._defers_results:
                last = last_result(last, events)
            return last, events

    def _result(self, native: CData) -> Result:
        report = ffi.cast("atros_report *", native)
        if not report.audio:
            return result_of(native)
        file = io.BytesIO()
        with wave.open(file, "wb") as writer:
            writer.setparams((1, 2, self._sample_rate, 0, "NONE", ""))
            writer.writeframes(ffi.buffer(report.audio, 2 * report.audio_count))
        return replace(result_of(native), audio=file.getvalue())

    def _check_model(self, other: BaseEngine) -> None:
        """C checks the rate too, and would stop the stream."""
        ours = self._sample_rate
        theirs = other.listener().frames.sample_rate
        require(ours == theirs, f"this stream's model is for {ours} Hz and the other for {theirs}; start a new stream")


def take_audio(stream: Stream, chunk: Samples) -> bool:
    """For our own shells. It decodes nothing, and tells whether feeding an empty chunk would."""
    return stream._take(chunk)  # noqa: SLF001


class _Turn:
    """The right to feed a stream. As a generator, it would cost more than the rest of a small chunk."""

    def __init__(self, changing: Lock) -> None:
        self.is_last = False
        self._feeding = Lock()
        self._changing = changing

    def __enter__(self) -> None:
        if not self._feeding.acquire(False):
            raise AtrosError("two threads are feeding one stream; give each its own")
        try:
            self._changing.acquire()
        except BaseException:  # Ctrl-C, while another thread compiles a task
            self._feeding.release()
            raise
        if self.is_last:
            self.__exit__()
            raise AtrosError(_FINISHED)

    def __exit__(self, *_: object) -> None:
        self._changing.release()
        self._feeding.release()
