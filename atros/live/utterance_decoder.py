"""One utterance of a stream on its way through the front end, the scorer and the search."""

from atros.audio.buffer import AudioBuffer
from atros.decoding.engine import Engine
from atros.decoding.frames import AudioInfo
from atros.features.vad import SyllableDetector
from atros.result import Result, Seconds

_COMPLETE_WITHIN = 2.5  # nats of the task's own: a sentence may end where that is one chance in twelve
_ENOUGH_FOR_CMN: Seconds = 1


class UtteranceDecoder:
    """Places and lengths are in samples, counted from the start of the stream."""

    def __init__(self, engine: Engine, buffer: AudioBuffer, start: int) -> None:
        self.engine = engine
        self.start = self.end = start
        self.searched = start  # it lags behind the end by the scorer's look-ahead
        self.speech_length = 0  # by the phone loop
        self.speech_end = start  # by the phone loop, or by the task's last word if that ends later
        self._buffer = buffer
        self._search = engine.borrow_search()
        self._frames = engine.frames.stream()
        self._frame_length = round(engine.model.frame_seconds * buffer.sample_rate)
        self._syllables = SyllableDetector(buffer.sample_rate)
        self._has_own_mean = False
        self._arcs: list[int] = []
        self._arcs_last_read: list[int] = []

    def advance(self, end: int) -> None:
        samples = self._buffer.samples(self.end, end)
        self.end = end
        self._syllables.feed(samples)
        if self._has_own_mean or self.speech_length < _ENOUGH_FOR_CMN * self._buffer.sample_rate:
            self._search.feed(self._frames.feed(samples))
        else:
            self._decode_again_with_own_mean()
        activity = self._search.voice_activity()
        self._arcs, last_word_end = self._search.arcs()
        self.searched = self.start + activity.searched * self._frame_length
        self.speech_length = activity.speech * self._frame_length
        self.speech_end = self.start + max(activity.speech_end, last_word_end) * self._frame_length

    @property
    def is_complete(self) -> bool:
        return self._search.ending_gap() <= _COMPLETE_WITHIN * self.engine.settings.language_weight

    def partial(self, if_changed: bool = False) -> Result | None:
        if not self._arcs or (if_changed and self._arcs == self._arcs_last_read):
            return None
        self._arcs_last_read = self._arcs
        return self.engine.results.partial(self._search, self._audio())

    def close(self, to_the_end: bool) -> Result:
        """After a pause, what the search has yet to reach is left for the next utterance."""
        if not self._has_own_mean:
            self._decode_again_with_own_mean()
        if to_the_end:
            self._search.feed(self._frames.finish(), last=True)
        result = self.engine.results.final(self._search, self._audio())
        self.abandon()
        return result

    def abandon(self) -> None:
        self.engine.return_search(self._search)
        del self._search

    def _decode_again_with_own_mean(self) -> None:
        """Until now CMN had to guess the mean. To know it is worth one fresh start."""
        samples = self._buffer.samples(self.start, self.end)
        self._has_own_mean = True
        self._frames = self.engine.frames.stream(preview=samples)
        self._search.begin()
        self._search.feed(self._frames.feed(samples))

    def _audio(self) -> AudioInfo:
        rate = self._buffer.sample_rate
        return AudioInfo((self.end - self.start) / rate, self.start / rate, self._syllables.found)
