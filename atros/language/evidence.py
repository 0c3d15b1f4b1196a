"""What a learnt transducer tells of its corpus as a whole. c_kernels/meaning/validation.c judges each path by that."""

import numpy as np

from atros.base.lazy import cached_property
from atros.base.native import Fields, strings
from atros.language.meaning import COPY, TARGET
from atros.language.negation import negations
from atros.language.tokens import UNKNOWN, folded
from atros.language.transducer import EPSILON_LABEL, FIRST_WORD_LABEL, NONE, SYMBOL_SEPARATOR, Transducer

_SAMPLE = 50  # arcs, where to look at all would take too long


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
    def __init__(self, transducer: Transducer, language: str) -> None:
        self._transducer = transducer
        self._language = language
        self.translates = is_translator(transducer)
        self.is_learnt = self.translates or is_tagger(transducer)

    @cached_property
    def native_fields(self) -> Fields | None:
        """None for a grammar or a plain n-gram, all of whose paths are valid."""
        if not self.is_learnt:
            return None
        transducer = self._transducer
        delays_output = self._delays_output()
        # GIATI's last level but one remembers only a delayed output, which is all the context that order 1 has.
        levels = 2 if delays_output and len(self._backoff_chain(transducer.start)) > 2 else 1
        return {
            "translates": self.translates,
            "delays_output": delays_output,
            "has_calls": bool((transducer.callee != NONE).any()),
            "levels_without_context": levels,
            "novelty": 1.0 if self.translates else self._novelty(),
            "source_negations": strings(sorted(negations(self._language, {*transducer.words}))),
            "target_negations": strings(sorted(negations("", self._target_vocabulary()))),  # its language is guessed
        }

    def _backoff_chain(self, state: int) -> list[int]:
        states = [state]
        while (state := self._transducer.backoff.item(state)) != NONE:
            states.append(state)
        return states

    def _own_arcs(self, state: int) -> slice:
        return slice(*self._transducer.first_arc[state : state + 2].tolist())

    def _delays_output(self) -> bool:
        """Whether it is GIATI's translator. OSTIA's reads unknown words before it backs off."""
        transducer = self._transducer
        labels = transducer.label[self._own_arcs(self._backoff_chain(transducer.start)[-1])]
        return self.translates and any(transducer.words[label] == UNKNOWN for label in labels.tolist())

    def _target_vocabulary(self) -> set[str]:
        symbols = {*SYMBOL_SEPARATOR.join(self._transducer.outputs).split(SYMBOL_SEPARATOR)}
        return {folded(symbol.partition(" ")[2]) for symbol in symbols if symbol[:1] == TARGET}

    def _novelty(self) -> float:
        """Of a tagger: roughly how often a word of its own domain is out of context. A small corpus gives nearly 1."""
        transducer = self._transducer
        unigrams = transducer.first_arc[np.argmax(transducer.backoff != NONE)]  # their states come first
        is_word = transducer.label[:unigrams] >= FIRST_WORD_LABEL
        mass = (np.exp(np.minimum(transducer.weight[:unigrams], 0), dtype=np.float64) * is_word).cumsum()
        if not mass.size:
            return 1.0
        typical = mass.searchsorted((np.arange(_SAMPLE) + 0.5) / _SAMPLE * mass[-1])
        return sum(map(self._backoff_mass, transducer.target[typical].tolist())) / _SAMPLE

    def _backoff_mass(self, chooser: int) -> float:
        """The probability that a tagger's context leaves to the words that it never saw."""
        readers = self._transducer.target[self._own_arcs(chooser)]
        weights = self._transducer.backoff_weight[readers[self._transducer.backoff[readers] != NONE]]
        return float(np.exp(weights.max())) if weights.size else 1.0
