"""Cuts a stream into utterances. Loudness says when to listen, and the search says what is speech and when it is over.

It moves in steps whose lengths depend only on the audio, so the size of the chunks cannot matter.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from atros.audio.buffer import Tape
from atros.audio.loudness import Loudness
from atros.base.native import BLOCK
from atros.decoding.engine import Engine
from atros.decoding.path_reader import NO_SPEECH
from atros.live.events import Event, Kind, Timeouts
from atros.live.utterance_decoder import Hearing
from atros.result import Result, Seconds

_LEAD: Seconds = 0.3  # heard before an onset, since a word may begin too faintly to show
_LOOK_BACK: Seconds = 0.6  # for an onset
_KEPT: Seconds = 1  # between utterances: a little over those two
_LEAST_VOICE: Seconds = 0.12
_MOST_NOISE: Seconds = 2  # a hearing that finds no speech for so long is begun anew
_LEAST_WORDS: Seconds = 0.2  # for a barge-in
_SURELY_SPEECH = 0.95  # likewise: it is asked at every step, so a noise has many chances
_SPOTTING, _LONGEST_KEYWORD = 12, 3  # seconds: in endless talk, hearings last the first and overlap by the second
_NETWORK_STEP: Seconds = 0.12  # a tile of its frames


class Listener:
    """Places are counted in samples from the start of the stream."""

    def __init__(self, engine: Engine, waker: Engine | None, timeouts: Timeouts, endpoints: bool) -> None:
        self.engine, self._waker, self._timeouts, self._endpoints = engine, waker, timeouts, endpoints
        self._rate = engine.model.front_end.sample_rate
        self.tape, self._loudness = Tape(self._rate), Loudness(self._rate)
        self._is_awake, self._hearing = waker is None, None if endpoints else Hearing(waker or engine, self.tape, 0)
        self._now = self._free = self._waiting_since = 0  # before `_free`, the audio has been dealt with
        self._wake_tail = 0  # speech that ends before this is only the last of the wake phrase
        self._told: dict[Kind, object] = {}  # of the open utterance
        self._next = self._step_end(math.inf)

    @property
    def is_due(self) -> bool:
        """Whether the tape holds enough for a step."""
        return self._next <= self.tape.end

    def step(self) -> list[Event]:
        self._hear(self._next)
        self._next = self._step_end(math.inf)
        events: list[Event] = []
        if hearing := self._hearing:
            events += self._spot(hearing) if hearing.engine.task.spotting else self._follow(hearing)
        waited = (self._now - self._waiting_since) / self._rate
        if self._is_awake and not self._told and waited >= self._timeouts.no_input(self._waker is not None):
            events.append(self._event("no_input"))
            self._waiting_since = self._now
            self._turn_to(self.engine, awake=self._waker is None)
        self.tape.forget(self._hearing.start if self._hearing else self._now - self._samples(_KEPT))
        return events

    def finish(self) -> tuple[Result, list[Event]]:
        """The result of what was still open, and the events that tell of it."""
        self._hear(self.tape.end)
        events = []
        if (hearing := self._hearing) and not self._is_awake and (found := hearing.close(to_the_end=True)).accepted:
            events.append(self._wake_up(found))
            self._hear(self.tape.end)
        result = self._close(self._hearing, to_the_end=True) if self._hearing and self._is_awake else self._nothing()
        if self._told or (result.text and result.reason != NO_SPEECH):  # to end in silence is no failure to match
            events.append(self._event("final" if result.accepted else "no_match", result))
        return result, events

    def switch(self, engine: Engine, awake: bool) -> None:
        self._waiting_since = self._now
        self._turn_to(engine, awake or self._is_awake)

    def _turn_to(self, engine: Engine, awake: bool) -> None:
        """An open utterance is heard again from its start."""
        self.engine, self._is_awake = engine, awake
        if (hearing := self._hearing) and hearing.engine is not self._active:
            hearing.abandon()
            earliest = self._now - self._samples(_LOOK_BACK) if hearing.engine.task.spotting else 0  # not old talk
            self._open(max(hearing.start, earliest))
            self._told = {} if self._active.task.spotting else self._told

    @property
    def _active(self) -> Engine:
        return self._waker if self._waker and not self._is_awake else self.engine

    def _open(self, start: int) -> None:
        self._hearing = Hearing(self._active, self.tape, start)

    def _hear(self, end: int) -> None:
        self._loudness.feed(samples := self.tape.as_recorded(self._now, end))
        if self.tape.level.learn(samples) and self._hearing:
            self._hearing.abandon()
            self._open(self._hearing.start)
        earliest = max(self._free, self._now - self._samples(_LOOK_BACK))
        self._now = end
        if not self._hearing and (onset := self._loudness.onset(earliest)) is not None:
            self._open(max(onset - self._samples(_LEAD), self._free))
        if self._hearing:
            self._hearing.advance(end)

    def _follow(self, hearing: Hearing) -> Iterator[Event]:
        pause = self._pause(hearing)
        if not self._told:
            if hearing.voiced < self._samples(_LEAST_VOICE) or hearing.last_voice < self._wake_tail:
                self._drop_if_noise(hearing, pause)
                return
            self._told["speech_start"] = True
            yield self._event("speech_start")
        if partial := hearing.partial(if_changed="barge_in" in self._told):
            yield from self._tell(partial)
        if not self._endpoints:
            return
        left = self._timeouts.pause(hearing.is_complete, self.engine.task.transducer.may_run_on) - pause
        is_too_long = hearing.end - hearing.start >= self._rate * self._timeouts.max_speech()
        if left > 0 and not is_too_long:
            self._next = self._step_end(left)
            return
        self._free = self._now if left > 0 else max(hearing.searched - self._samples(_LEAD), hearing.last_voice)
        result = self._close(hearing, to_the_end=left > 0)
        if self._waker and not result.accepted and (found := self._spotted(self._waker, hearing.start)).accepted:
            self._told = {}  # the user was not sure of being heard, and said the wake phrase again
            yield self._wake_up(found)
            return
        if result.accepted and "barge_in" not in self._told:
            yield self._event("barge_in", result)
        yield self._event("final" if result.accepted else "no_match", result)
        self._told, self._waiting_since, self._is_awake = {}, self._now, self._waker is None

    def _pause(self, hearing: Hearing) -> Seconds:
        """How long it has been since speech. Loudness can vouch for the stretch that the search has yet to reach."""
        known = self._now if self._loudness.last_loud <= hearing.searched else hearing.searched
        return (known - min(hearing.last_voice, max(self._loudness.last_sound, hearing.start))) / self._rate

    def _drop_if_noise(self, hearing: Hearing, pause: Seconds) -> None:
        is_over = self._loudness.last_sound < hearing.searched - self._samples(_LEAD)
        is_endless = hearing.end - hearing.start >= self._samples(_MOST_NOISE) and pause >= _LEAD
        if self._endpoints and (is_over or is_endless):
            hearing.abandon()
            self._hearing, self._free = None, max(hearing.searched - self._samples(_LEAD), hearing.start)

    def _tell(self, partial: Result) -> Iterator[Event]:
        sure = sum((w.end or 0) - (w.start or 0) for w in partial.words if self.engine.reader.accepts(w.confidence))
        if sure >= _LEAST_WORDS and partial.confidence >= _SURELY_SPEECH and "barge_in" not in self._told:
            self._told["barge_in"] = True
            yield self._event("barge_in", partial)
        guess = partial.text, partial.translation, partial.intent, partial.slots
        if partial.text and guess != self._told.get("partial"):
            self._told["partial"] = guess
            yield self._event("partial", partial)

    def _spot(self, hearing: Hearing) -> Iterator[Event]:
        if (found := hearing.partial()) and found.accepted:
            hearing.abandon()
            if not self._is_awake:
                yield self._wake_up(found)
                return
            self._open(self._samples(found.words[-1].end or 0))
            self._waiting_since, self._is_awake = self._now, self._waker is None
            self._turn_to(self.engine, self._is_awake)
            yield self._event("final", found)
        elif hearing.end - hearing.start >= self._samples(_SPOTTING):
            hearing.abandon()
            self._open(self._now - self._samples(_LONGEST_KEYWORD))
        elif (pause := self._pause(hearing)) >= _LOOK_BACK:
            self._drop_if_noise(hearing, pause)

    def _spotted(self, spotter: Engine, start: int) -> Result:
        (hearing := Hearing(spotter, self.tape, start)).advance(self._now)
        return hearing.close(to_the_end=True)

    def _wake_up(self, found: Result) -> Event:
        """The command may follow in the same breath."""
        self._is_awake, self._waiting_since = True, self._now
        self._free = min(self._samples(found.words[-1].end or 0), self._now)
        self._wake_tail = self._free + self._samples(_LEAD)
        self._open(self._free)
        return self._event("wake", found)

    def _close(self, hearing: Hearing, to_the_end: bool) -> Result:
        result, self._hearing = hearing.close(to_the_end), None
        return result if result.accepted else replace(result, audio=self.tape.wav(hearing.start, hearing.end))

    def _nothing(self) -> Result:
        return Result(text="", accepted=False, confidence=0, reason=NO_SPEECH, start=self._now / self._rate)

    def _event(self, kind: Kind, result: Result | None = None) -> Event:
        return Event(kind, result or replace(self._nothing(), reason=None), self._now / self._rate)

    def _step_end(self, deadline: Seconds) -> int:
        """Part of a block of frames costs as much as a whole one, so steps are short only before an endpoint."""
        model, hop = self._active.model, self._loudness.hop
        seconds = min(_NETWORK_STEP if model.network else BLOCK * model.frame_seconds, max(deadline, 0.03))
        return self._now + math.ceil(round(seconds * self._rate / hop, 6)) * hop

    def _samples(self, seconds: Seconds) -> int:
        return round(seconds * self._rate)
