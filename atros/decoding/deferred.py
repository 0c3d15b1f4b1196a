"""Finishes the utterances that a stream's C run time leaves to its engine. See `atros_stream_mode`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from atros.decoding.engine import BaseEngine
from atros.event import Event
from atros.result import Result, no_speech

if TYPE_CHECKING:
    from atros.voice import Voice


class DeferredEvents:
    def __init__(self, voices: "Mapping[str, Voice] | None" = None) -> None:
        self._voices = voices
        self._has_barged_in = False

    def of(self, event: Event, engine: BaseEngine) -> Iterator[Event]:
        """What an event of the run time becomes."""
        if audio := event.result.audio:
            result = engine.completed(event.result, engine.frames.samples(audio, None))
            result = replace(result, speaker=self._speaker(audio), audio=None if result.accepted else audio)
            if result.accepted and not self._has_barged_in:
                yield Event("barge_in", result, event.time)
            event = Event("final" if result.accepted else "no_match", result, event.time)
        if event.kind != "partial":
            self._has_barged_in = event.kind == "barge_in"
        yield event

    def _speaker(self, audio: bytes) -> str | None:
        if not self._voices:
            return None
        from atros.voice import best_match

        return best_match(self._voices, audio)


def last_result(still_open: Result, events: Sequence[Event]) -> Result:
    """The utterance that was open at the end has an event unless it was silence."""
    ended = [event.result for event in events if event.kind in ("final", "no_match")]
    if ended and ended[-1].start == still_open.start:
        return ended[-1]
    return replace(no_speech(still_open.start), duration=still_open.duration, audio=still_open.audio)
