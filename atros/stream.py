"""Recognition of audio as it arrives."""

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from threading import Lock
from typing import Any

from atros.audio import ChunkReader, Samples
from atros.audio.samples import SAMPLE_TYPES
from atros.base.errors import AtrosError, StrPath, require
from atros.decoding.engine import BaseRecognizer, Engine, engine_of
from atros.live.endpointer import Listener
from atros.live.events import Event, Timeouts
from atros.result import Result
from atros.task import Task

_FINISHED = "this stream is finished; start a new one"


class Stream:
    """One conversation. Make it with `Recognizer.stream`, and feed it from one thread at a time."""

    def __init__(
        self,
        engine: Engine,
        sample_rate: int,
        waker: Engine | None,
        timeouts: Timeouts,
        endpoints: bool,
        channel: int | None,
    ) -> None:
        self._reader = ChunkReader(sample_rate, engine.model.front_end.sample_rate, channel)
        self._listener, self._whole = Listener(engine, waker, timeouts, endpoints), engine  # with all its intents
        self._finished, self._feeding, self._changing = False, Lock(), Lock()
        if waker:
            self._check_rate(waker)

    def feed(self, chunk: Samples) -> list[Event]:
        """Take int16 bytes or a NumPy array of any size, and tell what came of it."""
        with self._turn():
            self._listener.tape.append(self._reader.feed_unchanged(chunk))
            events: list[Event] = []
            while self._listener.is_due:
                events += self._listener.step()
            return events

    def finish(self) -> Result:
        """End the audio, and get the result of what was still open."""
        return self._finish()[0]

    def events(self, chunks: Iterable[Samples] | Samples) -> Iterator[Event]:
        """Feed them all and finish. Each event is told before more is heard, so `switch` can answer it in time."""
        for chunk in [chunks] if isinstance(chunks, SAMPLE_TYPES) else chunks:
            self._take(chunk)
            while self._listener.is_due:
                yield from self._step()
        yield from self._finish()[1]

    async def async_events(self, chunks: AsyncIterable[Samples]) -> AsyncIterator[Event]:
        """As `events`, with the work done on another thread."""
        from asyncio import to_thread

        require(isinstance(chunks, AsyncIterable), "async_events needs an async iterable of chunks; else use events")
        async for chunk in chunks:
            self._take(chunk)
            while self._listener.is_due:
                for event in await to_thread(self._step):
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
        """Listen for another task, or with other lists in its slots; and for these of its intents, or else for all.

        With `awake`, the next utterance needs no wake phrase. Any thread may call this.
        """
        with self._changing:
            require(not self._finished, _FINISHED)
            whole = self._whole
            if isinstance(task, Task | str | PathLike):
                whole = whole.with_task(task if isinstance(task, Task) else Task.load(task))
            elif task is not None:
                self._check_rate(whole := engine_of(task))
            if slots:
                whole = whole.with_task(whole.task.with_slots(slots))
            chosen = whole if intents is None else whole.with_task(whole.task.with_intents(intents))
            self._listener.switch(chosen, awake)
            self._whole = whole

    def _take(self, chunk: Samples) -> None:
        with self._turn():
            self._listener.tape.append(self._reader.feed_unchanged(chunk))

    def _step(self) -> list[Event]:
        with self._turn():
            return self._listener.step()

    def _finish(self) -> tuple[Result, list[Event]]:
        with self._turn():
            self._finished = True
            self._listener.tape.append(self._reader.finish())
            return self._listener.finish()

    def _check_rate(self, other: Engine) -> None:
        ours, theirs = self._listener.tape.sample_rate, other.model.front_end.sample_rate
        require(ours == theirs, f"this stream's model is for {ours} Hz and the other for {theirs}; start a new stream")

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._feeding.acquire(blocking=False):
            raise AtrosError("two threads are feeding one stream; give each its own")
        try:
            with self._changing:
                require(not self._finished, _FINISHED)
                yield
        finally:
            self._feeding.release()
