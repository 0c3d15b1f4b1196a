"""Finds the n-grams again in the transducer that was made of them, so that any stored one can be written as ARPA."""

import numpy as np

from atros.base.errors import require
from atros.language.ngram import BEGIN, LOG_ZERO, Grams, NGram
from atros.language.transducer import END_LABEL, EPSILON_LABEL, NONE, Transducer

_NO_CONTEXT = 0


def ngram_of(transducer: Transducer) -> NGram:
    """A state's context is the shortest way to it from the empty one. <s> has the label that no arc has."""
    require(
        (transducer.backoff[1:] != NONE).all()
        and (transducer.callee == NONE).all()
        and EPSILON_LABEL not in transducer.label
        and not transducer.output.size,
        "only a plain n-gram can be ARPA; write this as JSGF or OpenFst text, or learn an n-gram from its samples",
    )
    is_known = np.arange(transducer.state_count) == _NO_CONTEXT
    states, contexts, orders = np.array([_NO_CONTEXT]), np.zeros((1, 0), np.int32), list[Grams]()
    while (counts := np.diff(transducer.first_arc)[states]).any():
        arcs = np.repeat(transducer.first_arc[states + 1] - counts.cumsum(), counts) + np.arange(counts.sum())
        label, target, weight = transducer.label[arcs], transducer.target[arcs], transducer.weight[arcs]
        history = contexts.repeat(counts, axis=0)
        if not orders:
            label, target = np.append(EPSILON_LABEL, label), np.append(transducer.start, target)
            weight, history = np.append(np.float32(LOG_ZERO), weight), np.zeros((len(label), 0), np.int32)
        words = np.column_stack([history, label]).astype(np.int32)
        is_context = ~is_known[target] & (label != END_LABEL)
        orders.append(Grams(words, weight, np.where(is_context, transducer.backoff_weight[target], np.float32(0))))
        states, contexts = target[is_context], words[is_context]
        require(len(np.unique(states)) == len(states), "this is not a plain n-gram; write it as OpenFst text")
        is_known[states] = True
    if states.size:  # these contexts have only a back-off weight, which the highest order could not hold
        orders.append(Grams(np.zeros((0, len(orders) + 1), np.int32), *np.zeros((2, 0), np.float32)))
    return NGram((BEGIN, *transducer.words[1:]), tuple(orders))
