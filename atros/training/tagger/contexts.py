"""The n-gram over words that the tagger is built on. Its states and arcs are also the tagger's features."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from atros.base.native import Ints
from atros.language.ngram import BEGIN, LOG_ZERO, Grams, NGram
from atros.language.tokens import UNKNOWN, unknown_words
from atros.language.transducer import END, END_LABEL, NONE

_Gram = tuple[str, ...]

_LEAST_COUNT = 3  # of an n-gram that is kept, and of the rare words that a label for unknown ones stands for
_DISCOUNT = 0.75
_SHAPES = len(unknown_words("longest"))


class Contexts:
    """Features are numbered: the states, then the arcs, and last one that pads rows and weighs nothing."""

    def __init__(self, sentences: Sequence[Sequence[str]], order: int) -> None:
        self.counts = Counter(word for sentence in sentences for word in sentence)
        shapes = Counter(shape for word, count in self.counts.items() if count == 1 for shape in unknown_words(word))
        self._shapes = {UNKNOWN} | {shape for shape, count in shapes.items() if count >= _LEAST_COUNT}
        self.stand_in = {word: self._shapes_of(word)[0] for word in self.counts}
        self.ngram = ngram = _estimate(self._count(sentences, order), order).to_transducer()
        self.source = np.repeat(np.arange(ngram.state_count), np.diff(ngram.first_arc))
        self._arcs = {key: arc for arc, key in enumerate(zip(self.source.tolist(), ngram.label.tolist(), strict=True))}
        self._backoff = ngram.backoff.tolist()
        self._target = ngram.target.tolist()

        self.padding = ngram.state_count + len(self._arcs)
        self.state_features = self._rows([list(self._chain(state)) for state in range(ngram.state_count)], order)
        self.arc_features = self._rows([self._features(*key) for key in self._arcs], order + _SHAPES)

    def follow(self, words: Sequence[str]) -> list[tuple[int, int]]:
        """The state before each word and before the end, with the arc that is taken from it."""
        path = []
        state = self.ngram.start
        for label in [*(self.ngram.labels[word] for word in words), END_LABEL]:
            path.append((state, next(self._arcs[at, label] for at in self._chain(state) if (at, label) in self._arcs)))
            state = self._target[path[-1][1]]
        return path

    def _count(self, sentences: Sequence[Sequence[str]], order: int) -> Counter[_Gram]:
        """Words seen once also count for the unknown words that look like them."""
        counts = Counter[_Gram]((shape,) for shape in sorted(self._shapes))
        for sentence in sentences:
            known = BEGIN, *sentence, END
            masked = tuple(self.stand_in[word] if self.counts[word] == 1 else word for word in known)
            for last in range(2, len(known) + 1):
                for first in range(max(last - order, 0), last):
                    counts.update({known[first:last], masked[first:last]})
        return counts

    def _chain(self, state: int) -> Iterator[int]:
        while state != NONE:
            yield state
            state = self._backoff[state]

    def _shapes_of(self, word: str) -> list[str]:
        if word in self._shapes:  # itself, and those that tell less
            parts = word[:-1].split(":")
            shapes = [word, ":".join([*parts[:2], parts[-1][-1]]) + ">", ":".join(parts[:2]) + ">", UNKNOWN]
        else:
            shapes = [] if word == END else unknown_words(word)
        return [shape for shape in dict.fromkeys(shapes) if shape in self._shapes]

    def _features(self, state: int, label: int) -> list[int]:
        """An arc, those that it shadows, and the unigrams of its word's shapes."""
        keys = [(at, label) for at in self._chain(state)]
        keys += [(keys[-1][0], self.ngram.labels[shape]) for shape in self._shapes_of(self.ngram.words[label])]
        return [self.ngram.state_count + self._arcs[key] for key in dict.fromkeys(keys) if key in self._arcs]

    def _rows(self, rows: list[list[int]], width: int) -> Ints:
        return np.array([row + [self.padding] * (width - len(row)) for row in rows], np.int32)


def _estimate(counts: Counter[_Gram], order: int) -> NGram:
    """Absolute discounting, interpolated. A rare n-gram gives all its count to the lower order, and gets no arc."""
    totals = Counter[_Gram]()
    kept = dict[_Gram, float]()
    spent: dict[_Gram, float] = {}
    for gram, count in counts.items():
        totals[gram[:-1]] += count
    for gram in _in_order(gram for gram, count in counts.items() if len(gram) == 1 or count >= _LEAST_COUNT):
        kept[gram] = counts[gram] - (_DISCOUNT if len(gram) > 1 else 0)
        spent[gram[:-1]] = spent.get(gram[:-1], 0) + kept[gram]
    left = {context: 1 - count / totals[context] for context, count in spent.items()}
    probability: dict[_Gram, float] = {}
    for gram, share in kept.items():
        probability[gram] = share / totals[gram[:-1]] + left[gram[:-1]] * probability.get(gram[1:], 0)
    logs = {(BEGIN,): LOG_ZERO} | {gram: math.log(each) for gram, each in probability.items()}
    numbers = {gram[0]: number for number, gram in enumerate(logs) if len(gram) == 1}
    orders = []
    for length in range(1, order + 1):
        if grams := [gram for gram in logs if len(gram) == length]:
            words = np.array([[numbers[word] for word in gram] for gram in grams], np.int32)
            weights = np.array([[logs[gram], math.log(left.get(gram, 1))] for gram in grams], np.float32)
            orders.append(Grams(words, *weights.T))
    return NGram(tuple(numbers), tuple(orders))


def _in_order(grams: Iterable[_Gram]) -> Iterator[_Gram]:
    """Shortest first. They are sorted one first word at a time, since Ctrl-C cannot interrupt a sort."""
    groups = defaultdict[tuple[int, str], list[_Gram]](list)
    for gram in grams:
        groups[len(gram), gram[0]].append(gram)
    for key in sorted(groups):
        yield from sorted(groups[key])
