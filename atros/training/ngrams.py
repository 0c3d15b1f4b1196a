"""Estimates a back-off n-gram from sentences.

A smoothing takes the counts of one order's n-grams and the context of each, and gives their discounted probabilities.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.language.ngram import BEGIN, LOG_ZERO, Grams, NGram
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, EPSILON

Counts = NDArray[np.int64]
Probabilities = NDArray[np.float64]

_PLAIN_DISCOUNTS = np.array([0.0, 0.5, 1.0, 1.5])  # by count, for when the data are too few to estimate any
_RELIABLE_COUNT = 5  # Katz leaves larger counts as they are

_BEGIN_ID, _END_ID = 0, 1
_NOTHING = 1e-12  # less probability than this is rounding error


@dataclass
class _Level:
    """The n-grams of one order. Level zero has only the empty one."""

    context: Counts  # in the level below, this n-gram without its last word
    shorter: Counts  # and without its first
    word: Counts
    count: Counts
    mass: Probabilities  # the count, with each occurrence at the weight of its sentence
    probability: Probabilities = field(init=False)
    backoff: Probabilities = field(init=False)  # of this n-gram as a context
    kept: NDArray[np.bool_] = field(init=False)

    def __post_init__(self) -> None:
        self.backoff = np.ones(len(self.word))
        self.kept = np.ones(len(self.word), bool)

    def gather(self, above: "_Level", values: Probabilities) -> Probabilities:
        """For each of these n-grams, the sum over those that continue it."""
        return _sums(above.context, values, len(self.word))


def estimate(
    sentences: Iterable[Sequence[str]],
    order: int = 3,
    smoothing: str = "kneser-ney",
    prune: float = 0.0,
    *,
    unknown: bool = False,
    vocabulary: Iterable[str] = (),
    weights: Sequence[float] | None = None,
) -> NGram:
    """Tokens are any strings. Those of `vocabulary`, and <unk> if `unknown`, are possible even if never seen.

    An n-gram is pruned if losing it adds less than `prune` nats a token to the model's relative entropy.

    `weights` has a positive number for each sentence. It scales the counts after they are discounted, as in count
    merging. Repeating sentences would spoil the discounts, which depend on how many n-grams occur only once.
    """
    require(order >= 1, "the order must be at least 1")
    require(smoothing in SMOOTHINGS, f"there is no smoothing {smoothing!r}; use one of {', '.join(SMOOTHINGS)}")
    ids = {BEGIN: _BEGIN_ID, END: _END_ID}
    tokens = []
    lengths = []
    for sentence in sentences:
        tokens += [_BEGIN_ID, *[ids.setdefault(word, len(ids)) for word in sentence], _END_ID]
        lengths.append(len(sentence) + 2)
    require(lengths, "there are no sentences to learn from; write one on each line")
    text = np.array(tokens)
    is_plain = (text <= _END_ID).sum() == 2 * len(lengths) and EPSILON not in ids
    require(is_plain, f"{BEGIN}, {END} and {EPSILON} cannot be words; take them out of the sentences")
    words = tuple(dict.fromkeys([*ids, *vocabulary, *([UNKNOWN] if unknown else [])]))

    token_weights = np.ones(len(text)) if weights is None else np.repeat(weights, lengths)
    levels = _count(text, np.array(lengths), token_weights, len(words), order)
    _smooth(levels, smoothing)
    if prune > 0:
        _prune(levels, prune)
    return NGram(words, _list(levels))


def _count(text: Counts, lengths: Counts, weights: Probabilities, size: int, order: int) -> list[_Level]:
    zeros = np.zeros(size, np.int64)
    count, mass = np.bincount(text, minlength=size), _sums(text, weights, size)
    levels = [
        _Level(zeros[:1], zeros[:1], zeros[:1], count[_END_ID:].sum(keepdims=True), mass[_END_ID:].sum(keepdims=True)),
        _Level(zeros, zeros, np.arange(size), count, mass),
    ]
    depth = np.arange(len(text)) - np.repeat(lengths.cumsum() - lengths, lengths)
    ending_at = text.copy()  # by place, the n-gram of the newest level
    for before in range(1, min(order, lengths.max())):
        places = np.flatnonzero(depth >= before)
        occurrences = ending_at[places - 1] * size + text[places]
        keys, gram, count = np.unique(occurrences, return_inverse=True, return_counts=True)
        shorter = np.empty_like(keys)
        shorter[gram] = ending_at[places]
        ending_at[places] = gram
        levels.append(_Level(keys // size, shorter, keys % size, count, _sums(gram, weights[places], len(keys))))
    return levels


def _smooth(levels: list[_Level], smoothing: str) -> None:
    levels[0].probability = np.array([1 / (len(levels[1].word) - 1)])  # any word but <s>
    for order, (below, level) in enumerate(pairwise(levels), 1):
        counts = level.count
        if smoothing == "kneser-ney" and level is not levels[-1]:
            # What counts is how many words come before it, unless it begins a sentence and none can.
            predecessors = np.bincount(levels[order + 1].shorter, minlength=len(counts))
            counts = np.where(predecessors > 0, predecessors, counts)
        is_predicted = level.word != _BEGIN_ID
        counts = counts * is_predicted
        own = SMOOTHINGS[smoothing](counts, level.context) * _emphasis(level, counts)
        lower = below.probability[level.shorter] * is_predicted
        spare = 1 - below.gather(level, own)
        if smoothing == "katz":  # the spare probability goes only to unseen words, or back if there are none
            unseen = 1 - below.gather(level, lower * (own > 0))
            is_full = unseen < _NOTHING
            own /= np.where(is_full, 1 - spare, 1)[level.context]
            below.backoff = np.where(is_full, 1, spare / np.maximum(unseen, _NOTHING))
            level.probability = np.where(own > 0, own, below.backoff[level.context] * lower)
        else:
            below.backoff = spare
            level.probability = own + spare[level.context] * lower


def _emphasis(level: _Level, counts: Counts) -> Probabilities:
    """The mean weight of each n-gram, relative to that of its context."""
    weight = level.mass / np.maximum(level.count, 1)
    return np.asarray(weight * _total(counts, level.context) / _total(counts * weight, level.context))


def _prune(levels: list[_Level], threshold: float) -> None:
    """Stolcke's criterion. A context weighs what it did in the text, of which Kneser-Ney's low orders say little."""
    needed = np.zeros(0, np.int64)
    for level, below in pairwise(levels[:0:-1]):
        own = level.probability
        lower = below.probability[level.shorter]
        context = level.context
        unseen = np.maximum(1 - below.gather(level, lower), _NOTHING)
        spare = below.backoff * unseen
        without = (spare[context] + own) / (unseen[context] + lower)  # the back-off weight if this one alone went
        loss = own * np.log(own / (without * lower)) + spare[context] * np.log(below.backoff[context] / without)
        level.kept = loss * below.mass[context] / levels[0].mass >= threshold
        level.kept[needed] = True
        needed = np.append(context[level.kept], level.shorter[level.kept])  # other programs expect both
        lost = ~level.kept
        below.backoff = (spare + below.gather(level, own * lost)) / (unseen + below.gather(level, lower * lost))
        below.backoff[below.gather(level, own * level.kept) == 0] = 1


def _list(levels: list[_Level]) -> tuple[Grams, ...]:
    orders = []
    words = np.zeros((1, 0), np.int32)
    for level in levels[1:]:
        words = np.column_stack([words[level.context], level.word.astype(np.int32)])
        kept = level.kept
        if kept.any():
            orders.append(Grams(words[kept], _log(level.probability[kept]), _log(level.backoff[kept])))
    return tuple(orders)


def _log(values: Probabilities) -> NDArray[np.float32]:
    return np.log(np.maximum(values, np.exp(LOG_ZERO))).astype(np.float32)


def kneser_ney(counts: Counts, context: Counts) -> Probabilities:
    """Chen and Goodman's three discounts: for counts of one, of two, and of more."""
    having = _counts_of_counts(counts, 4)
    count = np.arange(1, 4)
    discounts = _PLAIN_DISCOUNTS
    if having[1:].all():
        found = count - (count + 1) * having[1] / (having[1] + 2 * having[2]) * having[2:] / having[1:-1]
        if (found > 0).all():
            discounts = np.append(0.0, found)
    return np.asarray((counts - discounts[np.minimum(counts, 3)]) / _total(counts, context))


