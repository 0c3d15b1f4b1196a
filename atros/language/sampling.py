"""Draws random sentences from any transducer."""

import numpy as np

from atros.base.errors import AtrosError
from atros.base.native import Ints
from atros.language.meaning import REFUSE, Outputs, interpret
from atros.language.tokens import is_unknown
from atros.language.transducer import ANY_PHONE, END_LABEL, EPSILON_LABEL, NONE, SYMBOL_SEPARATOR, Transducer

_NEVER = np.iinfo(np.int32).max
_FREE_ARCS = 100  # after these, a sentence takes the shortest way to an end
_MAX_ARCS, _ATTEMPTS = 10_000, 1000


class Sampler:
    """Each arc is drawn by its weight among those of its state that can still lead to an accepted sentence."""

    def __init__(self, transducer: Transducer, seed: int | None = None) -> None:
        self._transducer = transducer
        self._random = np.random.default_rng(None if seed is None else abs(seed))
        self._distances = _distances(transducer)

    def draw(self) -> tuple[list[str], Outputs]:
        """A run of `ANY_PHONE` comes as one."""
        # A walk may have no words, fail a checksum, or lose its way out to a back-off that is shadowed.
        for _ in range(_ATTEMPTS):
            sentence = self._walk()
            if sentence and sentence[0] and not interpret(sentence[1]).refusal:
                return sentence
        raise AtrosError("no sentence can be drawn; fill the task's empty lists, or give it a template with words")

    def _walk(self) -> tuple[list[str], Outputs] | None:
        transducer = self._transducer
        state = self._transducer.start
        words = list[str]()
        returns = list[int]()
        outputs: Outputs = []
        for step in range(_MAX_ARCS):
            arc = self._choose(state, must_end=step > _FREE_ARCS)
            if arc is None:
                break
            outputs.append((len(words), transducer.output_of(arc)))
            label = transducer.label[arc]
            state = int(transducer.target[arc])
            if label == END_LABEL:
                if not returns:
                    return words, outputs
                state = returns.pop()
            elif transducer.callee[label] != NONE:
                returns.append(state)
                state = int(transducer.callee[label])
            elif label != EPSILON_LABEL and [*words[-1:], transducer.words[label]] != [ANY_PHONE] * 2:
                words.append(transducer.words[label])
        return None

    def _choose(self, state: int, must_end: bool) -> int | None:
        arcs, weights = self._offers(state)
        distances = self._distances[arcs]
        nearest = distances.min(initial=_NEVER)
        if nearest == _NEVER:
            return None
        is_open = distances == nearest if must_end else distances != _NEVER
        shares = np.exp(weights[is_open] - weights[is_open].max())
        return int(self._random.choice(arcs[is_open], p=shares / shares.sum()))

    def _offers(self, state: int) -> tuple[np.ndarray, np.ndarray]:
        """As `Transducer.arcs`, but in arrays, since an n-gram offers its whole vocabulary at every step."""
        transducer = self._transducer
        penalty = 0.0
        arcs, weights = np.zeros(0, int), np.zeros(0)
        while state != NONE:
            own = np.arange(*transducer.first_arc[state : state + 2])
            if arcs.size:
                own = own[~np.isin(transducer.label[own], transducer.label[arcs])]
            arcs, weights = np.append(arcs, own), np.append(weights, transducer.weight[own] + penalty)
            penalty += float(transducer.backoff_weight[state])
            state = int(transducer.backoff[state])
        return arcs, weights


def _distances(transducer: Transducer) -> Ints:
    """By arc, the steps to an end that pass no refusal, no unknown word and no list that is empty."""
    is_allowed = ~np.array([is_unknown(word) for word in transducer.words])[transducer.label]
    if transducer.output.size:
        refuses = [SYMBOL_SEPARATOR + REFUSE in SYMBOL_SEPARATOR + output for output in transducer.outputs]
        is_allowed &= ~np.array(refuses)[transducer.output]
    source = np.arange(transducer.state_count, dtype=np.int32).repeat(np.diff(transducer.first_arc))
    callee = transducer.callee[transducer.label]
    distances = np.full(len(source), _NEVER, np.int32)
    can_end = np.zeros(transducer.state_count, bool)
    fresh = is_allowed & (transducer.label == END_LABEL)
    step = 0
    while fresh.any():
        distances[fresh] = step
        can_end[source[fresh]] = True
        is_allowed[fresh] = False
        while (backing_off := ~can_end & (transducer.backoff != NONE) & can_end[transducer.backoff]).any():
            can_end |= backing_off
        fresh = is_allowed & can_end[transducer.target] & ((callee == NONE) | can_end[callee])
        step = step + 1
    return distances
