"""Chooses among the parses of the same words by hassil's rules, which weights cannot do without biasing the search."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache
from operator import add
from typing import NamedTuple, Self

from atros.language.meaning import FREE, JOIN, OPEN, RANK, REFUSE
from atros.language.transducer import ANY_PHONE, END_LABEL, EPSILON_LABEL, NONE, SYMBOL_SEPARATOR, Transducer
from atros.language.values import CLOSE, parsed
from atros.language.walker import Edge, Walk

_PREFERRED_SLOT = "name"

_Trail = tuple[int, int, "_Trail"] | None  # the last edge and arc of a path, and the path before them


class _Cost(NamedTuple):
    """The parts add up along a path, and each outweighs all that follow it."""

    refusals: int = 0
    tier: int = 0
    name: int = 0  # minus the letters of the preferred slot
    wildcards: int = 0
    fixed: int = 0  # minus the letters outside slots
    unread: int = 0  # the cost of the words that a wildcard takes, or that are passed over
    order: int = 0
    reading: float = 0.0  # with the small costs that order the readings of a token
    joins: int = 0

    def plus(self, other: "_Cost") -> "_Cost":
        return _Cost._make(map(add, self, other))


class _Place(NamedTuple):
    state: int  # NONE after the end
    returns: tuple[int, ...] = ()
    slot: str | None = None  # FREE in a wildcard
    may_touch: bool = False  # the next word needs no space before it


_Paths = dict[_Place, tuple[_Cost, _Trail]]


class Ranker:
    """A `Walker` for a transducer whose sentences have ranks."""

    def __init__(self, transducer: Transducer) -> None:
        self.transducer = transducer
        self._arcs = cache(self._arcs_by_label)

    @classmethod
    def of(cls, transducer: Transducer) -> Self | None:
        is_ranked = any(SYMBOL_SEPARATOR + RANK in output for output in transducer.outputs)
        return cls(transducer) if is_ranked else None

    def walk(self, edges: Sequence[Edge], nodes: int, joints: Container[int] = ()) -> Walk:
        """`joints` are the nodes where a token was cut, which is allowed only beside a slot."""
        leaving = defaultdict[int, list[int]](list)
        for index, edge in enumerate(edges):
            leaving[edge.source].append(index)
        paths: list[_Paths] = [{} for _ in range(nodes)]
        paths[0][_Place(self.transducer.start)] = _Cost(), None
        for node, here in enumerate(paths):
            self._close(here)
            for place, (cost, trail) in here.items():
                if place.state == NONE or (node in joints and not place.may_touch):
                    continue
                for index in leaving[node]:
                    for arc, after, step in self._over(edges[index], place):
                        _offer(paths[edges[index].target], after, cost.plus(step), (index, arc, trail))
        _, trail = paths[-1].get(_Place(NONE), (None, None))
        return Walk(list(_unwound(trail))[::-1], 0.0 if trail else -math.inf, list(map(bool, paths)))

    def walk_words(self, words: Sequence[str]) -> Walk:
        """Each is one of the transducer's words, or else part of a wildcard."""
        known = self.transducer.word_labels
        edges = [
            Edge(node, node + 1, known[reading], -float(reading == ANY_PHONE))
            for node, word in enumerate(words)
            for reading in (word, ANY_PHONE)
            if reading in known
        ]
        return self.walk(edges, len(words) + 1)

    def _close(self, paths: _Paths) -> None:
        """Adds the places that no further word is needed for."""
        pending = list(paths)
        for place in pending:  # it grows meanwhile
            cost, trail = paths[place]
            for arc in self._arcs(place.state).get(EPSILON_LABEL, ()):
                after, step = self._silently(arc, place)
                if _offer(paths, after, cost.plus(step), (NONE, arc, trail)):
                    pending.append(after)

    def _over(self, edge: Edge, place: _Place) -> Iterator[tuple[int, _Place, _Cost]]:
        cost = _Cost(unread=round(-edge.weight), reading=-edge.weight)
        if not edge.labels:
            yield NONE, place, cost
        for label in edge.labels:
            for arc in self._arcs(place.state).get(label, ()):
                letters = len(self.transducer.words[label])
                name = -(letters + 1) * (place.slot == _PREFERRED_SLOT)
                step = cost._replace(name=name, fixed=-letters * (place.slot is None))
                yield arc, _Place(self.transducer.target.item(arc), place.returns, place.slot), step

    def _silently(self, arc: int, place: _Place) -> tuple[_Place, _Cost]:
        _, returns, slot, may_touch = place
        step = _Cost()
        for symbol in self.transducer.output_of(arc):
            kind, text = symbol[:1], symbol[1:]
            if kind == OPEN:
                slot = text
            elif kind == CLOSE:
                slot, may_touch = None, may_touch or slot != FREE  # hassil needs no space after an entry
            elif kind == FREE:
                slot, step = FREE, step._replace(wildcards=1)
            elif kind == JOIN:
                may_touch, step = True, step._replace(joins=1)
            elif kind == REFUSE:
                step = step._replace(refusals=1)
            elif kind == RANK:
                tier, _, order = text.partition(" ")
                step = step._replace(tier=parsed(int, tier), order=parsed(int, order))
        label, state = self.transducer.label.item(arc), self.transducer.target.item(arc)
        if label == END_LABEL:
            return _Place(returns[-1], returns[:-1], slot, may_touch) if returns else _Place(NONE), step
        if label != EPSILON_LABEL:
            state, returns = self.transducer.callee.item(label), (*returns, state)
        return _Place(state, returns, slot, may_touch), step

    def _arcs_by_label(self, state: int) -> dict[int, list[int]]:
        """Calls and ends are under `EPSILON_LABEL` too."""
        transducer = self.transducer
        found: dict[int, list[int]] = {}
        for arc in range(*transducer.first_arc[state : state + 2]) if state != NONE else ():
            label = transducer.label.item(arc)
            is_silent = label == END_LABEL or transducer.callee[label] != NONE
            found.setdefault(EPSILON_LABEL if is_silent else label, []).append(arc)
        return found


def _offer(paths: _Paths, place: _Place, cost: _Cost, trail: _Trail) -> bool:
    is_better = place not in paths or cost < paths[place][0]
    if is_better:
        paths[place] = cost, trail
    return is_better


def _unwound(trail: _Trail) -> Iterator[tuple[int, int]]:
    while trail:
        edge, arc, trail = trail
        yield edge, arc
