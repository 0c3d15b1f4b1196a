"""One utterance of a stream on its way through the front end, the scorer and the search."""

from atros.audio.meter import Meter
from atros.audio.tape import Tape
from atros.engine import Engine
from atros.reader import Heard
from atros.result import Result

_COMPLETE_WITHIN = 2.5  # nats of the task's own: a sentence may end where that is one chance in twelve


class Hearing:
    """Places are counted in samples from the start of the stream."""

    def __init__(self, engine: Engine, tape: Tape, start: int) -> None:
        self.engine, self.start, self.end, self._tape = engine, start, start, tape
        self._search, self._score, self._features = engine.borrow(), engine.scoring(), engine.model.front_end.stream()
        self._meter, self._frame = Meter(tape.sample_rate), round(engine.model.frame_seconds * tape.sample_rate)
        self._heard, self._arcs = Heard(self._meter, start / tape.sample_rate), list[int]()
        self.searched = start  # it lags behind the end by the scorer's look-ahead
        self.voiced, self.last_voice = 0, start  # how much the phone loop takes for speech, and where that ends

    def advance(self, end: int, last: bool = False) -> None:
        samples, self.end = self._tape.samples(self.end, end), end
        self._meter.feed(samples)
        self._search.feed(self._score(self._features.feed(samples), False))
        if last:
            self._search.feed(self._score(self._features.finish(), True), last=True)
        frames, voiced, last_voice = self._search.voice()
        self.voiced = voiced * self._frame
        self.searched, self.last_voice = self.start + frames * self._frame, self.start + last_voice * self._frame

    @property
    def is_complete(self) -> bool:
        return self._search.ending_gap() <= _COMPLETE_WITHIN * self.engine.network.settings.language_weight

    def partial(self, if_changed: bool = False) -> Result | None:
        arcs, self._arcs = self._arcs, self._search.arcs()
        if not self._arcs or (if_changed and arcs == self._arcs):
            return None
        return self.engine.reader.read_partial(self._search, self._heard)

    def close(self) -> Result:
        result = self.engine.reader.read(self._search, self._heard)
        self.abandon()
        return result

    def abandon(self) -> None:
        self.engine.give_back(self._search)
        del self._search
