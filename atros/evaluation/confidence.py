"""How well word confidences tell right words from wrong ones."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from atros.base.errors import AtrosError
from atros.base.storage import replacing
from atros.evaluation.error_rates import Figures, Trial, word_pairs
from atros.language.tokens import words_of

_BINS = 10


class JudgedWord(NamedTuple):
    confidence: float
    is_right: bool


def judged_words(trials: Sequence[Trial]) -> list[JudgedWord]:
    """The words found in the trials that have a text. Substitutions and insertions are wrong."""
    judged = []
    for place, (expected, _) in word_pairs(trials).items():
        found = [(text, word.confidence) for word in trials[place].result.words for text in words_of(word.word)]
        edits = Levenshtein.editops(expected, [text for text, _ in found])
        wrong = {edit.dest_pos for edit in edits if edit.tag != "delete"}
        judged += [JudgedWord(confidence, index not in wrong) for index, (_, confidence) in enumerate(found)]
    return judged


def equal_error_rate(trials: Sequence[Trial]) -> Figures:
    """The EER: the error rate at the threshold where false rejections and false acceptances are equally likely."""
    words = sorted(judged_words(trials))
    totals = Counter(word.is_right for word in words)
    if len(totals) < 2:
        return {}
    rejected = 0.0  # the share of right words below the threshold
    accepted = 1.0  # the share of wrong words above it
    for _, tied in groupby(words, key=lambda word: word.confidence):
        counts = Counter(word.is_right for word in tied)
        rise = counts[True] / totals[True]
        fall = counts[False] / totals[False]
        if rejected + rise >= accepted - fall:  # the two cross within this step
            break
        rejected += rise
        accepted -= fall
    return {"confidence_eer": rejected + rise * (accepted - rejected) / (rise + fall)}


def plot_reliability(words: Sequence[JudgedWord], path: Path) -> None:
    """A reliability diagram shows whether a word of confidence 0.8 is right eight times in ten."""
    from matplotlib.figure import Figure

    if not words:
        raise AtrosError("no word was heard where there is a 'text', so there is nothing to plot; give both", path)
    bins: dict[int, list[JudgedWord]] = {}
    for word in sorted(words):
        bins.setdefault(min(int(word.confidence * _BINS), _BINS - 1), []).append(word)
    confidence = [fmean(word.confidence for word in alike) for alike in bins.values()]
    right = [fmean(word.is_right for word in alike) for alike in bins.values()]

    figure = Figure(figsize=(5, 6), layout="constrained")
    curve, counts = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    curve.plot((0, 1), (0, 1), "--", color="grey", label="ideal")
    curve.plot(confidence, right, "o-", clip_on=False, label="measured")
    curve.set(xlim=(0, 1), ylim=(0, 1), ylabel="share of words that are right", title=f"{len(words):,} words")
    curve.legend()
    counts.bar([(index + 0.5) / _BINS for index in bins], [len(alike) for alike in bins.values()], 0.9 / _BINS)
    counts.set(xlabel="word confidence", ylabel="words")
    with replacing(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=150)
