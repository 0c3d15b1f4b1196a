"""The WFST that every grammar, n-gram, tagger and translator compiles to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from atros.base.errors import AtrosError, require
from atros.base.lazy import cached_property
from atros.base.native import MAX_MAGNITUDE, CData, Fields, Floats, Ints, record, strings, within
from atros.language.tokens import UNKNOWN

EPSILON, END = "<eps>", "</s>"
ANY_PHONE = "<phone>"  # a word that is said as any one phone
LIST_PREFIX = "$"  # of the name of a call to a slot's list or type, which must not be a word
GENERAL_NGRAM = "<ngram>"  # the call that free text makes. For an n-gram of its own, the slot's name follows
ASIDE_PREFIX = "<:"  # of a label that is a whole phrase, which is heard and is no part of the text
EPSILON_LABEL, END_LABEL, FIRST_WORD_LABEL = 0, 1, 2
NONE = -1
MAX_COUNT = 500_000_000  # of states, and of arcs; C numbers them with 32 bits
MAX_BACKOFF_CHAIN = 64  # C follows it by recursion
MAX_CALL_DEPTH = 16  # the stacks that a search tells apart can multiply with each level
_WEIGHTS = -1e30, MAX_MAGNITUDE  # other tools write "never" as a vast cost
SYMBOL_SEPARATOR = "\x1f"

Output = tuple[str, ...]


def aside(phrase: str) -> str:
    return f"{ASIDE_PREFIX}{phrase}>"


def phrase_of(word: str) -> str | None:
    """None unless it is an aside."""
    return word[len(ASIDE_PREFIX) : -1] if word.startswith(ASIDE_PREFIX) else None


class Arc(NamedTuple):
    label: int
    target: int
    weight: float
    output: Output


@dataclass(frozen=True, eq=False)
class Transducer:
    """A weighted transducer from words to strings of output symbols, as flat arrays.

    Weights are natural logarithms of probabilities: they add up, and higher is better. An arc's label is one of:

    - a word, which it consumes;
    - `EPSILON`, which consumes nothing;
    - `END`, which ends the sentence, or returns from a call. These arcs are the final weights and final outputs,
      and their targets mean nothing;
    - a call, if `callee[label]` is a state: the path goes there, and its `END` comes back to this arc's target.

    A state may have several arcs with one label. If it has none, and only then, it takes those of its back-off
    state, with the back-off weight added. That holds for all four kinds of label.

    Neighbouring labels may be the same word. An n-gram over pairs of a word and an output needs that, since each
    pair backs off by itself.
    """

    words: tuple[str, ...]  # by label; EPSILON and END come first
    outputs: tuple[str, ...]  # each distinct output, its symbols joined by SYMBOL_SEPARATOR; the empty one first
    start: int
    first_arc: Ints  # state s owns the arcs first_arc[s] to first_arc[s + 1], sorted by label
    label: Ints
    target: Ints
    weight: Floats
    output: Ints  # by arc, or empty if no arc has an output
    backoff: Ints  # by state: an earlier state, or NONE
    backoff_weight: Floats
    callee: Ints  # by label: a state, or NONE

    def __post_init__(self) -> None:
        states, arcs = self.backoff.size, self.label.size
        require(max(states, arcs) <= MAX_COUNT, f"the task has over {MAX_COUNT:,} states or arcs; prune it")
        require(
            self.words[:FIRST_WORD_LABEL] == (EPSILON, END)
            and self.outputs[:1] == ("",)
            and self.first_arc.shape == (states + 1,)
            and self.label.shape == self.target.shape == self.weight.shape == (arcs,)
            and self.output.shape in ((0,), (arcs,))
            and self.backoff.shape == self.backoff_weight.shape == (states,)
            and self.callee.shape == (len(self.words),)
            and 0 <= self.start < states
            and (self.first_arc[0], self.first_arc[-1]) == (0, arcs)
            and (self.first_arc[:-1] <= self.first_arc[1:]).all()
            and within(self.label, 0, len(self.words))
            and within(self.target, 0, states)
            and within(self.output, 0, len(self.outputs))
            and within(self.callee, NONE, states)
            and (self.callee[:FIRST_WORD_LABEL] == NONE).all()
            and within(self.backoff, NONE, states)
            and (self.backoff < np.arange(states, dtype=np.int32)).all(),
            "the transducer's arrays do not fit together; compile it again",
        )
        require(
            within(self.weight, *_WEIGHTS) and within(self.backoff_weight, *_WEIGHTS),
            "a weight is infinite or not a number, or outside -1e30 to 1e9; remove that entry",
        )
        self._check_backoffs()
        self._check_calls()

    def _check_backoffs(self) -> None:
        further = self.backoff
        for _ in range(MAX_BACKOFF_CHAIN):
            further = self.backoff[further[further != NONE]]
            if not further.size:
                return
        raise AtrosError(f"a state backs off {MAX_BACKOFF_CHAIN} times or more; use a lower order")

    def _check_calls(self) -> None:
        entries = self.callee[self.callee != NONE]
        if not entries.size:
            return
        for _ in range(MAX_CALL_DEPTH):
            entries = self.callee[self.label[self.reached(entries)[1]]]
            if np.count_nonzero(entries != NONE) < 2:  # a lone call cannot multiply, and C stops it if it recurs
                return
        raise AtrosError(f"calls nest over {MAX_CALL_DEPTH} deep; use rules in place of the inner lists")

    @classmethod
    def from_arcs(
        cls,
        words: Sequence[str],
        start: int,
        *,
        source: ArrayLike,
        label: ArrayLike,
        target: ArrayLike,
        weight: ArrayLike,
        backoff: ArrayLike,
        backoff_weight: ArrayLike,
        output: ArrayLike = (),
        outputs: Sequence[str] = ("",),
        callee: ArrayLike | None = None,
    ) -> Self:
        """From parallel arrays of arcs in any order. `backoff` has an entry for every state."""
        source, label, backoff = (np.asarray(column, np.int32) for column in (source, label, backoff))
        order = np.argsort(source.astype(np.int64) << 32 | label, kind="stable")
        return cls(
            words=tuple(words),
            outputs=tuple(outputs),
            start=start,
            first_arc=np.append(0, np.bincount(source, minlength=len(backoff)).cumsum()).astype(np.int32),
            label=label[order],
            target=np.asarray(target, np.int32)[order],
            weight=np.asarray(weight, np.float32)[order],
            output=np.asarray(output, np.int32)[order] if len(outputs) > 1 else np.zeros(0, np.int32),
            backoff=backoff,
            backoff_weight=np.asarray(backoff_weight, np.float32),
            callee=np.full(len(words), NONE, np.int32) if callee is None else np.asarray(callee, np.int32),
        )

    @property
    def state_count(self) -> int:
        return len(self.backoff)

    @cached_property
    def is_open_ended(self) -> bool:
        """Whether it is a statistical model, which has a score for any sentence, rather than a grammar."""
        return bool((self.backoff != NONE).any()) or UNKNOWN in self.words

    @cached_property
    def may_run_on(self) -> bool:
        """Whether any words may follow a complete sentence."""
        return self.is_open_ended or ANY_PHONE in self.words

    @cached_property
    def is_dictation(self) -> bool:
        """Whether it is an n-gram that gives words alone."""
        return not self.output.size and bool((self.backoff != NONE).any())

    @cached_property
    def labels(self) -> dict[str, int]:
        """The label of each word."""
        return {word: label for label, word in enumerate(self.words)}

    @cached_property
    def word_labels(self) -> dict[str, range]:
        """The labels that consume each word."""
        found: dict[str, range] = {}
        for label in self.spoken_labels().tolist():
            word = self.words[label]
            found[word] = range(found[word].start if word in found else label, label + 1)
        return found

    def call_labels(self) -> Ints:
        return np.flatnonzero(self.callee != NONE).astype(np.int32)

    def spoken_labels(self) -> Ints:
        """The labels that are words, and that some arc has."""
        return self._spoken_labels

    @cached_property
    def _spoken_labels(self) -> Ints:
        spoken = np.zeros(len(self.words), bool)
        spoken[self.label] = True
        spoken[:FIRST_WORD_LABEL] = False
        return np.flatnonzero(spoken & (self.callee == NONE)).astype(np.int32)

    @cached_property
    def native_fields(self) -> Fields:
        arrays = ("first_arc", "label", "target", "weight", "backoff", "backoff_weight", "callee")
        return {name: getattr(self, name) for name in arrays} | {
            "start": self.start,
            "states": self.state_count,
            "output": self.output if self.output.size else None,
            "words": strings(self.words),
            "outputs": strings(self.outputs),
        }

    @cached_property
    def native(self) -> CData:
        return record("atros_transducer", **self.native_fields)

    def reached(self, starts: np.ndarray, into_calls: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """Whether paths from these states get to each state, and the arcs that they take other than ends."""
        finder = np.full(self.state_count, NONE, np.int32)
        taken = [self.label[:0]]
        states = starts
        while (states := states[(states != NONE) & (finder[states] == NONE)]).size:
            places = np.arange(len(states))
            finder[states] = places
            states = states[finder[states] == places]  # each only once
            first, last = self.first_arc[states], self.first_arc[states + 1]
            arcs = np.repeat(last - (last - first).cumsum(), last - first) + np.arange((last - first).sum())
            arcs = arcs[self.label[arcs] != END_LABEL]
            taken.append(arcs)
            callees = self.callee[self.label[arcs if into_calls else arcs[:0]]]
            states = np.concatenate([self.target[arcs], callees, self.backoff[states]])
        return finder != NONE, np.concatenate(taken)

    def output_of(self, arc: int) -> Output:
        joined = self.outputs[self.output[arc]] if self.output.size else ""
        return tuple(joined.split(SYMBOL_SEPARATOR)) if joined else ()

    def arcs(self, state: int) -> Iterator[Arc]:
        """Every arc that can be taken from a state, those reached by backing off included."""
        shadowed: set[int] = set()
        penalty = 0.0
        while state != NONE:
            first, last = self.first_arc[state : state + 2]
            labels = self.label[first:last].tolist()
            for arc, label in enumerate(labels, first):
                if label not in shadowed:
                    yield Arc(label, int(self.target[arc]), penalty + float(self.weight[arc]), self.output_of(arc))
            shadowed.update(labels)
            penalty += float(self.backoff_weight[state])
            state = int(self.backoff[state])
