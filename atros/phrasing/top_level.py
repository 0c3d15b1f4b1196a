"""The part of a grammar that lies outside its calls, with what each arc does."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from atros.base.lazy import cached_property
from atros.language.meaning import OPEN
from atros.language.transducer import ANY_PHONE, END_LABEL, EPSILON_LABEL, NONE, SYMBOL_SEPARATOR, Transducer
from atros.language.values import CLOSE
from atros.lexicon.lexicon import gather, spelling

Mask = NDArray[np.bool_]  # by state, or by arc


class TopLevel:
    """Its states are numbered afresh. A slot is called open if it takes any words, as a wildcard or free text does."""

    def __init__(self, transducer: Transducer) -> None:
        self._transducer = transducer
        is_reached, _ = transducer.reached(np.array([transducer.start]), into_calls=False)
        number = is_reached.cumsum() - 1
        first_arc, arcs = gather(transducer.first_arc, np.flatnonzero(is_reached))
        self.size = len(first_arc) - 1
        self.start = int(number[transducer.start])
        self.source = np.arange(self.size).repeat(np.diff(first_arc))
        self.label = transducer.label[arcs]
        self.ends = self.label == END_LABEL
        self.is_silent = self.label == EPSILON_LABEL
        self.target = np.where(self.ends, self.source, number[transducer.target[arcs]])
        self.weight = transducer.weight[arcs]
        self.output = transducer.output[arcs] if transducer.output.size else np.zeros_like(arcs)

    @cached_property
    def is_open(self) -> Mask:
        """The arcs that are a wildcard, or call one."""
        transducer = self._transducer
        if ANY_PHONE not in transducer.words:
            return np.zeros(len(self.label), bool)
        wildcard = transducer.words.index(ANY_PHONE)
        labels = [wildcard]
        for call in set(self.label[transducer.callee[self.label] != NONE].tolist()):
            _, inner_arcs = transducer.reached(transducer.callee[[call]])
            if wildcard in transducer.label[inner_arcs]:
                labels.append(call)
        return np.isin(self.label, labels)

    @cached_property
    def nesting(self) -> np.ndarray:
        """By arc, the slots that it opens less those that it closes."""
        outputs, places = np.unique(self.output, return_inverse=True)
        changes = []
        for output in outputs.tolist():
            kinds = [symbol[:1] for symbol in self._transducer.outputs[output].split(SYMBOL_SEPARATOR)]
            changes.append(kinds.count(OPEN) - kinds.count(CLOSE))
        return np.array(changes, int)[places]

    @cached_property
    def is_outside_slots(self) -> Mask:
        depth = np.full(self.size, NONE)
        depth[self.start] = 0
        while (arcs := (depth[self.source] != NONE) & (depth[self.target] == NONE)).any():
            depth[self.target[arcs]] = np.maximum(depth[self.source[arcs]] + self.nesting[arcs], 0)
        return np.asarray(depth == 0)

    def targets(self, arcs: Mask) -> Mask:
        return np.bincount(self.target[arcs], minlength=self.size) > 0

    def saying(self, words: tuple[str, ...]) -> Mask:
        labels = self._transducer.word_labels
        return np.isin(self.label, [label for word in words for label in labels.get(word, ())])

    def leading_to(self, arcs: Mask, through: Mask) -> Mask:
        """The states from which one of the `arcs` can be reached by the others alone."""
        states = np.zeros(self.size, bool)
        while arcs.any():
            states[self.source[arcs]] = True
            arcs = through & states[self.target] & ~states[self.source]
        return states

    def occurrences(self, phrases: tuple[str, ...]) -> Iterator[tuple[int, int, float]]:
        """The first state, last state and weight of each way to say one of the phrases outside slots."""
        for phrase in phrases:
            first, *rest = phrase.split()
            ways = self._arcs_of_words.get(first, [])
            for word in rest:
                arcs = self._arcs_of_words.get(word, [])
                ways = [(a, d, so_far + weight) for a, b, so_far in ways for c, d, weight in arcs if b == c]
            yield from ways

    @cached_property
    def _arcs_of_words(self) -> dict[str, list[tuple[int, int, float]]]:
        arcs: dict[str, list[tuple[int, int, float]]] = {}
        usable = self.is_outside_slots[self.source] & (self.output == 0)
        columns = (column[usable].tolist() for column in (self.label, self.source, self.target, self.weight))
        for label, source, target, weight in zip(*columns, strict=True):
            arcs.setdefault(spelling(self._transducer.words[label]), []).append((source, target, weight))
        return arcs
