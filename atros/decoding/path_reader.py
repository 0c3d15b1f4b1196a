"""Reads one path of a search as words, times and meaning."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from atros.audio.meter import Meter, Unheard
from atros.base.lazy import cached_property
from atros.confidence.words import Leg
from atros.language.judge import Judge, Verdict
from atros.language.meaning import Meaning, interpret
from atros.language.negation import Token, lost_negation
from atros.language.transducer import NONE, Output, Transducer
from atros.model import Model
from atros.result import WILDCARD, Phone, Result, Seconds, Word, with_meaning

NO_SPEECH = "no speech was heard"


class Heard(NamedTuple):
    """The audio that a search was given, and where it lies in its stream or recording."""

    meter: Meter | Unheard
    start: Seconds = 0.0

    @property
    def times(self) -> dict[str, Any]:
        return {"start": self.start, "duration": self.meter.seconds}


@dataclass(frozen=True)
class PathReader:
    transducer: Transducer
    model: Model
    with_phones: bool
    judge: Judge
    negations: Mapping[int, str]  # by the label of their filler
    variants: Mapping[tuple[int, tuple[str, ...]], str]  # the word that was really said, by a label and its phones

    @cached_property
    def _labels_with_variants(self) -> set[int]:
        return {label for label, _ in self.variants}

    def _result(self, legs: list[Leg], heard: Heard, is_complete: bool = True) -> Result:
        """With all its meaning, and the confidence that it has if its words are right.

        It is not `accepted` if the task forbids it. With any other `reason` to refuse it, it only has no confidence.
        """
        words, meaning = self._said(legs, heard)
        forbidden = meaning.refusal if words else NO_SPEECH
        verdict = self.judge.verdict(arcs_of(legs)) if words and is_complete else Verdict()
        reason = forbidden or self._departure(legs) or verdict.reason
        # What training does not support also has low weights, which have counted against the path once already.
        support = 0.0 if reason else math.sqrt(verdict.support)
        return with_meaning(words, meaning, accepted=not forbidden, confidence=support, reason=reason, **heard.times)

    def _departure(self, legs: list[Leg]) -> str | None:
        """A reason to refuse, if the path took one of the ways out of the task that it was offered."""
        tokens = []
        for leg in legs:
            step, stretch, _ = leg
            said = self._variant(leg) if step.label in self._labels_with_variants else None
            if said == "":
                return f"the word '{self.transducer.words[step.label]}' was not heard"
            if said and stretch.is_word:
                return f"'{said}' was heard where the task has '{self.transducer.words[step.label]}'"
            if stretch.frames and (step.arc != NONE or step.label in self.negations):
                tokens.append(Token(stretch.is_word, said or self.negations.get(step.label)))
        return lost_negation(tokens)

    def _variant(self, leg: Leg) -> str | None:
        """A path from the lattice has no phones, so there only a skip shows."""
        names = self.model.hmms.phones
        phones = tuple([names[step.phone % len(names)] for step in leg.phones if step.phone != NONE])
        return self.variants.get((leg.step.label, phones)) if phones or not leg.stretch.frames else None

    def _said(self, legs: list[Leg], heard: Heard) -> tuple[list[Word], Meaning]:
        frame_seconds, duration = self.model.frame_seconds, heard.meter.seconds

        def seconds(frame: int) -> Seconds:
            return round(heard.start + min(frame * frame_seconds, duration), 4)

        words: list[Word] = []
        outputs: list[tuple[int, Output]] = []
        negation_start: Seconds | None = None  # a wildcard's span takes in a negation at either end
        for step, stretch, inside in legs:
            if step.label in self.negations and words and words[-1].word == WILDCARD:
                words[-1] = replace(words[-1], end=seconds(step.frame))
            elif step.label in self.negations and negation_start is None:
                negation_start = seconds(step.frame - stretch.frames)
            if step.arc == NONE:
                continue
            if output := self.transducer.output_of(step.arc):
                outputs.append((len(words), output))
            if not stretch.frames:
                if (step.label, ()) in self.variants:
                    time = seconds(step.frame)
                    words.append(Word(word=self.transducer.words[step.label], start=time, end=time, confidence=0.0))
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
                start = times[0] if negation_start is None else negation_start
                words.append(Word(word=WILDCARD, start=start, end=times[-1]))
            negation_start = None
        return words, interpret(outputs)


def arcs_of(legs: list[Leg]) -> list[int]:
    return [leg.step.arc for leg in legs if leg.step.arc != NONE]
