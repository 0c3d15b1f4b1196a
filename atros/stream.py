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
from atros.live.endpointer import Endpointer
from atros.live.events import Event, Timeouts
from atros.result import Result
from atros.task import Task

_FINISHED = "this stream is finished; start a new one"


class Stream:
    """Finds and recognises the utterances in live audio, and reports them as events.

    Make it with `Recognizer.stream`, and feed it from one thread at a time.
    """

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
        self._endpointer = Endpointer(engine, waker, timeouts, endpoints)
        self._whole = engine  # with all its intents
        self._finished = False
        self._feeding = Lock()
        self._changing = Lock()
        if waker:
            self._check_rate(waker)

    def feed(self, chunk: Samples) -> list[Event]:
        """Take the next audio, as int16 bytes or a NumPy array of any size, and return the events that it caused."""
        with self._turn():
            self._endpointer.buffer.append(self._reader.feed_unchanged(chunk))
            events: list[Event] = []
            while self._endpointer.is_due:
                events += self._endpointer.step()
            return events

    def finish(self) -> Result:
        """End the audio, and return the result of the utterance that was still open."""
        return self._finish()[0]

    def events(self, chunks: Iterable[Samples] | Samples) -> Iterator[Event]:
        """Feed all the chunks, yield the events, and finish the stream.

        Each event is yielded before more audio is decoded, so a call to `switch` takes effect from that point.
        """
        for chunk in [chunks] if isinstance(chunks, SAMPLE_TYPES) else chunks:
            self._take(chunk)
            while self._endpointer.is_due:
                yield from self._step()
        yield from self._finish()[1]

    async def async_events(self, chunks: AsyncIterable[Samples]) -> AsyncIterator[Event]:
        """The same as `events`, for an async iterable. The decoding is done on another thread."""
        from asyncio import to_thread

        require(isinstance(chunks, AsyncIterable), "async_events needs an async iterable of chunks; else use events")
        async for chunk in chunks:
            self._take(chunk)
            while self._endpointer.is_due:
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
        """Change what the stream listens for. Any thread may call this.

        `task` is another task or a `Recognizer`. `slots` replaces the entries of some lists, as `Task.with_slots` does.
        `intents` enables only those intents; without it, all are enabled. With `awake`, the next utterance needs no
        wake phrase.
        """
        with self._changing:
            require(not self._finished, _FINISHED)
            whole = self._whole
            if isinstance(task, Task | str | PathLike):
                whole = whole.with_task(task if isinstance(task, Task) else Task.load(task))
            elif task is not None:
                whole = engine_of(task)
                self._check_rate(whole)
            if slots:
                whole = whole.with_task(whole.task.with_slots(slots))
            chosen = whole if intents is None else whole.with_task(whole.task.with_intents(intents))
            self._endpointer.switch(chosen, awake)
            self._whole = whole

    def _take(self, chunk: Samples) -> None:
        with self._turn():
            self._endpointer.buffer.append(self._reader.feed_unchanged(chunk))

    def _step(self) -> list[Event]:
        with self._turn():
            return self._endpointer.step()

    def _finish(self) -> tuple[Result, list[Event]]:
        with self._turn():
            self._finished = True
            self._endpointer.buffer.append(self._reader.finish())
            return self._endpointer.finish()

    def _check_rate(self, other: Engine) -> None:
        ours = self._endpointer.buffer.sample_rate
        theirs = other.frames.sample_rate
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
