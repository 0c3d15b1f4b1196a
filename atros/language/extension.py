"""Adds to a transducer, whose own states, labels and outputs keep their numbers."""

import numpy as np
from numpy.typing import ArrayLike

from atros.language.linking import columns_of
from atros.language.transducer import FIRST_WORD_LABEL, NONE, SYMBOL_SEPARATOR, Transducer

_ARC_COLUMNS = "source", "label", "target", "weight", "output"


class Extension:
    def __init__(self, base: Transducer) -> None:
        self._words = list(base.words)
        self._callees: list[int] = base.callee.tolist()
        self._outputs = list(base.outputs)
        self._columns = {name: [column] for name, column in columns_of(base).items()}
        self._state_count = base.state_count
        self._new_labels: dict[str, int] = {}

    def state(self, count: int = 1) -> int:
        """The first of `count` new states."""
        self._columns["backoff"].append(np.full(count, NONE, np.int32))
        self._columns["backoff_weight"].append(np.zeros(count, np.float32))
        self._state_count += count
        return self._state_count - count

    def label(self, word: str, callee: int = NONE) -> int:
        """It is never one of the base's labels."""
        if word not in self._new_labels:
            self._new_labels[word] = len(self._words)
            self._words.append(word)
            self._callees.append(callee)
        return self._new_labels[word]

    def output(self, *symbols: str) -> int:
        self._outputs.append(SYMBOL_SEPARATOR.join(symbols))
        return len(self._outputs) - 1

    def arcs(
        self, source: ArrayLike, label: ArrayLike, target: ArrayLike, weight: ArrayLike = 0.0, output: ArrayLike = 0
    ) -> None:
        """Each argument is an array with an item for each arc, or one value for them all."""
        for name, column in zip(_ARC_COLUMNS, np.broadcast_arrays(source, label, target, weight, output), strict=True):
            self._columns[name].append(column.ravel().astype(self._columns[name][0].dtype))

    def redirect(self, label: int, guest: Transducer) -> None:
        """Make a call go to the guest. Its words get labels of their own, and its outputs are left out."""
        first_state = self._state_count
        labels = np.arange(len(guest.words), dtype=np.int32)
        labels[FIRST_WORD_LABEL:] += len(self._words) - FIRST_WORD_LABEL
        columns = columns_of(guest, np.arange(guest.state_count, dtype=np.int32) + first_state)
        columns.update(label=labels[guest.label], output=np.zeros_like(guest.label))
        for name, column in columns.items():
            self._columns[name].append(column)
        self._words += guest.words[FIRST_WORD_LABEL:]
        self._callees += np.where(guest.callee == NONE, NONE, guest.callee + first_state)[FIRST_WORD_LABEL:].tolist()
        self._callees[label] = first_state + guest.start
        self._state_count += guest.state_count

    def build(self, start: int) -> Transducer:
        columns = {name: np.concatenate(parts) for name, parts in self._columns.items()}
        return Transducer.from_arcs(self._words, start, outputs=self._outputs, callee=self._callees, **columns)
