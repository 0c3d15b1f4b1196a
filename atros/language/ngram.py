"""Back-off n-grams of any order."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import Floats, Ints, within
from atros.language.transducer import END, END_LABEL, EPSILON, EPSILON_LABEL, NONE, Transducer

BEGIN = "<s>"
LOG_ZERO = -99 * math.log(10)  # ARPA's "never". It is finite, so the entry keeps its arc and does not back off.

_Keys = NDArray[np.int64]  # a state in the high half and a label in the low half
_EMPTY_CONTEXT = 0
_BLOCK = 1 << 18  # look-ups done at once, which bounds the temporary arrays


class Grams(NamedTuple):
    """The entries of one order, in any sequence. Logarithms are natural."""

    words: Ints  # [entry, position], the oldest word first
    log_probability: Floats
    backoff: Floats


@dataclass(frozen=True, eq=False)
class NGram:
    words: tuple[str, ...]
    orders: tuple[Grams, ...]  # unigrams first

    def __post_init__(self) -> None:
        require(self.orders, "the model has no n-grams; make it again")
        for order, (words, log_probability, backoff) in enumerate(self.orders, 1):
            require(
                words.shape == (len(backoff), order)
                and log_probability.shape == backoff.shape
                and within(words, 0, len(self.words))
                and (log_probability < np.inf).all()
                and (backoff < np.inf).all(),
                f"the {order}-grams are damaged; copy or make the model again",
            )

    def to_transducer(self) -> Transducer:
        """A state for each context that changes some score, and an arc for each n-gram."""
        labels = {EPSILON: EPSILON_LABEL, END: END_LABEL}
        # <s> needs a label while contexts are matched. It borrows the one that no arc of an n-gram has.
        label_of = [EPSILON_LABEL if word == BEGIN else labels.setdefault(word, len(labels)) for word in self.words]
        contexts = _Contexts()
        arcs, weight = contexts.learn([self._possible(grams, np.array(label_of, np.int32)) for grams in self.orders])

        # A context that is not listed as an n-gram still needs an arc into it, with the score that backing off gives.
        unlisted = contexts.keys[_find(arcs, contexts.keys) == NONE]
        found, penalty = contexts.back_off_to(arcs, unlisted)
        places = np.searchsorted(arcs, unlisted)
        weight = np.insert(weight, places, np.where(found == NONE, LOG_ZERO, penalty + weight[found]))
        arcs = np.insert(arcs, places, unlisted)

        spoken = _label(arcs) != EPSILON_LABEL
        arcs, weight = arcs[spoken], weight[spoken]
        require((_label(arcs) == END_LABEL).any(), f"no sentence can end; add {END} to the 1-grams")
        return Transducer(
            words=tuple(labels),
            outputs=("",),
            start=int(contexts.after(np.array([_EMPTY_CONTEXT << 32 | EPSILON_LABEL]))[0]),
            first_arc=np.searchsorted(arcs, np.arange(len(contexts.backoff) + 1) << 32).astype(np.int32),
            label=_label(arcs),
            target=contexts.after(arcs),
            weight=weight,
            output=np.zeros(0, np.int32),
            backoff=contexts.backoff,
            backoff_weight=contexts.backoff_weight,
            callee=np.full(len(labels), NONE, np.int32),
        )

    def _possible(self, grams: Grams, label_of: Ints) -> Grams:
        """The entries that can occur within one sentence, over labels."""
        words = label_of[grams.words]
        keep = (words[:, 1:] != EPSILON_LABEL).all(axis=1) & (words[:, :-1] != END_LABEL).all(axis=1)
        if EPSILON in self.words:
            keep &= (grams.words != self.words.index(EPSILON)).all(axis=1)
        require(keep.any() or words.shape[1] > 1, "the model has no 1-grams; make it again")
        return Grams(words[keep], *(np.maximum(logs[keep], np.float32(LOG_ZERO)) for logs in grams[1:]))


class _Contexts:
    """A trie of word histories with failure links, as in Aho and Corasick's string matcher.

    State s > 0 has the key `keys[s - 1]`: its parent and its last word. Shorter contexts have lower numbers, so the
    keys stay sorted as the trie grows.
    """

    def __init__(self) -> None:
        self.keys: _Keys = np.zeros(0, np.int64)
        self.backoff: Ints = np.array([NONE], np.int32)
        self.backoff_weight: Floats = np.zeros(1, np.float32)

    def learn(self, orders: list[Grams]) -> tuple[_Keys, Floats]:
        """Grow by one word at a time. Uses up `orders`, and returns the n-grams' sorted keys and their weights."""
        prefixes = [_key(np.full(len(grams.words), _EMPTY_CONTEXT), grams.words[:, 0]) for grams in orders]
        arcs, weights = [], []
        while orders:
            grams = orders.pop(0)
            keys, rows = np.unique(prefixes.pop(0), return_index=True)
            arcs.append(keys)
            weights.append(grams.log_probability[rows])
            if orders:
                weighted = (grams.backoff[rows] != 0) & (_label(keys) != END_LABEL)
                self._add(np.concatenate([keys[weighted], *prefixes]))
                self.backoff_weight[_find(self.keys, keys[weighted]) + 1] = grams.backoff[rows[weighted]]
                prefixes = [
                    _key(_find(self.keys, prefix) + 1, longer.words[:, len(arcs)])
                    for prefix, longer in zip(prefixes, orders, strict=True)
                ]
        return np.concatenate(arcs), np.concatenate(weights)

    def after(self, keys: _Keys) -> Ints:
        """The longest known context that each state and word lead to."""
        blocks = np.split(keys, range(_BLOCK, len(keys), _BLOCK))
        return np.concatenate([self.back_off_to(self.keys, block)[0] + 1 for block in blocks])

    def back_off_to(self, table: _Keys, keys: _Keys) -> tuple[Ints, Floats]:
        """Back off until each key is in `table`: its place there or NONE, and the weights paid on the way."""
        state, label = keys >> 32, _label(keys)
        found, penalty = np.full(len(keys), NONE, np.int32), np.zeros(len(keys), np.float32)
        while (rows := np.flatnonzero((found == NONE) & (state != NONE))).size:
            found[rows] = _find(table, _key(state[rows], label[rows]))
            missed = rows[found[rows] == NONE]
            penalty[missed] += self.backoff_weight[state[missed]]
            state[missed] = self.backoff[state[missed]]
        return found, penalty

    def _add(self, keys: _Keys) -> None:
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) != 0]
        self.backoff = np.append(self.backoff, self.after(_key(self.backoff[keys >> 32], _label(keys))))
        self.backoff_weight = np.append(self.backoff_weight, np.zeros(len(keys), np.float32))
        self.keys = np.append(self.keys, keys)


def _key(state: NDArray[np.integer], label: Ints) -> _Keys:
    return state.astype(np.int64) << 32 | label


def _label(keys: _Keys) -> Ints:
    return keys.astype(np.int32)


def _find(table: _Keys, keys: _Keys) -> Ints:
    """The place of each key in a sorted table, or NONE."""
    if not table.size:
        return np.full(len(keys), NONE, np.int32)
    places = np.searchsorted(table[:-1], keys).astype(np.int32)
    places[table[places] != keys] = NONE
    return places
