"""Builds a transducer one arc at a time."""

from collections.abc import Iterable

from atros.language.transducer import END, EPSILON, NONE, SYMBOL_SEPARATOR, Output, Transducer

UNSPOKEN = {EPSILON, "<s>", END}  # other tools put sentence marks on arcs, which we read as epsilon


class Builder:
    """Collects states and arcs. `build` keeps them as they are, and `optimise.optimised` makes them compact."""

    def __init__(self) -> None:
        self.arcs: list[tuple[int, str, int, float, Output]] = []  # the arguments of each call of `arc`
        self.backoffs: list[tuple[int, float]] = []
        self._labels = {EPSILON: 0, END: 1}
        self._callees: dict[str, int] = {}

    def state(self, backoff: int = NONE, backoff_weight: float = 0.0) -> int:
        self.backoffs.append((backoff, backoff_weight))
        return len(self.backoffs) - 1

    def arc(self, source: int, word: str, target: int, weight: float = 0.0, output: Output = ()) -> None:
        self._labels.setdefault(word, len(self._labels))
        self.arcs.append((source, word, target, weight, output))

    def end(self, state: int, weight: float = 0.0, output: Output = ()) -> None:
        """Let a sentence, or a call, end at this state."""
        self.arc(state, END, state, weight, output)

    def define(self, name: str, start: int) -> None:
        """Turn the arcs whose word is `name` into calls of the sub-transducer that begins at `start`."""
        self._labels.setdefault(name, len(self._labels))
        self._callees[name] = start

    def build(self, start: int) -> Transducer:
        source, words, target, weight, outputs = zip(*self.arcs, strict=True) if self.arcs else [()] * 5
        numbers = {"": 0}
        output = [numbers.setdefault(SYMBOL_SEPARATOR.join(symbols), len(numbers)) for symbols in outputs]
        backoff, backoff_weight = zip(*self.backoffs, strict=True)
        return Transducer.from_arcs(
            list(self._labels),
            start,
            source=source,
            label=[self._labels[word] for word in words],
            target=target,
            weight=weight,
            output=output,
            outputs=list(numbers),
            backoff=backoff,
            backoff_weight=backoff_weight,
            callee=[self._callees.get(word, NONE) for word in self._labels],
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
