"""Wake words, in a stream of any length."""

from collections.abc import Iterable, Sequence

from wyoming.audio import AudioChunk
from wyoming.event import Eventable
from wyoming.wake import Detection, NotDetected

from atros.base.errors import require
from atros.result import Result
from atros.serve.limits import Refusal
from atros.serve.live import LiveStream
from atros.serve.service import Service, Waker
from atros.serve.wyoming.events import MALFORMED


class WakeWordDetection:
    def __init__(self, service: Service, waker: Waker, names: Sequence[str] | None) -> None:
        require(isinstance(names, list | None), MALFORMED)
        self._service = service
        self._recognizer = waker.recognizer
        self._wanted = [phrase for phrase in waker.phrases if not names or phrase in names]
        if not self._wanted:
            cause = f"there is no wake word in {names!r:.80}; choose from {', '.join(waker.phrases)}"
            raise Refusal("model_not_found", cause)
        self.start()

    def start(self) -> None:
        self._stream: LiveStream | None = None
        self._rate = 0
        self._samples = 0
        self._timestamp = 0
        self._has_detected = False

    async def feed(self, chunk: AudioChunk) -> Sequence[Eventable]:
        require(self._rate in (0, chunk.rate), "the rate cannot change within a stream")
        self._service.limits.check_duration(chunk.seconds)
        self._rate = chunk.rate
        self._timestamp = chunk.timestamp or self._samples * 1000 // chunk.rate
        self._samples += chunk.samples
        self._stream = self._stream or LiveStream(self._service, self._recognizer, chunk.rate)
        events = await self._stream.feed(chunk.audio)
        return self._detections(event.result for event in events if event.kind == "final")

    async def finish(self) -> Sequence[Eventable]:
        detections = self._detections([await self._stream.finish()] if self._stream else [])
        replies = detections if self._has_detected else [NotDetected()]
        self.start()
        return replies

    def _detections(self, results: Iterable[Result]) -> Sequence[Eventable]:
        detections = [Detection(result.intent, self._timestamp) for result in results if result.intent in self._wanted]
        self._has_detected |= bool(detections)
        return detections
