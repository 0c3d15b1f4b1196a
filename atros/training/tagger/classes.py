"""The CRF's classes. Each is an intent, a tag, and whether a cue has been said.

A cue is a word whose effect outlasts an n-gram, as "arriving" changes the meaning of every time that follows it.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.base.native import Ints
from atros.language.transducer import Output

OUTSIDE = "O"
BOUNDARY = "."
WHOLE = "W"  # beside B and I: the one word of a slot, which stands for any member of a category
CALL = "C"  # and that which stands for a list or a type. No other word can fill such a slot
UNCUED, FIRST_CUE, CUED = range(3)  # where a word lies in its sentence: before any cue, on the first, or after it

_BLOCK = 96  # small intents are multiplied together, up to this many classes

_CANDIDATES = 200
_MOST_SHARE = 0.1  # of sentences that a cue is in: a common one would leave the others nothing to tell
_LEAST_GAIN = 5.0  # nats of entropy that a cue must remove
_LEAST_SHARE = 0.002  # and the same as a share
_PRIOR_COUNT = 2.0  # the weight of the estimate without cues, in observations


class Example(NamedTuple):
    words: tuple[str, ...]
    tags: tuple[str, ...]
    intent: Output  # the symbols that end the sentence: its intent if it has one, and its fixed slots


class Class(NamedTuple):
    intent: Output
    kind: str  # the first letter of a tag, or BOUNDARY for the start and the end of a sentence
    slot: str = ""
    phase: int = UNCUED

    def traits(self) -> list[Hashable]:
        """Classes share the weights of the traits they share, so `to.city` learns from `from.city`."""
        parts = [("part", part) for part in re.split(r"[./:]", self.slot)]
        tag = [("tag", self.kind, self.slot), ("kind", self.kind), ("slot", self.slot)]
        intent = [("intent", self.intent), ("intent", self.intent, bool(self.slot))]
        intent += [("intent", self.intent[:1])] if len(self.intent) > 1 else []  # whatever its fixed slots
        return [("cue",), *intent] if self.phase == FIRST_CUE else [*tag, *parts, *intent]

    def may_follow(self, before: "Class") -> bool:
        in_order = self.kind == BOUNDARY or (self.phase == CUED) == (before.phase != UNCUED)
        return in_order and (self.kind != "I" or (before.kind in "BI" and before.slot == self.slot))


def classes_of(example: Example, cues: frozenset[str]) -> list[Class]:
    """One for each word, and one for the end. A slot that starts with an I tag begins there."""
    classes = [Class(example.intent, BOUNDARY)]
    for word, tag in zip(example.words, example.tags, strict=True):
        is_cue = tag == OUTSIDE and word in cues
        phase = CUED if classes[-1].phase != UNCUED else FIRST_CUE if is_cue else UNCUED
        tagged = Class(example.intent, tag[0], tag[2:], phase)
        classes.append(tagged if tagged.may_follow(classes[-1]) else tagged._replace(kind="B"))
    return [*classes[1:], classes[0]]


class Classes:
    """The classes that the examples have, numbered, and the transitions among them. None changes the intent."""

    def __init__(self, examples: Iterable[Example], cues: frozenset[str]) -> None:
        self.cues = cues
        counts = Counter(each for example in examples for each in classes_of(example, cues))
        counts.update({Class(each.intent, OUTSIDE) for each in counts})
        self.all = sorted(counts)
        self.number = {each: number for number, each in enumerate(self.all)}
        self.counts = np.array([counts[each] for each in self.all])
        self.is_boundary = np.array([each.kind == BOUNDARY for each in self.all])
        self.intents = [list(group) for _, group in groupby(self.all, lambda each: each.intent)]

        traits = [each.traits() for each in self.all]
        columns = numbered([trait for some in traits for trait in some])
        self.traits = np.zeros((columns.max() + 1, len(self.all)), np.float32)
        self.traits[columns, np.repeat(np.arange(len(self.all)), list(map(len, traits)))] = 1

        steps = [(a, b) for group in self.intents for a in group for b in group if b.may_follow(a)]
        self.before, self.after = np.array([(self.number[a], self.number[b]) for a, b in steps]).T
        self.transition_traits = numbered([trait for step in steps for trait in _transition_traits(*step)]).reshape(
            len(steps), -1
        )

    def blocks(self) -> list[slice]:
        """Runs of classes that no transition leaves."""
        blocks = [slice(0, 0)]
        for group in self.intents:
            start, stop = blocks[-1].start, blocks[-1].stop
            if stop + len(group) - start <= _BLOCK:
                blocks[-1] = slice(start, stop + len(group))
            else:
                blocks.append(slice(stop, stop + len(group)))
        return blocks


def _transition_traits(before: Class, after: Class) -> list[Hashable]:
    heads = [re.split(r"[./:]", each.slot)[0] for each in (before, after)]
    return [(before, after), (before[1:3], after[1:3]), after, (*heads, after.kind), (heads[1], after.phase)]


def numbered(items: Sequence[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(item, len(numbers)) for item in items], np.int32)


def find_cues(examples: Sequence[Example]) -> frozenset[str]:
    """Greedily adds the word that most lowers the entropy of slot tags, given the nearby words."""
    pairs = Counter(pair for example in examples for pair in zip(example.words, example.tags, strict=True))
    usual = dict(pair for pair, _ in reversed(pairs.most_common()))
    rare = [pair for pair, count in pairs.most_common() if count <= _MOST_SHARE * len(examples)]
    candidates = [word for word, tag in rare if tag == usual[word] == OUTSIDE][:_CANDIDATES]
    slots = [(each, at) for each in examples for at, tag in enumerate(each.tags) if at and tag != OUTSIDE]
    if not (slots and candidates):
        return frozenset()
    near = [(each.intent, each.words[at - 1], usual[each.words[at]]) for each, at in slots]
    setting = numbered(near)
    outcome = numbered([(key, each.tags[at]) for key, (each, at) in zip(near, slots, strict=True)])
    prior = (_others(outcome) + 0.1) / (_others(setting) + 1)
    said = {word: np.zeros(len(slots), bool) for word in candidates}
    for row, (each, at) in enumerate(slots):
        for word in said.keys() & each.words[:at]:
            said[word][row] = True

    def entropy(cued: NDArray[np.bool_]) -> float:
        probability = (_others(2 * outcome + cued) + _PRIOR_COUNT * prior) / (
            _others(2 * setting + cued) + _PRIOR_COUNT
        )
        return float(-np.log(probability).sum())

    cues = set[str]()
    cued = np.zeros(len(slots), bool)
    while True:
        left, word = min((entropy(cued | said[word]), word) for word in candidates)
        if entropy(cued) - left < max(_LEAST_GAIN, _LEAST_SHARE * left):
            return frozenset(cues)
        cues.add(word)
        cued |= said[word]


def _others(groups: NDArray[np.integer]) -> NDArray[np.integer]:
    """How many others are in each one's group. Leaving itself out keeps a split from gaining by chance."""
    others: NDArray[np.integer] = np.bincount(groups)[groups] - 1
    return others
