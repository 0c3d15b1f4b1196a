"""Gives the `text` slots of a task their n-grams. In the task itself, and for typed text, a wildcard stands in."""

from collections.abc import Mapping

import numpy as np

from atros.base.errors import AtrosError
from atros.language.extension import Extension
from atros.language.meaning import FREE, OPEN
from atros.language.transducer import EPSILON_LABEL, GENERAL_NGRAM, NONE, Transducer
from atros.language.values import CLOSE
from atros.task import Task


def ngrams_of(task: Task) -> dict[int, Transducer]:
    """By the label that calls each."""
    own = {ngram.call: ngram.transducer for ngram in task.ngrams}
    found = {}
    for label in task.transducer.call_labels().tolist():
        name = task.transducer.words[label]
        if name in own:
            found[label] = own[name]
        elif name == GENERAL_NGRAM:
            found[label] = _general(task)
    return found


def with_ngrams(transducer: Transducer, ngrams: Mapping[int, Transducer]) -> Transducer:
    if not ngrams:
        return transducer
    extension = Extension(transducer)
    for label, ngram in ngrams.items():
        extension.redirect(label, ngram)
    return extension.build(transducer.start)


def free_slots(transducer: Transducer) -> frozenset[str]:
    """The names of the slots that may hold free text, which says so before its first word."""
    found = set()
    opening = [index for index, output in enumerate(transducer.outputs) if OPEN in output]
    places = np.flatnonzero(np.isin(transducer.output, opening))
    pending = [("", state) for state in set((np.searchsorted(transducer.first_arc, places, "right") - 1).tolist())]
    seen = set(pending)
    for outer, state in pending:  # it grows meanwhile
        for arc in transducer.arcs(state):
            slot = outer
            for symbol in arc.output:
                if symbol == FREE:
                    found.add(slot)
                slot = symbol[1:] if symbol[0] == OPEN else "" if symbol[0] == CLOSE else slot
            following = slot, arc.target if arc.label == EPSILON_LABEL else int(transducer.callee[arc.label])
            if slot and following[1] != NONE and following not in seen:
                seen.add(following)
                pending.append(following)
    return frozenset(found - {""})


def _general(task: Task) -> Transducer:
    from atros.language.compact_ngram import general_english

    if task.language != "en":
        cure = "give the slot an 'ngram', such as one from atros learn ngram"
        raise AtrosError(f"no n-gram for free text in '{task.language}' is included; {cure}", task.path)
    return general_english()
