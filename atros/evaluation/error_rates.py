"""Error rates of words and of translations. Each metric scores only the trials that have the labels it needs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from rapidfuzz.distance import Levenshtein

from atros.formats.corpora.corpus import Utterance
from atros.language.tokens import split_target, words_of
from atros.lexicon.spoken import readings
from atros.result import Result

Figures: TypeAlias = dict[str, float]  # counts are integers, and rates are fractions of one, but BLEU is out of 100


class Trial(NamedTuple):
    utterance: Utterance
    result: Result

    def read_aloud(self, language: str) -> "Trial":
        """Spells out the digits of both texts, so that "one" for "1" is no error. A tagged text is left alone."""

        def said(text: str) -> str:
            return re.sub(r"\S*\d\S*", lambda token: " ".join(next(iter(readings(token[0], language)), ())), text)

        def aloud(result: Result) -> Result:
            words = tuple(replace(word, word=said(word.word)) for word in result.words)
            others = tuple(map(aloud, result.alternatives))
            return replace(result, text=said(result.text), words=words, alternatives=others)

        if self.utterance.text is None or self.utterance.tags:
            return self
        return Trial(replace(self.utterance, text=said(self.utterance.text)), aloud(self.result))


def word_pairs(trials: Sequence[Trial]) -> dict[int, tuple[list[str], list[str]]]:
    """The words expected and the words found, by the index of each trial that has a text."""
    return {
        place: (words_of(utterance.text), words_of(result.text))
        for place, (utterance, result) in enumerate(trials)
        if utterance.text is not None
    }


def translation_pairs(trials: Sequence[Trial]) -> dict[int, tuple[list[str], list[str]]]:
    """The tokens expected and the tokens found, by the index of each trial that has a translation."""
    return {
        place: (split_target(utterance.translation), split_target(result.translation or ""))
        for place, (utterance, result) in enumerate(trials)
        if utterance.translation is not None
    }


def word_error_rate(trials: Sequence[Trial]) -> Figures:
    """The WER is pooled over all words, so a long sentence counts for more. It needs at least one expected word."""
    pairs = word_pairs(trials).values()
    edits = Counter(edit.tag for pair in pairs for edit in Levenshtein.editops(*pair))
    words = sum(len(expected) for expected, _ in pairs)
    rate = {"wer": edits.total() / words} if words else {}
    kinds = {"substitutions": edits["replace"], "insertions": edits["insert"], "deletions": edits["delete"]}
    return {**rate, "words": words, **kinds} if pairs else {}


def oracle_error_rate(trials: Sequence[Trial]) -> Figures:
    """The word error rate if the best of each utterance's alternatives were chosen."""
    errors = words = 0
    for place, (expected, _) in word_pairs(trials).items():
        result = trials[place].result
        errors += min(Levenshtein.distance(expected, words_of(one.text)) for one in (result, *result.alternatives))
        words += len(expected)
    return {"oracle_wer": errors / words} if words and any(result.alternatives for _, result in trials) else {}


def sentence_accuracy(trials: Sequence[Trial]) -> Figures:
    right = [expected == found for expected, found in word_pairs(trials).values()]
    return {"sentence_accuracy": sum(right) / len(right)} if right else {}


def translation_error_rate(trials: Sequence[Trial]) -> Figures:
    """As the word error rate, but case and punctuation count, and a rejection loses every token."""
    pairs = translation_pairs(trials).values()
    tokens = sum(len(expected) for expected, _ in pairs)
    return {"translation_wer": sum(Levenshtein.distance(*pair) for pair in pairs) / tokens} if tokens else {}


def bleu(trials: Sequence[Trial]) -> Figures:
    """BLEU needs the extra `eval`, and is left out without it."""
    if not (pairs := translation_pairs(trials).values()):
        return {}
    try:
        from sacrebleu.metrics.bleu import BLEU
    except ImportError:
        return {}
    references = [" ".join(expected) for expected, _ in pairs]
    hypotheses = [" ".join(found) for _, found in pairs]
    return {"bleu": BLEU(tokenize="none", force=True).corpus_score(hypotheses, [references]).score}
