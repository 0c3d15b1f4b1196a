"""Objections to a place where a path ends one slot or command and begins the next."""

from itertools import pairwise

from atros.language.meaning import NEXT, Meaning, Span
from atros.language.negation import negations
from atros.lexicon.number_words import number_words
from atros.phrasing.phrases import phrasebook_of
from atros.phrasing.sentence import Sentence


class Boundaries:
    def __init__(self, language: str) -> None:
        self._negations = negations(language, set())
        self._scope_openers = self._negations | {*phrasebook_of(language).conditionals}
        self._is_english = language.startswith("en")  # elsewhere, tens and units make one word or have one between

    def objection(self, sentence: Sentence, meaning: Meaning) -> str | None:
        words = [word.word.lower() for word in sentence.words]
        for first, second in pairwise(meaning.spans):
            if self._splits_a_number(words, first, second) and first.last not in sentence.breaks:
                return f"'{words[first.last - 1]} {words[first.last]}' may be one number"
        for place in (place for place, output in sentence.outputs if NEXT in output):
            if place and words[place - 1] in self._negations and place not in sentence.breaks:
                return f"'{words[place - 1]}' may negate the command after it"
            for span in meaning.spans:
                if span.is_free and span.last == place and self._scope_openers & {*words[span.first : place]}:
                    return f"the command after '{span.slot}' may be part of it"
        return None

    def _splits_a_number(self, words: list[str], first: Span, second: Span) -> bool:
        if not (self._is_english and first.first < first.last == second.first < second.last):
            return False
        pair = words[first.last - 1], words[first.last]
        return pair[0].endswith("ty") and any(
            pair in number_words(tens + unit, "en", purpose)
            for tens in range(20, 100, 10)
            for unit in range(1, 10)
            for purpose in ("CARDINAL", "ORDINAL")
        )
