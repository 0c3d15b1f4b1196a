"""Error-correcting parsing: text with typos, or a recogniser's hypotheses, read as the task's nearest sentence."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from atros.base.lazy import cached_property
from atros.language.meaning import NEXT, has_meanings
from atros.language.tokens import words_of
from atros.language.transducer import Transducer
from atros.lexicon.number_words import base_language
from atros.parsing.nearest_paths import NearestPaths, Path
from atros.parsing.results import rejected
from atros.parsing.safeguards import Safeguards
from atros.parsing.sounds import plain_letters
from atros.parsing.token_lattice import TokenReader
from atros.result import Result
from atros.search.settings import Settings

_AMBIGUOUS = "these words are as near to a sentence with another meaning"
_TOO_FAR = "the words differ too much from the task's"
_UNLIKE_TRAINING = "the words are too unlike those that the task learnt from"
_UNSURE = "other words are about as likely"

_RIVALS, _WIDE_MARGIN = 12, 3  # the most paths to try for another meaning; the edits beyond which it does not matter
_EDITS_FOR_A_LETTER, _LETTERS_WITHOUT_EDITS = 0.45, 3.0  # the distance at which the confidence is a half
_EXCESS = 0.8  # likewise for `Safeguards.excess`
_STEEPNESS = 4
_LIKELIEST_CORRECTION = 0.99
_MEANINGS_CHECKED, _MOST_EDITS_FOR_A_LETTER = 3, 0.75  # each costs a pass of the recogniser's decoder
# The nats that a path may score below the text, for each nat of the text's own cost, by the letters that they share.
_SHARED_LETTERS, _DISCOUNTS = (4, 18, 40), (0.3, 1.2, 2.6)
_DISCOUNT_FOR_A_VALUE = 0.8
_LEAST_COST, _MOST_DISCOUNTED = 1.5, 25.0  # nats; the first is added to the cost, since a sure text can be wrong too
_EDITS_IN_A_VARIANT = 0.25  # for each letter
_NEVER = np.float32(-1e9)

Scorer = Callable[[str], float]  # the log probability that the audio says this text


class Hypothesis(NamedTuple):
    text: str
    log_probability: float = 0.0


class CorrectingParser:
    def __init__(
        self,
        exact: Callable[[str], Result],
        transducer: Transducer,
        lenient: Callable[[Settings], Transducer],
        language: str,
        ignored: Sequence[str],
        settings: Settings,
    ) -> None:
        """`exact` parses without correction. `lenient` is called only when it is first needed."""
        self._uncorrected, self._lenient, self._settings = exact, lenient, settings
        self._language, self._ignored = base_language(language), ignored
        self._is_learnt, self._has_meanings = transducer.is_open_ended, has_meanings(transducer)
        self._threshold = 1 - settings.sensitivity

    def parse(self, text: str) -> Result:
        as_it_is = self._exact(text)
        if not self._needs_correction(as_it_is) or self._reader.possible_signs(text.split()):
            return as_it_is
        paths = self._nearest.paths(text)
        path = next(paths, None)
        if not (path and (result := self._exact(path.text)).accepted):
            return as_it_is
        nearness = self._nearness(path)
        if nearness < min(self._threshold, 0.5):
            return as_it_is
        if objection := self._safeguards.objection(path, result, text):
            return replace(as_it_is, reason=objection)
        clearness = 1 / (1 + math.exp(_STEEPNESS * (0.5 - self._margin(path, result, paths))))
        result = self._judged(result, nearness * clearness, _AMBIGUOUS if clearness < nearness else _TOO_FAR)
        return result if result.accepted else replace(as_it_is, reason=result.reason)

    def parse_hypotheses(self, hypotheses: Sequence[Hypothesis], score: Scorer | None = None) -> Result:
        """They come best first. With `score`, a text that its letters do not settle is checked against the audio."""
        text = hypotheses[0].text
        result = self.parse(text)
        if result.accepted:
            result = self._judged(result, self._support(result, hypotheses), _UNSURE)
        if score and not result.accepted and self._needs_correction(self._exact(text)):
            return self._checked(text, score) or result
        return result

    def _exact(self, text: str) -> Result:
        """A learnt task accepts typed text whatever its confidence."""
        result = self._uncorrected(text)
        return self._judged(result, 1, _UNLIKE_TRAINING) if self._is_learnt and result.accepted else result

    def _needs_correction(self, as_it_is: Result) -> bool:
        """A learnt task has a path for its words in any order, so there a refusal is the sign of a mishearing."""
        return not (as_it_is.accepted if self._is_learnt else as_it_is.complete)

    def _support(self, result: Result, hypotheses: Sequence[Hypothesis]) -> float:
        """The share of the hypotheses' probability that agrees with the meaning of the best."""
        best = hypotheses[0]
        agreeing = against = 0.0
        for hypothesis in hypotheses:
            odds = math.exp(min(hypothesis.log_probability - best.log_probability, 0))
            other = result if words_of(hypothesis.text) == words_of(best.text) else self.parse(hypothesis.text)
            if self._meaning(other) == self._meaning(result):
                agreeing += odds
            elif other.complete or not self._is_a_variant(hypothesis.text, result):
                against += odds
        return agreeing / (agreeing + against)

    def _is_a_variant(self, text: str, result: Result) -> bool:
        """Whether it may be a garbled form of the result's sentence, and so speaks neither for it nor against it."""
        path = next(self._nearest.paths(text), None)
        return bool(
            path
            and path.distance <= _EDITS_IN_A_VARIANT * path.letters
            and self._meaning(self._exact(path.text)) == self._meaning(result)
            and not self._safeguards.objection(path, result, text, is_checked=True)
        )

    def _checked(self, text: str, score: Scorer) -> Result | None:
        """The nearest few meanings compete by their scores, with each other and with the text itself.

        The text stands for whatever the task lacks. The less likely the recogniser finds it, the less it counts.
        """
        candidates: list[tuple[Path, Result]] = []
        for path in islice(self._nearest.paths(text), _RIVALS):
            if path.distance > _MOST_EDITS_FOR_A_LETTER * path.letters or len(candidates) == _MEANINGS_CHECKED:
                break
            result = self._exact(path.text)
            if all(self._meaning(result) != self._meaning(other) for _, other in candidates):
                candidates.append((path, result))
        if not candidates:
            return None
        as_heard = score(text)
        scores = [score(path.wording) for path, _ in candidates]
        path, result = candidates[scores.index(max(scores))]
        if not result.accepted or self._safeguards.objection(path, result, text, is_checked=True):
            return None
        discount = float(np.interp(path.letters - path.distance, _SHARED_LETTERS, _DISCOUNTS))
        if self._safeguards.objection(path, result, text):  # the rest of a sentence tells nothing of a slot's value
            discount = min(discount, _DISCOUNT_FOR_A_VALUE)
        scores.append(as_heard - min(discount * (_LEAST_COST - as_heard), _MOST_DISCOUNTED))
        share = math.exp(max(scores[:-1]) - np.logaddexp.reduce(scores))
        result = self._judged(result, _LIKELIEST_CORRECTION * share, _UNSURE)
        return result if result.accepted else None

    def _nearness(self, path: Path) -> float:
        edits = _EDITS_FOR_A_LETTER * max(path.letters - _LETTERS_WITHOUT_EDITS, 1)
        ratios = path.distance / edits, sum(map(self._safeguards.excess, path.changes)) / _EXCESS
        return _LIKELIEST_CORRECTION / (1 + sum(ratio**_STEEPNESS for ratio in ratios))

    def _margin(self, best: Path, result: Result, others: Iterator[Path]) -> int:
        """The further edits that another meaning needs, or at least needs if the search for one is given up."""
        for tried, path in enumerate(islice(others, _RIVALS), 1):
            margin = path.distance - best.distance
            if margin >= _WIDE_MARGIN:
                break
            if tried == _RIVALS or self._meaning(self._exact(path.text)) != self._meaning(result):
                return margin
        return _WIDE_MARGIN

    def _meaning(self, result: Result) -> object:
        words = None if self._has_meanings else result.text
        return result.accepted, result.commands, result.labels, result.translation, words

    def _judged(self, result: Result, factor: float, reason: str) -> Result:
        entities = tuple(replace(entity, confidence=round(entity.confidence * factor, 4)) for entity in result.entities)
        result = replace(result, confidence=round(result.confidence * factor, 4), entities=entities)
        return result if result.confidence >= self._threshold else rejected(result, reason)

    @cached_property
    def _grammar(self) -> Transducer:
        """Without what would let a chain of short sentences, or of corrections, imitate any text."""
        grammar = self._lenient(replace(self._settings, corrections=False, tolerance=0.0))
        if self._settings.max_commands > 1 or not grammar.output.size:
            return grammar
        begins_another = np.array([output == NEXT for output in grammar.outputs])[grammar.output]
        return replace(grammar, weight=np.where(begins_another, _NEVER, grammar.weight))

    @cached_property
    def _reader(self) -> TokenReader:
        return TokenReader(
            self._grammar, self._language, self._ignored, is_learnt=False, translates=False, reads_unknown=False
        )

    @cached_property
    def _nearest(self) -> NearestPaths:
        return NearestPaths(self._grammar, self._reader, self._language, self._ignored)

    @cached_property
    def _safeguards(self) -> Safeguards:
        return Safeguards(self._nearest, {*map(plain_letters, self._reader.labels)}, self._language)
