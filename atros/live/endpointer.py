"""Cuts a stream into utterances. The VAD says when to listen, and the search says what is speech and when it is over.

It moves in steps whose lengths depend only on the audio, so the size of the chunks cannot matter.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

from atros.audio.buffer import AudioBuffer
from atros.base.native import BLOCK
from atros.decoding.engine import Engine
from atros.features.vad import SoundTracker
from atros.live.events import Event, Kind, Timeouts
from atros.live.utterance_decoder import UtteranceDecoder
from atros.result import NO_SPEECH, Result, Seconds, no_speech

_LEAD: Seconds = 0.3  # decoded before an onset, since a word may begin too faintly to show
_LOOK_BACK: Seconds = 0.6  # for an onset
_KEPT: Seconds = 1  # between utterances: a little over those two
_LEAST_SPEECH: Seconds = 0.12
_MOST_NOISE: Seconds = 2  # an utterance that has had no speech for so long is begun anew
_LEAST_WORDS: Seconds = 0.2  # for a barge-in
_SURELY_SPEECH = 0.95  # likewise: it is asked at every step, so a noise has many chances
_LONGEST_SPOTTING: Seconds = 12  # in endless talk, a search for keywords begins anew after this,
_LONGEST_KEYWORD: Seconds = 3  # and overlaps the one before by this
_NETWORK_STEP: Seconds = 0.12  # a tile of its frames
_SHORTEST_STEP: Seconds = 0.03


class State(Enum):
    ASLEEP = auto()  # only the wake phrase counts
    WAITING = auto()  # for speech to start
    IN_SPEECH = auto()  # "speech_start" has been reported
    BARGED_IN = auto()  # and "barge_in" too


class Endpointer:
    """Places are in samples, counted from the start of the stream."""

    def __init__(self, engine: Engine, waker: Engine | None, timeouts: Timeouts, endpoints: bool) -> None:
        self._engine = engine
        self._waker = waker
        self._timeouts = timeouts
        self._finds_endpoints = endpoints
        self._rate = engine.frames.sample_rate
        self.buffer = AudioBuffer(self._rate)
        self._sound = SoundTracker(self._rate)

        self._resting_state = State.ASLEEP if waker else State.WAITING
        self._state = self._resting_state
        self._utterance: UtteranceDecoder | None = None
        self._last_partial: object = None  # what was last reported of the open utterance
        self._now = 0
        self._consumed = 0  # no new utterance may begin before this
        self._waiting_since = 0
        self._wake_tail = 0  # speech that ends before this is only the last of the wake phrase
        self._next = self._step_end()
        if not endpoints:
            self._open(0)

    @property
    def is_due(self) -> bool:
        """Whether the buffer holds enough for a step."""
        return self._next <= self.buffer.end

    def step(self) -> list[Event]:
        self._advance(self._next)
        self._next = self._step_end()
        events: list[Event] = []
        if utterance := self._utterance:
            events += self._spot(utterance) if utterance.engine.task.spotting else self._follow(utterance)
        waited = (self._now - self._waiting_since) / self._rate
        if self._state is State.WAITING and waited >= self._timeouts.no_input(self._waker is not None):
            events.append(self._event("no_input"))
            self._enter(self._resting_state)
            self._reopen_if_switched()
        self.buffer.forget(self._utterance.start if self._utterance else self._now - self._samples(_KEPT))
        return events

    def finish(self) -> tuple[Result, list[Event]]:
        """The result of what was still open, and the events that tell of it."""
        self._advance(self.buffer.end)
        events = []
        if self._utterance and self._state is State.ASLEEP:
            keyword = self._utterance.close(to_the_end=True)
            if keyword.accepted:
                events.append(self._wake_up(keyword))
                self._advance(self.buffer.end)
        if not self._utterance or self._state is State.ASLEEP:
            return no_speech(self._now / self._rate), events
        result = self._close(self._utterance, to_the_end=True)
        has_words = result.text and result.reason != NO_SPEECH
        if has_words or self._state is not State.WAITING:  # to end in silence is no failure to match
            events.append(self._event("final" if result.accepted else "no_match", result))
        return result, events

    def switch(self, engine: Engine, awake: bool) -> None:
        self._engine = engine
        self._waiting_since = self._now
        if awake and self._state is State.ASLEEP:
            self._state = State.WAITING
        self._reopen_if_switched()

    @property
    def _active_engine(self) -> Engine:
        return self._waker if self._waker and self._state is State.ASLEEP else self._engine

    def _enter(self, state: State) -> None:
        """Between utterances."""
        self._state = state
        self._last_partial = None
        self._waiting_since = self._now

    def _open(self, start: int) -> None:
        self._utterance = UtteranceDecoder(self._active_engine, self.buffer, start)

    def _reopen_if_switched(self) -> None:
        """An open utterance is decoded again from its start, but for old talk that a search for keywords holds."""
        utterance = self._utterance
        if not utterance or utterance.engine is self._active_engine:
            return
        utterance.abandon()
        earliest = self._now - self._samples(_LOOK_BACK) if utterance.engine.task.spotting else 0
        self._open(max(utterance.start, earliest))
        if self._engine.task.spotting and self._state is not State.ASLEEP:
            self._enter(State.WAITING)

    def _advance(self, end: int) -> None:
        samples = self.buffer.as_recorded(self._now, end)
        self._sound.feed(samples)
        level_changed = self.buffer.level.learn(samples)
        if level_changed and self._utterance:
            self._utterance.abandon()
            self._open(self._utterance.start)
        if not self._utterance:
            onset = self._sound.onset(earliest=max(self._consumed, self._now - self._samples(_LOOK_BACK)))
            if onset is not None:
                self._open(max(onset - self._samples(_LEAD), self._consumed))
        self._now = end
        if self._utterance:
            self._utterance.advance(end)

    def _follow(self, utterance: UtteranceDecoder) -> Iterator[Event]:
        pause = self._pause(utterance)
        if self._state is State.WAITING:
            if utterance.speech_length < self._samples(_LEAST_SPEECH) or utterance.speech_end < self._wake_tail:
                self._drop_if_noise(utterance, pause)
                return
            self._state = State.IN_SPEECH
            yield self._event("speech_start")
        if partial := utterance.partial(if_changed=self._state is State.BARGED_IN):
            yield from self._report(partial)
        if not self._finds_endpoints:
            return
        pause_left = self._timeouts.pause(utterance.is_complete, self._engine.task.transducer.may_run_on) - pause
        if pause_left <= 0:
            self._consumed = max(utterance.searched - self._samples(_LEAD), utterance.speech_end)
            yield from self._end(utterance, to_the_end=False)
        elif utterance.end - utterance.start >= self._rate * self._timeouts.max_speech():
            self._consumed = self._now
            yield from self._end(utterance, to_the_end=True)
        else:
            self._next = self._step_end(pause_left)

    def _report(self, partial: Result) -> Iterator[Event]:
        sure_words = [word for word in partial.words if self._engine.results.accepts(word.confidence)]
        sure_seconds = sum((word.end or 0) - (word.start or 0) for word in sure_words)
        if self._state is State.IN_SPEECH and sure_seconds >= _LEAST_WORDS and partial.confidence >= _SURELY_SPEECH:
            self._state = State.BARGED_IN
            yield self._event("barge_in", partial)
        guess = partial.text, partial.translation, partial.intent, partial.slots
        if partial.text and guess != self._last_partial:
            self._last_partial = guess
            yield self._event("partial", partial)

    def _end(self, utterance: UtteranceDecoder, to_the_end: bool) -> Iterator[Event]:
        result = self._close(utterance, to_the_end)
        if self._waker and not result.accepted:  # unsure of being heard, the user may have said the wake phrase again
            again = UtteranceDecoder(self._waker, self.buffer, utterance.start)
            again.advance(self._now)
            keyword = again.close(to_the_end=True)
            if keyword.accepted:
                yield self._wake_up(keyword)
                return
        if result.accepted and self._state is not State.BARGED_IN:
            yield self._event("barge_in", result)
        yield self._event("final" if result.accepted else "no_match", result)
        self._enter(self._resting_state)

    def _pause(self, utterance: UtteranceDecoder) -> Seconds:
        """How long it has been since speech. The VAD can vouch for the audio that the search has yet to reach."""
        known = self._now if self._sound.last_loud_sound <= utterance.searched else utterance.searched
        speech_end = min(utterance.speech_end, max(self._sound.last_sound, utterance.start))
        return (known - speech_end) / self._rate

    def _drop_if_noise(self, utterance: UtteranceDecoder, pause: Seconds) -> None:
        dealt_with = utterance.searched - self._samples(_LEAD)
        is_over = self._sound.last_sound < dealt_with
        is_endless = utterance.end - utterance.start >= self._samples(_MOST_NOISE) and pause >= _LEAD
        if self._finds_endpoints and (is_over or is_endless):
            utterance.abandon()
            self._utterance = None
            self._consumed = max(dealt_with, utterance.start)

    def _spot(self, utterance: UtteranceDecoder) -> Iterator[Event]:
        keyword = utterance.partial()
        if keyword and keyword.accepted:
            utterance.abandon()
            yield self._wake_up(keyword) if self._state is State.ASLEEP else self._after_keyword(keyword)
        elif utterance.end - utterance.start >= self._samples(_LONGEST_SPOTTING):
            utterance.abandon()
            self._open(self._now - self._samples(_LONGEST_KEYWORD))
        elif (pause := self._pause(utterance)) >= _LOOK_BACK:
            self._drop_if_noise(utterance, pause)

    def _after_keyword(self, keyword: Result) -> Event:
        """For a task that is itself keywords."""
        self._open(self._samples(keyword.words[-1].end or 0))
        self._enter(self._resting_state)
        self._reopen_if_switched()
        return self._event("final", keyword)

    def _wake_up(self, keyword: Result) -> Event:
        """The command may follow in the same breath."""
        self._enter(State.WAITING)
        self._consumed = min(self._samples(keyword.words[-1].end or 0), self._now)
        self._wake_tail = self._consumed + self._samples(_LEAD)
        self._open(self._consumed)
        return self._event("wake", keyword)

    def _close(self, utterance: UtteranceDecoder, to_the_end: bool) -> Result:
        result = utterance.close(to_the_end)
        self._utterance = None
        return result if result.accepted else replace(result, audio=self.buffer.wav(utterance.start, utterance.end))

    def _event(self, kind: Kind, result: Result | None = None) -> Event:
        time = self._now / self._rate
        return Event(kind, result or replace(no_speech(time), reason=None), time)

    def _step_end(self, deadline: Seconds = math.inf) -> int:
        """Part of a block of frames costs as much as a whole one, so steps are short only before an endpoint."""
        model = self._active_engine.model
        usual = _NETWORK_STEP if model.network else BLOCK * model.frame_seconds
        seconds = min(usual, max(deadline, _SHORTEST_STEP))
        hops = math.ceil(round(seconds * self._rate / self._sound.hop, 6))
        return self._now + hops * self._sound.hop

    def _samples(self, seconds: Seconds) -> int:
        return round(seconds * self._rate)