def witten_bell(counts: Counts, context: Counts) -> Probabilities:
    """A new word is as likely as new words have been so far."""
    return counts / _total(counts + (counts > 0), context)


def katz(counts: Counts, context: Counts) -> Probabilities:
    """Good-Turing discounts of the small counts."""
    kept = counts * _good_turing(counts)[np.minimum(counts, _RELIABLE_COUNT + 1)]
    # A context of large counts alone would leave nothing for other words, so it is given one more observation.
    undiscounted = _total(counts - kept, context) == 0
    return np.asarray(kept / (_total(counts, context) + undiscounted))


def _good_turing(counts: Counts) -> Probabilities:
    """The part that each count keeps. The limit of discounting falls until the estimates make sense."""
    having = _counts_of_counts(counts, _RELIABLE_COUNT + 1)
    ratios = np.ones(_RELIABLE_COUNT + 2)
    for limit in range(_RELIABLE_COUNT, 1, -1):
        if not having[1 : limit + 2].all():
            continue
        beyond = (limit + 1) * having[limit + 1] / having[1]
        if beyond < 1:
            count = np.arange(1, limit + 1)
            found = ((count + 1) * having[count + 1] / (count * having[count]) - beyond) / (1 - beyond)
            if ((found > 0) & (found < 1)).all():
                ratios[count] = found
                return ratios
    ratios[1:-1] -= _PLAIN_DISCOUNTS[1] / np.arange(1, _RELIABLE_COUNT + 1)
    return ratios


def _counts_of_counts(counts: Counts, largest: int) -> Counts:
    return np.bincount(counts[counts <= largest], minlength=largest + 1)


def _sums(groups: Counts, values: Probabilities, size: int) -> Probabilities:
    return np.asarray(np.bincount(groups, values, size), float)


def _total(values: Counts | Probabilities, context: Counts) -> Probabilities:
    return np.asarray(np.bincount(context, values)[context], float)


SMOOTHINGS: dict[str, Callable[[Counts, Counts], Probabilities]] = {
    "kneser-ney": kneser_ney,
    "katz": katz,
    "witten-bell": witten_bell,
}
