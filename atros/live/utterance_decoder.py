"""One utterance of a stream on its way through the front end, the scorer and the search."""

from atros.audio.buffer import Tape
from atros.audio.meter import Meter
from atros.base.native import Floats
from atros.decoding.engine import Engine
from atros.decoding.path_reader import Heard
from atros.result import Result, Seconds

_COMPLETE_WITHIN = 2.5  # nats of the task's own: a sentence may end where that is one chance in twelve
_ENOUGH_FOR_A_MEAN: Seconds = 1


class Hearing:
    """Places are counted in samples from the start of the stream."""

    def __init__(self, engine: Engine, tape: Tape, start: int) -> None:
        self.engine, self.start, self.end, self._tape = engine, start, start, tape
        self._search, self._score, self._features = engine.borrow(), engine.scoring(), engine.model.front_end.stream()
        self._meter, self._frame = Meter(tape.sample_rate), round(engine.model.frame_seconds * tape.sample_rate)
        self._heard, self._is_settled = Heard(self._meter, start / tape.sample_rate), False
        self._arcs, self._read_arcs = list[int](), list[int]()
        self.searched = start  # it lags behind the end by the scorer's look-ahead
        self.voiced = 0  # how much the phone loop takes for speech
        self.last_voice = start  # where that ends, or the task's last word if it is later

    def advance(self, end: int) -> None:
        samples, self.end = self._tape.samples(self.end, end), end
        self._meter.feed(samples)
        if self._is_settled or self.voiced < _ENOUGH_FOR_A_MEAN * self._tape.sample_rate:
            self._feed(samples)
        else:
            self._settle()
        (frames, voiced, last_voice), (self._arcs, last_word) = self._search.voice(), self._search.arcs()
        self.searched, self.voiced = self.start + frames * self._frame, voiced * self._frame
        self.last_voice = self.start + max(last_voice, last_word) * self._frame

    @property
    def is_complete(self) -> bool:
        return self._search.ending_gap() <= _COMPLETE_WITHIN * self.engine.network.settings.language_weight

    def partial(self, if_changed: bool = False) -> Result | None:
        if not self._arcs or (if_changed and self._arcs == self._read_arcs):
            return None
        self._read_arcs = self._arcs
        return self.engine.reader.read_partial(self._search, self._heard)

    def close(self, to_the_end: bool) -> Result:
        """After a pause, what the search has yet to reach is left for the next utterance."""
        if not self._is_settled:
            self._settle()
        if to_the_end:
            self._search.feed(self._score(self._features.finish(), True), last=True)
        result = self.engine.reader.read(self._search, self._heard)
        self.abandon()
        return result

    def abandon(self) -> None:
        self.engine.give_back(self._search)
        del self._search

    def _settle(self) -> None:
        """Until now the mean of the features was a guess. It is worth one fresh start to know it."""
        samples, self._is_settled = self._tape.samples(self.start, self.end), True
        self._score, self._features = self.engine.scoring(), self.engine.model.front_end.stream(preview=samples)
        self._search.begin()
        self._feed(samples)

    def _feed(self, samples: Floats) -> None:
        self._search.feed(self._score(self._features.feed(samples), False))
