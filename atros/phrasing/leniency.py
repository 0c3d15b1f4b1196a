"""Extends a grammar's transducer to the ways in which people really say its sentences.

The top level is copied once for each thing that a path has to remember, and the calls are shared.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from atros.language.extension import Extension
from atros.language.meaning import CORRECTION, NEXT, OBJECTION, PRICE
from atros.language.transducer import END_LABEL, EPSILON_LABEL, Transducer, aside
from atros.phrasing.phrases import Phrasebook, Phrases, phrasebook_of
from atros.phrasing.top_level import TopLevel
from atros.search.settings import Settings

# Log probabilities.
_POLITE, _FALSE_OPENER = -7.0, -8.0
_CONNECTOR, _NO_CONNECTOR, _UNWANTED_COMMAND = -2.0, -4.0, -7.0
_CORRECTION, _FURTHER_EDITING_TERM = -7.5, -2.0
_ENDING_EARLY = -2.6  # too unlikely for the endpointer to take for the end, so that the speaker may pause and go on
_LEFT_OUT, _SWAPPED, _ADDED = -2.0, -2.5, -5.0

_PRICE_AT_FULL_TOLERANCE = 0.05  # nats of confidence, for each place where the words differ
_MOST_STATES_TO_RETRACE = 5000  # a correction may go back to any of them, and each costs the search time


class Layer(IntEnum):
    PLAIN = 0
    AFTER_OPEN_SLOT = 1  # "for me" or "sorry" may be the last words of a message
    RETRACING = 2  # a correction has begun, and has yet to give a value
    CORRECTED = 3


def lenient(transducer: Transducer, language: str, settings: Settings) -> Transducer:
    """It is the transducer itself if the settings and the language allow nothing more."""
    phrases = phrasebook_of(language)
    is_wanted = phrases.openers and (settings.politeness or settings.corrections or settings.tolerance)
    if transducer.is_open_ended or not (is_wanted or settings.max_commands > 1):
        return transducer
    return _LenientGrammar(transducer, phrases).build(settings)


class _LenientGrammar:
    def __init__(self, transducer: Transducer, phrases: Phrasebook) -> None:
        self._phrases = phrases
        self._top = TopLevel(transducer)
        self._has_outputs = bool(transducer.output.size)
        self._graph = Extension(transducer)
        self._start = self._graph.state()
        self._end = self._graph.state()
        self._open_end = self._graph.state()
        self._first_copy = self._graph.state(len(Layer) * self._top.size)

    def build(self, settings: Settings) -> Transducer:
        self._copy(Layer.PLAIN)
        if self._top.is_open.any():
            self._copy(Layer.AFTER_OPEN_SLOT)
        self._graph.arcs([self._end, self._open_end], END_LABEL, self._end)
        if settings.politeness:
            self._add_politeness()
        self._add_further_commands(are_wanted=settings.max_commands > 1)
        if settings.corrections and self._phrases.editing_terms and self._top.size <= _MOST_STATES_TO_RETRACE:
            self._add_corrections()
        if settings.tolerance and self._has_outputs:  # without outputs, every word is part of the meaning
            self._add_paraphrases(math.exp(-_PRICE_AT_FULL_TOLERANCE / settings.tolerance))
        return self._graph.build(self._start)

    def _in(self, layer: ArrayLike, states: ArrayLike) -> np.ndarray:
        return np.asarray(self._first_copy + np.multiply(layer, self._top.size) + states)

    def _copy(self, layer: Layer) -> None:
        top = self._top
        layers = np.full(len(top.label), layer)
        if layer == Layer.AFTER_OPEN_SLOT:
            layers[~top.is_silent] = Layer.PLAIN
        if layer == Layer.RETRACING:
            layers[top.nesting < 0] = Layer.CORRECTED
        layers[top.is_open] = Layer.AFTER_OPEN_SLOT
        end = self._open_end if layer == Layer.AFTER_OPEN_SLOT else self._end
        target = np.where(top.ends, end, self._in(layers, top.target))
        label = np.where(top.ends, EPSILON_LABEL, top.label)
        arcs = ~top.ends if layer == Layer.RETRACING else slice(None)
        self._graph.arcs(
            self._in(layer, top.source[arcs]), label[arcs], target[arcs], top.weight[arcs], top.output[arcs]
        )
        if layer == Layer.PLAIN:  # an epsilon arc in their place would have the search wait in two states
            arcs = top.source == top.start
            self._graph.arcs(self._start, label[arcs], target[arcs], top.weight[arcs], top.output[arcs])

    def _say(self, source: int, phrases: Phrases, target: int, weight: float, *symbols: str) -> None:
        labels = [self._graph.label(aside(phrase)) for phrase in phrases]
        self._graph.arcs(source, labels, target, weight, self._graph.output(*symbols) if symbols else 0)

    def _add_politeness(self) -> None:
        self._say(self._start, self._phrases.openers, self._start, _POLITE)
        for phrase in self._phrases.false_openers:
            objection = f"{OBJECTION}what follows '{phrase}' is no command"
            self._say(self._start, (phrase,), self._start, _FALSE_OPENER, objection)
        self._say(self._end, self._phrases.closers, self._end, _POLITE)

    def _add_further_commands(self, are_wanted: bool) -> None:
        """They are counted afterwards, so that one too many is refused, and not bent into the last."""
        connectors = self._phrases.connectors
        with_one, without = (_CONNECTOR, _NO_CONNECTOR) if are_wanted else (_UNWANTED_COMMAND, _UNWANTED_COMMAND)
        self._say(self._end, connectors, self._start, with_one, NEXT)
        self._graph.arcs(self._end, EPSILON_LABEL, self._start, without, self._graph.output(NEXT))
        if are_wanted:
            self._say(self._open_end, connectors, self._start, with_one, NEXT)

    def _add_corrections(self) -> None:
        """After an editing term, a path may go on from any state. `corrections.py` works out what it replaces."""
        top, graph = self._top, self._graph
        after_slot = top.targets(top.nesting < 0)
        if not after_slot.any():
            return
        self._copy(Layer.RETRACING)
        self._copy(Layer.CORRECTED)
        near_slot = after_slot | top.targets(after_slot[top.source] & ~top.is_silent & ~top.ends)
        before_open_slot = top.leading_to(top.is_open, through=top.is_silent)
        places = np.flatnonzero(near_slot & ~before_open_slot)
        interruption, repair = graph.state(), graph.state()
        for source in self._in(Layer.PLAIN, places), self._in(Layer.CORRECTED, places), self._end:
            graph.arcs(source, EPSILON_LABEL, interruption, _CORRECTION)
        for source, weight in (interruption, 0), (repair, _FURTHER_EDITING_TERM):
            self._say(source, self._phrases.editing_terms, repair, weight, CORRECTION)
        for term in self._phrases.false_editing_terms:
            self._say(interruption, (term,), repair, 0, f"{OBJECTION}'{term}' was heard before a value")
        can_speak = np.bincount(top.source[~top.is_silent | (top.nesting > 0)], minlength=top.size) > 0
        resumptions = np.flatnonzero(can_speak & top.is_outside_slots & ~before_open_slot)
        graph.arcs(repair, EPSILON_LABEL, self._in(Layer.RETRACING, resumptions))
        graph.arcs(repair, EPSILON_LABEL, self._start)
        graph.arcs(self._in(Layer.CORRECTED, places), EPSILON_LABEL, self._end, _ENDING_EARLY)

    def _add_paraphrases(self, factor: float) -> None:
        top, graph, phrases = self._top, self._graph, self._phrases
        price = f"{PRICE}{factor:.4f}"
        # Before an open slot, the fixed words are all that keeps other speech out.
        must_be_said = top.leading_to(top.is_open, through=~top.ends)
        requests = phrases.requests + phrases.serving_verbs
        groups = (phrases.determiners,) * 2, (phrases.queries,) * 2, (phrases.requests, requests)
        for group, substitutes in groups:
            swap = self._any_of(substitutes, price)
            for first, last, weight in top.occurrences(group):
                sources = [int(self._in(Layer.PLAIN, first)), *([self._start] if first == top.start else [])]
                target = self._in(Layer.PLAIN, last)
                graph.arcs(sources, swap, target, weight + _SWAPPED)
                if not must_be_said[last]:
                    graph.arcs(sources, EPSILON_LABEL, target, weight + _LEFT_OUT, graph.output(price))

        between_words = top.targets(~top.is_silent | (top.nesting < 0)) & top.is_outside_slots
        between_words &= ~top.leading_to(top.is_open, through=top.is_silent)
        # Where a value may come, anything longer than an article could take its place.
        before_value = top.leading_to(top.nesting > 0, through=top.is_silent | top.saying(phrases.determiners))
        for added, places in (phrases.articles, between_words), (phrases.expletives, between_words & ~before_value):
            states = self._in(Layer.PLAIN, np.flatnonzero(places))
            graph.arcs(states, self._any_of(added, price), states, _ADDED)
        self._say(self._start, phrases.requests + phrases.expletives, self._start, _ADDED, price)

    def _any_of(self, phrases: Phrases, symbol: str) -> int:
        """The label of a call that takes any one of the phrases."""
        first, last = self._graph.state(), self._graph.state()
        self._say(first, phrases, last, 0, symbol)
        self._graph.arcs(last, END_LABEL, last)
        return self._graph.label(f"<call {first}>", callee=first)
