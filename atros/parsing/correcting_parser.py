"""Error-correcting parsing: text with typos, or a recogniser's hypotheses, read as the task's nearest sentence."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from atros.base.lazy import cached_property
from atros.language.tokens import words_of
from atros.language.transducer import Transducer
from atros.parsing.nearest_paths import NearestPaths, Path
from atros.parsing.results import rejected
from atros.parsing.safeguards import Safeguards
from atros.parsing.sounds import plain_letters
from atros.parsing.token_lattice import TokenReader
from atros.result import Result

_AMBIGUOUS = "these words are as near to a sentence with another meaning"
_TOO_FAR = "the words differ too much from the task's"
_UNSURE = "other words are about as likely"

_RIVALS, _WIDE_MARGIN = 12, 3  # the most paths to try for another meaning; the edits beyond which it does not matter
_EDITS_FOR_A_LETTER, _LETTERS_WITHOUT_EDITS = 0.45, 3.0  # the distance at which the confidence is a half
_EXCESS_IN_SURE_TEXT, _EXCESS_FOR_A_NAT, _NATS_IN_SURE_TEXT = 0.8, 0.8, 3.0  # likewise for `Safeguards.excess`
_STEEPNESS = 4
_LIKELIEST_CORRECTION = 0.99


class Hypothesis(NamedTuple):
    text: str
    log_probability: float = 0.0


class CorrectingParser:
    def __init__(
        self,
        exact: Callable[[str], Result],
        grammar: Callable[[], Transducer],
        has_meanings: bool,
        language: str,
        ignored: Sequence[str],
        sensitivity: float,
    ) -> None:
        """`exact` parses the sentences of `grammar`, which is called only when it is first needed."""
        self._exact, self._new_grammar, self._has_meanings = exact, grammar, has_meanings
        self._language, self._ignored = language, ignored
        self._threshold = 1 - sensitivity

    def parse(self, text: str) -> Result:
        return self.parse_hypotheses([Hypothesis(text)])

    def parse_hypotheses(self, hypotheses: Sequence[Hypothesis]) -> Result:
        """They come best first, and each votes for its meaning. The others can weaken the best, and not overrule it."""
        best = hypotheses[0]
        result = self._corrected(best)
        if not result.accepted:
            return result
        odds: dict[str, float] = defaultdict(float)
        spellings: dict[str, Hypothesis] = {}
        for hypothesis in hypotheses:
            words = " ".join(words_of(hypothesis.text))
            odds[words] += math.exp(min(hypothesis.log_probability - best.log_probability, 0))
            spellings.setdefault(words, hypothesis)
        others = {words: self._corrected(other) for words, other in spellings.items() if other is not best}
        against = sum(odds[words] for words, other in others.items() if self._meaning(other) != self._meaning(result))
        share = 1 - against / sum(odds.values())
        return self._judged(result, share, _UNSURE) if against else result

    def _corrected(self, hypothesis: Hypothesis) -> Result:
        as_it_is = self._exact(hypothesis.text)
        if as_it_is.complete or self._grammar.is_open_ended:  # a learnt task has its own way with unknown words
            return as_it_is
        paths = self._nearest.paths(hypothesis.text)
        path = next(paths, None)
        if not (path and (result := self._exact(path.text)).accepted):
            return as_it_is
        nearness = self._nearness(path, -hypothesis.log_probability)
        if nearness < min(self._threshold, 0.5):
            return replace(as_it_is, confidence=round(nearness, 4))
        values = {plain_letters(word) for entity in result.entities for word in entity.text.split()}
        for change in path.changes:
            if objection := self._safeguards.objection(change, values, hypothesis.text.split()):
                return replace(as_it_is, reason=objection)
        clearness = 1 / (1 + math.exp(_STEEPNESS * (0.5 - self._margin(path, result, paths))))
        result = self._judged(result, nearness * clearness, _AMBIGUOUS if clearness < nearness else _TOO_FAR)
        return result if result.accepted else replace(as_it_is, reason=result.reason, confidence=result.confidence)

    def _nearness(self, path: Path, doubt: float) -> float:
        """`doubt` is how improbable the recogniser found its own text, in nats."""
        edits = _EDITS_FOR_A_LETTER * max(path.letters - _LETTERS_WITHOUT_EDITS, 1)
        excess = _EXCESS_IN_SURE_TEXT + _EXCESS_FOR_A_NAT * max(doubt - _NATS_IN_SURE_TEXT, 0)
        ratios = path.distance / edits, sum(map(self._safeguards.excess, path.changes)) / excess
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
        return self._new_grammar()

    @cached_property
    def _reader(self) -> TokenReader:
        return TokenReader(self._grammar, self._language, self._ignored, is_learnt=False, translates=False)

    @cached_property
    def _nearest(self) -> NearestPaths:
        return NearestPaths(self._grammar, self._reader, self._language)

    @cached_property
    def _safeguards(self) -> Safeguards:
        return Safeguards(self._nearest, {*map(plain_letters, self._reader.labels)}, self._language)
