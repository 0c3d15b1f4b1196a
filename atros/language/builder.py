"""Builds a transducer one arc at a time."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from atros.base.native import Ints
from atros.language.transducer import END, EPSILON, NONE, SYMBOL_SEPARATOR, Output, Transducer

UNSPOKEN = {EPSILON, "<s>", END}  # other tools put sentence marks on arcs, which we read as epsilon


class Numbering(defaultdict[str, int]):
    """Gives each new text the next number."""

    def __init__(self, *first: str) -> None:
        super().__init__(count().__next__)
        self.of(first)

    def of(self, texts: Sequence[str]) -> Ints:
        return np.fromiter(map(self.__getitem__, texts), np.int32, len(texts))


class Builder:
    """Collects states and arcs. `build` keeps them as they are, and `optimise.optimised` makes them compact."""

    def __init__(self) -> None:
        # By arc. A tuple for each would take four times the memory.
        self.source, self.target, self.weight = array("i"), array("i"), array("d")
        self.words: list[str] = []
        self.outputs: list[str] = []  # with their symbols joined
        self.backoff, self.backoff_weight = array("i"), array("d")  # by state
        self._callees: dict[str, int] = {}

    def state(self, backoff: int = NONE, backoff_weight: float = 0.0) -> int:
        self.backoff.append(backoff)
        self.backoff_weight.append(backoff_weight)
        return len(self.backoff) - 1

    def states(self, number: int) -> Ints:
        self.backoff += array("i", [NONE]) * number
        self.backoff_weight += array("d", [0.0]) * number
        return np.arange(len(self.backoff) - number, len(self.backoff), dtype=np.int32)

    def arc(self, source: int, word: str, target: int, weight: float = 0.0, output: Output = ()) -> None:
        self.source.append(source)
        self.words.append(word)
        self.target.append(target)
        self.weight.append(weight)
        self.outputs.append(SYMBOL_SEPARATOR.join(output))

    def arcs(self, source: Ints, words: list[str], target: Ints, weight: np.ndarray, outputs: list[str]) -> None:
        """Many at once. The symbols of each output are joined."""
        for column, more in (self.source, source), (self.target, target), (self.weight, weight):
            column.frombytes(np.asarray(more, column.typecode).tobytes())
        self.words += words
        self.outputs += outputs

    def clear_arcs(self) -> None:
        del self.source[:], self.words[:], self.target[:], self.weight[:], self.outputs[:]

    def end(self, state: int, weight: float = 0.0, output: Output = ()) -> None:
        """Let a sentence, or a call, end at this state."""
        self.arc(state, END, state, weight, output)

    def define(self, name: str, start: int) -> None:
        """Turn the arcs whose word is `name` into calls of the sub-transducer that begins at `start`."""
        self._callees[name] = start

    def build(self, start: int) -> Transducer:
        labels, outputs = Numbering(EPSILON, END), Numbering("")
        label, output = labels.of(self.words), outputs.of(self.outputs)
        labels.of(list(self._callees))
        return Transducer.from_arcs(
            list(labels),
            start,
            source=self.source,
            label=label,
            target=self.target,
            weight=self.weight,
            output=output,
            outputs=list(outputs),
            backoff=np.array(self.backoff),
            backoff_weight=self.backoff_weight,
            callee=[self._callees.get(word, NONE) for word in labels],
        )


def sentence(words: Iterable[str]) -> Transducer:
    """The transducer that accepts these words and nothing else: the task of a forced alignment."""
    builder = Builder()
    states = [builder.state()]
    for word in words:
        states.append(builder.state())
        builder.arc(states[-2], word, states[-1])
    builder.end(states[-1])
    return builder.build(states[0])
