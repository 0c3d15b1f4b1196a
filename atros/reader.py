"""Reads a result off a search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from atros.audio.meter import Meter, Unheard
from atros.language.meaning import Meaning, interpret
from atros.language.transducer import NONE, Output, Transducer
from atros.lattice import Lattice
from atros.model import Model
from atros.result import WILDCARD, Phone, Result, Seconds, Word, assemble, with_meaning
from atros.search.confidence import Evidence, Leg, legs_of
from atros.search.decoder import Search
from atros.search.rescoring import Rescorer
from atros.search.settings import Settings
from atros.search.trellis import Trellis

NO_SPEECH = "no speech was heard"
_POOR_FIT = "the sound does not fit these words well enough"


class Heard(NamedTuple):
    """The audio that a search was given, and where it lies in its stream or recording."""

    meter: Meter | Unheard
    start: Seconds = 0.0

    @property
    def times(self) -> dict[str, Any]:
        return {"start": self.start, "duration": self.meter.seconds}


@dataclass(frozen=True)
class Reader:
    transducer: Transducer
    model: Model
    settings: Settings
    open_ended: bool  # a few wrong words are expected, and no reason to reject
    with_phones: bool
    rescorer: Rescorer | None = None

    def read(self, search: Search, heard: Heard) -> Result:
        """After the last frame."""
        path, trellis = search.path(finished=True), Trellis.of(search)
        ranked = self._ranked(trellis) if trellis else iter(())
        if trellis and self.rescorer:
            ranked = iter(rescored := list(ranked))
            path = trellis.path(rescored[0][0]) if rescored else path
        legs = trellis.legs(path) if trellis else legs_of(path, self.transducer)
        (words, meaning), confidence = self._said(legs, heard), 0.0
        if not (words and heard.meter.has_syllable):
            reason: str | None = NO_SPEECH
        elif not path.complete:
            reason = "no sentence was completed"
        else:
            confidence = self.model.calibration.of_utterance(self.evidence(legs, trellis), self.open_ended)
            reason = None if self.accepts(confidence) else _POOR_FIT
        rest = heard.times | {"confidence": confidence, "complete": path.complete, "counters": search.counters()}
        if trellis:
            seconds = np.minimum(trellis.graph.times * self.model.frame_seconds, heard.meter.seconds)
            rest["lattice"] = Lattice._of(trellis.graph, np.round(heard.start + seconds, 4))
            if self.settings.nbest and reason != NO_SPEECH:
                rest["alternatives"] = self._alternatives(trellis, ranked, confidence, heard)
        return assemble(words, meaning, reason, **rest)

    def read_partial(self, search: Search, heard: Heard) -> Result:
        """The words and their meaning so far. It is too early to accept them, but not to say if they are speech."""
        words, meaning = self._said(legs := legs_of(search.path(finished=False), self.transducer), heard)
        confidence = self.model.calibration.of_voice(Evidence.of(legs))
        progress = heard.times | {"complete": False, "counters": search.counters()}
        return with_meaning(words, meaning, accepted=False, confidence=confidence, **progress)

    def accepts(self, confidence: float) -> bool:
        return confidence >= 1 - self.settings.sensitivity

    def evidence(self, legs: list[Leg], trellis: Trellis | None) -> Evidence:
        return Evidence.of(legs, trellis.doubt() if trellis and not self.open_ended else 0.0)

    def _ranked(self, trellis: Trellis) -> Iterator[tuple[list[int], float]]:
        graph = trellis.graph
        if self.rescorer:
            yield from self.rescorer.ranked(graph, self.settings.nbest, trellis.has_meaning)
        else:
            yield from ((links, float(graph.scores[links].sum())) for links in graph.paths(trellis.has_meaning))

    def _alternatives(
        self, trellis: Trellis, ranked: Iterator[tuple[list[int], float]], confidence: float, heard: Heard
    ) -> tuple[Result, ...]:
        """Each is as much less sure than the best as it is less likely."""
        found: dict[str, Result] = {}
        best = None
        for links, score in ranked:
            best = score if best is None else best
            words, meaning = self._said(trellis.legs(trellis.path(links)), heard)
            if words and not meaning.refusal:
                share = round(confidence * math.exp(score - best), 4)
                other = with_meaning(words, meaning, accepted=self.accepts(share), confidence=share, **heard.times)
                sense = other.intent, [(e.slot, e.value) for e in other.entities], other.slots, other.translation
                found.setdefault(repr((sense, other.labels)) if any((*sense, other.labels)) else other.text, other)
            if len(found) == self.settings.nbest:
                break
        return tuple(found.values())

    def _said(self, legs: list[Leg], heard: Heard) -> tuple[list[Word], Meaning]:
        frame_seconds, duration = self.model.frame_seconds, heard.meter.seconds

        def seconds(frame: int) -> Seconds:
            return round(heard.start + min(frame * frame_seconds, duration), 4)

        words: list[Word] = []
        outputs: list[tuple[int, Output]] = []
        for step, stretch, inside in legs:
            if step.arc == NONE:
                continue
            if output := self.transducer.output_of(step.arc):
                outputs.append((len(words), output))
            if not stretch.frames:
                continue
            times = [seconds(frame) for frame in (step.frame - stretch.frames, *(phone.frame for phone in inside))]
            if stretch.is_word:
                names = [self.model.hmms.phones[phone.phone] for phone in inside] if self.with_phones else []
                phones = tuple(Phone(phone=name, start=times[i], end=times[i + 1]) for i, name in enumerate(names))
                text = self.transducer.words[step.label]
                confidence = self.model.calibration.of_word(stretch, self.transducer.is_dictation)
                words.append(Word(word=text, start=times[0], end=times[-1], confidence=confidence, phones=phones))
            elif words and words[-1].word == WILDCARD and not (outputs and outputs[-1][0] == len(words)):
                words[-1] = replace(words[-1], end=times[-1])
            else:
                words.append(Word(word=WILDCARD, start=times[0], end=times[-1]))
        return words, interpret(outputs)
