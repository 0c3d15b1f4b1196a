"""Reads one path of a search as words, times and meaning."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from atros.base.lazy import cached_property
from atros.confidence.segments import Segment
from atros.decoding.frames import AudioInfo
from atros.decoding.hypotheses import Hypothesis
from atros.language.meaning import Meaning
from atros.language.negation import Token, lost_negation
from atros.language.transducer import NONE, Transducer, phrase_of
from atros.language.validation import PathValidator, Validation
from atros.model import Model
from atros.parsing.results import with_meaning
from atros.phrasing.interpreter import Interpreter
from atros.phrasing.sentence import Sentence
from atros.result import NO_SPEECH, WILDCARD, Phone, Seconds, Word


@dataclass(frozen=True)
class PathReader:
    transducer: Transducer  # the one that is searched, which may extend the task's
    interpreter: Interpreter
    model: Model
    is_dictation: bool
    with_phones: bool
    validator: PathValidator
    negations: Mapping[int, str]  # by the label of their filler
    variants: Mapping[tuple[int, tuple[str, ...]], str]  # the word that was really said, by a label and its phones

    def hypothesis(self, segments: Sequence[Segment], audio: AudioInfo, is_complete: bool = True) -> Hypothesis:
        """With all its meaning, and the confidence that it has if its words are right.

        It is not `accepted` if the task forbids it. With any other `reason` to refuse it, it only has no confidence.
        """
        words, meaning = self.words_and_meaning(segments, audio)
        forbidden = meaning.refusal if words else NO_SPEECH
        validation = self.validator.validate(arcs_of(segments)) if words and is_complete else Validation()
        reason = forbidden or meaning.objection or self._competitor_taken(segments) or validation.reason
        # What training does not support also has low weights, which have counted against the path once already.
        support = 0.0 if reason else math.sqrt(validation.support) * meaning.price
        result = with_meaning(words, meaning, accepted=not forbidden, confidence=support, reason=reason, **audio.times)
        return Hypothesis(result, meaning)

    def words_and_meaning(self, segments: Sequence[Segment], audio: AudioInfo) -> tuple[list[Word], Meaning]:
        sentence = Sentence()
        words = sentence.words
        negation_start: int | None = None  # a wildcard's span takes in a negation at either end
        for segment in self._with_negations_in_free_text(segments):
            end = segment.end
            is_after_wildcard = bool(words) and words[-1].word == WILDCARD
            if end.label in self.negations and segment.is_free:
                for word in self._words_of_phrase(self.negations[end.label], segment, audio):
                    sentence.add_word(word, end.label)
            elif end.label in self.negations and is_after_wildcard:
                words[-1] = replace(words[-1], end=self._seconds(end.frame, audio))
            elif end.label in self.negations and negation_start is None:
                negation_start = segment.before.frame
            if end.arc == NONE:
                continue
            output = self.transducer.output_of(end.arc)
            sentence.add_output(output)
            text = self.transducer.words[end.label]
            if not segment.frames:
                if (end.label, ()) in self.variants:  # a word that was skipped
                    time = self._seconds(end.frame, audio)
                    sentence.add_word(Word(word=text, start=time, end=time, confidence=0.0), end.label)
                continue
            if segment.is_word:
                sentence.add_word(self._word(text, segment, audio), end.label)
            elif phrase := phrase_of(text):
                sentence.add_aside(self._words_of_phrase(phrase, segment, audio), end.label, output)
            elif is_after_wildcard and not (sentence.outputs and sentence.outputs[-1][0] == len(words)):
                words[-1] = replace(words[-1], end=self._seconds(end.frame, audio))
            else:
                start = self._seconds(segment.before.frame if negation_start is None else negation_start, audio)
                sentence.add_word(Word(word=WILDCARD, start=start, end=self._seconds(end.frame, audio)), end.label)
            negation_start = None
        return self.interpreter.interpret(sentence)

    def _with_negations_in_free_text(self, segments: Sequence[Segment]) -> list[Segment]:
        """The filler for a negation may cost less than the n-gram's words. Just before free text, it begins that."""
        moved = list(segments)
        next_speech = None  # the place of the next word or wildcard
        for place, segment in reversed(list(enumerate(segments))):
            if segment.frames and (segment.is_word or segment.is_wildcard):
                next_speech = place
            elif segment.end.label in self.negations and next_speech and moved[next_speech].is_free:
                next_speech -= 1
                moved.insert(next_speech, moved.pop(place)._replace(is_free=True))
        return moved

    def _words_of_phrase(self, phrase: str, segment: Segment, audio: AudioInfo) -> list[Word]:
        """It was searched as one word, so each part gets an equal share of its time."""
        whole = self._word(phrase, segment, audio)
        texts = phrase.split()
        times = np.linspace(whole.start or 0, whole.end or 0, len(texts) + 1).round(4).tolist()
        return [replace(whole, word=text, start=times[at], end=times[at + 1]) for at, text in enumerate(texts)]

    def _word(self, text: str, segment: Segment, audio: AudioInfo) -> Word:
        phones = []
        for before, end in pairwise([segment.before, *segment.phones] if self.with_phones else ()):
            start_time, end_time = self._seconds(before.frame, audio), self._seconds(end.frame, audio)
            phones.append(Phone(phone=self.model.hmms.phones[end.phone], start=start_time, end=end_time))
        return Word(
            word=text,
            start=self._seconds(segment.before.frame, audio),
            end=self._seconds(segment.end.frame, audio),
            confidence=self.model.calibration.of_word(segment, self.is_dictation or segment.is_free),
            phones=tuple(phones),
        )

    def _seconds(self, frame: int, audio: AudioInfo) -> Seconds:
        return round(audio.start + min(frame * self._frame_seconds, audio.duration), 4)

    def _competitor_taken(self, segments: Sequence[Segment]) -> str | None:
        """A reason to refuse, if the path took one of the ways out of the task that it was offered."""
        tokens = []
        for segment in self._with_negations_in_free_text(segments):
            label = segment.end.label
            said = self._variant(segment) if label in self._labels_with_variants else None
            if said == "":
                return f"the word '{self.transducer.words[label]}' was not heard"
            if said and segment.is_word:
                return f"'{said}' was heard where the task has '{self.transducer.words[label]}'"
            if segment.is_free:
                tokens.append(Token(is_fixed=True))
            elif segment.frames and (segment.is_word or segment.is_wildcard or label in self.negations):
                tokens.append(Token(segment.is_word, said or self.negations.get(label)))
        return lost_negation(tokens)

    def _variant(self, segment: Segment) -> str | None:
        """A path from the lattice has no phones, so there only a skip shows."""
        names = self.model.hmms.phones
        phones = tuple([names[end.phone % len(names)] for end in segment.phones if end.phone != NONE])
        return self.variants.get((segment.end.label, phones)) if phones or not segment.frames else None

    @cached_property
    def _frame_seconds(self) -> float:
        return self.model.frame_seconds

    @cached_property
    def _labels_with_variants(self) -> set[int]:
        return {label for label, _ in self.variants}


def arcs_of(segments: Sequence[Segment]) -> list[int]:
    return [segment.end.arc for segment in segments if segment.end.arc != NONE]
