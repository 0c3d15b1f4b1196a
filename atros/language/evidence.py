"""What the states and arcs of a learnt transducer tell of the sentences that it was learnt from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from atros.base.lazy import cached_property
from atros.language.meaning import COPY, INSIDE_TAG, PLACE, TARGET
from atros.language.tokens import UNKNOWN, folded
from atros.language.transducer import END_LABEL, EPSILON_LABEL, FIRST_WORD_LABEL, NONE, SYMBOL_SEPARATOR, Transducer

_Tokens = frozenset[str]

_LOOK_AHEAD = 2  # words that a translation may lag behind its source, apart from delayed outputs
_SAMPLE = 50  # arcs, where to look at all would take too long
_ALWAYS = 0.9  # the share of them that counts as all


@dataclass(slots=True)
class Unit:
    """What the n-gram takes as one word: a word, the member of a category, or the end of the sentence."""

    arc: int
    source: int  # the state that owns the arc
    label: str
    place: int  # the number of words before it
    is_category: bool
    lacks_context: bool  # it backed off until no word was remembered
    backs_off: bool  # it backed off at least once
    has_output: bool  # for a tagger's word, that it is in a slot
    is_unknown: bool = False
    words: tuple[str, ...] = ()
    tokens: tuple[str, ...] = ()  # those that it writes, without punctuation

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def is_name(self) -> bool:
        """Whether it was typed as one. The capital of a first word says nothing."""
        return self.place > 0 and self.text[:1].isupper() and not self.text.isupper()


def is_translator(transducer: Transducer) -> bool:
    """Whether it is a learnt translator. A written one copies no unknown words."""
    return bool(transducer.output.size) and COPY in transducer.outputs


def is_tagger(transducer: Transducer) -> bool:
    """Unlike an n-gram with classes, a tagger chooses a class by an empty arc before each word."""
    first, last = transducer.first_arc[transducer.start : transducer.start + 2]
    return bool(
        transducer.output.size
        and (transducer.label[first:last] == EPSILON_LABEL).all()
        and transducer.backoff[transducer.start] == NONE
        and (transducer.backoff != NONE).any()
        and UNKNOWN in transducer.words
    )


class TrainingEvidence:
    """Nothing is worked out until a path asks for it, so a large task costs no more than a small one."""

    def __init__(self, transducer: Transducer) -> None:
        self._transducer = transducer
        self._written = cache(lambda output: tuple(_tokens_of(transducer.outputs[output])))
        self.followers = cache(self._followers)
        self.delayed = cache(self._delayed)
        self._written_next = cache(self._find_written_next)
        self.is_always_translated = cache(self._is_always_translated)

    def units(self, arcs: Sequence[int], words: Sequence[str] | None) -> list[Unit]:
        """Cuts a path into units, and passes over the epsilon arcs between them."""
        transducer = self._transducer
        units = list[Unit]()
        state = transducer.start
        depth = place = 0
        for arc, source in zip(arcs, self.sources(arcs), strict=True):
            label = transducer.label.item(arc)
            word = transducer.words[label]
            is_call = transducer.callee.item(label) != NONE
            if not depth:
                if label != EPSILON_LABEL:
                    backs_off = source != state
                    has_output = transducer.output.item(arc) > 0
                    units.append(
                        Unit(arc, source, word, place, is_call, self.lacks_context(source), backs_off, has_output)
                    )
                state = transducer.target.item(arc)
            if units:
                units[-1].tokens += self._written(transducer.output.item(arc))
            if label >= FIRST_WORD_LABEL and not is_call:
                units[-1].words += (words[place] if words else word,)
                units[-1].is_unknown |= word.startswith(UNKNOWN[:-1])
                place += 1
            if is_call:
                depth += 1
            elif label == END_LABEL:
                depth -= 1
        return units

    def sources(self, arcs: Sequence[int]) -> list[int]:
        """The state that owns each arc."""
        first_arc = self._transducer.first_arc
        states: list[int] = (first_arc.searchsorted(np.array(arcs, first_arc.dtype), "right") - 1).tolist()
        return states

    def backoff_chain(self, state: int) -> list[int]:
        """A state and those that it backs off to."""
        states = [state]
        while (state := self._transducer.backoff.item(state)) != NONE:
            states.append(state)
        return states

    def lacks_context(self, state: int) -> bool:
        """Whether it remembers no words."""
        return len(self.backoff_chain(state)) <= self._levels_without_context

    def tokens_for(self, arc: int, source: int) -> _Tokens:
        """The tokens that stand for an arc's word: those that it delays, or else writes, or else leaves to the next."""
        after = self._transducer.target.item(arc)
        return (
            self.newly_delayed(arc, source)
            or self.written(arc)
            or self._written_next(after, _LOOK_AHEAD) - self.delayed(source)
        )

    def newly_delayed(self, arc: int, source: int) -> _Tokens:
        """What an arc adds to the delayed output."""
        return self.delayed(self._transducer.target.item(arc)) - self.delayed(source)

    def is_inside_a_slot(self, unit: Unit) -> bool:
        """Of a tagger's word: whether it continues the slot of the word before it."""
        return any(symbol[:1] == INSIDE_TAG for symbol in self._transducer.output_of(unit.arc))

    def may_be_a_value(self, word: str) -> bool:
        """Of a typed word that a tagger took for unknown: whether one of its lists or types might have read it."""
        return self.has_calls and (word in self._transducer.word_labels or any(map(str.isdigit, word)))

    @cached_property
    def has_calls(self) -> bool:
        return bool((self._transducer.callee != NONE).any())

    @cached_property
    def delays_output(self) -> bool:
        """Whether it is GIATI's. OSTIA's reads unknown words before it backs off."""
        transducer = self._transducer
        labels = transducer.label[self._own_arcs(self.backoff_chain(transducer.start)[-1])]
        return is_translator(transducer) and any(transducer.words[label] == UNKNOWN for label in labels.tolist())

    @property
    def source_vocabulary(self) -> _Tokens:
        return frozenset(self._transducer.words)

    @cached_property
    def target_vocabulary(self) -> _Tokens:
        return frozenset(token for output in self._transducer.outputs for token in _tokens_of(output))

    @cached_property
    def novelty(self) -> float:
        """Of a tagger: roughly how often a word of its own domain is out of context. A small corpus gives nearly 1."""
        transducer = self._transducer
        unigrams = transducer.first_arc[np.argmax(transducer.backoff != NONE)]  # their states come first
        is_word = transducer.label[:unigrams] >= FIRST_WORD_LABEL
        mass = (np.exp(np.minimum(transducer.weight[:unigrams], 0), dtype=np.float64) * is_word).cumsum()
        if not mass.size:
            return 1.0
        typical = mass.searchsorted((np.arange(_SAMPLE) + 0.5) / _SAMPLE * mass[-1])
        return sum(map(self._backoff_mass, transducer.target[typical].tolist())) / _SAMPLE

    @cached_property
    def _levels_without_context(self) -> int:
        """GIATI's last level but one remembers only a delayed output, which is all the context that order 1 has."""
        return 2 if self.delays_output and len(self.backoff_chain(self._transducer.start)) > 2 else 1

    def _backoff_mass(self, chooser: int) -> float:
        """The probability that a tagger's context leaves to the words that it never saw."""
        own = self._own_arcs(chooser)
        readers = self._transducer.target[own.start : own.stop]
        weights = self._transducer.backoff_weight[readers[self._transducer.backoff[readers] != NONE]]
        return float(np.exp(weights.max())) if weights.size else 1.0

    def _arcs_of(self, word: str) -> NDArray[np.intp]:
        words = self._transducer.words
        label = self._transducer.label
        first = words.index(word)  # the labels of a word are neighbours
        return np.flatnonzero((label >= first) & (label < first + words.count(word)))

    def _followers(self, word: str) -> frozenset[str]:
        """The words that came next in a translator's training, whatever they were translated as."""
        transducer = self._transducer
        targets = set(transducer.target[self._arcs_of(word)].tolist())
        states = {state for target in targets for state in self.backoff_chain(target)}
        arcs = [arc for state in states if not self.lacks_context(state) for arc in self._own_arcs(state)]
        return frozenset(transducer.words[label] for label in transducer.label[arcs].tolist())

    def _own_arcs(self, state: int) -> range:
        return range(*self._transducer.first_arc[state : state + 2].tolist())

    def written(self, arc: int) -> _Tokens:
        return frozenset(self._written(self._transducer.output.item(arc)))

    def _delayed(self, state: int) -> _Tokens:
        """A state's delayed output: what the sentence would have to write if it ended there."""
        chain = self.backoff_chain(state)
        if not self.delays_output or len(chain) < 2:
            return frozenset()
        if state != chain[-2]:
            return self.delayed(chain[-2])
        own = self._own_arcs(state)
        ends = np.flatnonzero(self._transducer.label[own.start : own.stop] == END_LABEL) + own.start
        return _common([self.written(arc) for arc in ends.tolist()])

    def _find_written_next(self, state: int, words: int) -> _Tokens:
        """The tokens that training always wrote next."""
        transducer = self._transducer
        found = list[_Tokens]()
        for arc in self._own_arcs(state) if words and not self.lacks_context(state) else ():
            label = transducer.label[arc]
            if transducer.words[label] != UNKNOWN:
                after = transducer.target.item(arc)
                tokens = self.written(arc) | self.delayed(after)
                found.append(tokens if tokens or label == END_LABEL else self._written_next(after, words - 1))
                if not found[-1]:
                    break
        return _common(found)

    def _is_always_translated(self, word: str) -> bool:
        """Nearly always, since word alignments have errors."""
        every = self._arcs_of(word)
        arcs = every[:: 1 + len(every) // _SAMPLE].tolist()
        shares = [self.tokens_for(arc, source) for arc, source in zip(arcs, self.sources(arcs), strict=True)]
        return sum(map(bool, shares)) >= _ALWAYS * len(shares)


def _tokens_of(output: str) -> Iterator[str]:
    """Without punctuation. A category is written as the symbol that places it."""
    for symbol in output.split(SYMBOL_SEPARATOR):
        token = symbol.partition(" ")[2]
        if symbol[:1] == PLACE:
            yield symbol
        elif symbol[:1] == TARGET and any(map(str.isalnum, token)):
            yield folded(token)


def _common(sets: list[_Tokens]) -> _Tokens:
    return frozenset.intersection(*sets) if sets else frozenset()
