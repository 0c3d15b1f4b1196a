"""WFST optimisation: epsilon removal, determinisation and minimisation, each with bounded effort.

A word and its output count as one symbol. So the algorithms are those for acceptors, and outputs never move.
"""

from collections import defaultdict, deque
from collections.abc import Mapping
from itertools import accumulate, chain
from math import inf
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import Floats, Ints
from atros.language.builder import Builder
from atros.language.transducer import END, EPSILON, Output, Transducer

_Graph = list[list[tuple[int, int, float]]]  # by state, the symbol, target and weight of each arc
_Subset = tuple[tuple[int, float], ...]  # states, each with its residual weight

_START, _FINAL = 0, 1
_EPSILON = 0  # the symbol with no word and no output
_DIGITS = 6  # weights that agree this far are equal, or rounding errors would keep states apart

# Determinising can take exponential time, or never end on a weighted loop, and removing epsilons can square the
# size. Each is given up once it has looked at this many arcs.
_BASE_EFFORT, _EFFORT_PER_ARC = 200_000, 6


def optimised(root: Builder, callees: Mapping[str, Builder] = {}) -> Transducer:
    """Each builder starts at its first state, and has no back-offs. An arc whose word names a callee becomes a call."""
    numbers: dict[tuple[str, Output], int] = {(EPSILON, ()): _EPSILON}
    graphs = [_determinised(_acceptor(builder, numbers)) for builder in (root, *callees.values())]
    require(graphs[0][_START], "no sentence is accepted; give it at least one path from the start to an end")
    *starts, states = accumulate(map(len, graphs), initial=_START)

    arcs = list(chain.from_iterable(chain(*graphs)))
    source = np.arange(states, dtype=np.int32).repeat(list(map(len, chain(*graphs))))
    offset = np.repeat(np.array(starts, np.int32), list(map(len, graphs)))[source]
    symbol = np.fromiter(map(itemgetter(0), arcs), np.int32)
    target = np.fromiter(map(itemgetter(1), arcs), np.int32) + offset
    weight = np.fromiter(map(itemgetter(2), arcs), np.float32)

    representative = _equivalent_states(states, source, symbol, target, weight)
    is_kept = representative == np.arange(states)
    renamed = (is_kept.cumsum() - 1)[representative]
    kept_arcs = (column[is_kept[source]].tolist() for column in (renamed[source], symbol, renamed[target], weight))

    minimal = Builder()
    for _ in range(is_kept.sum()):
        minimal.state()
    for name, start in zip(callees, starts[1:], strict=True):
        minimal.define(name, renamed[start])
    symbols = list(numbers)
    for before, number, after, arc_weight in zip(*kept_arcs, strict=True):
        word, output = symbols[number]
        minimal.arc(before, word, after, arc_weight, output)
    return minimal.build(_START)


def _acceptor(builder: Builder, numbers: dict[tuple[str, Output], int]) -> _Graph:
    """Numbers the symbols, and puts one final state after the start, for every `END` arc to lead to."""
    states = [_START, *range(_FINAL + 1, len(builder.backoffs) + 1)]
    graph: _Graph = [[] for _ in range(len(states) + 1)]
    for source, word, target, weight, output in builder.arcs:
        symbol = numbers.setdefault((word, output), len(numbers))
        graph[states[source]].append((symbol, _FINAL if word == END else states[target], weight))
    return graph


def _determinised(graph: _Graph) -> _Graph:
    """Deterministic if that is affordable, else without epsilons if that is, and always without dead ends."""
    graph = _trim(graph)
    return _expand(graph, deterministic=True) or _expand(graph, deterministic=False) or graph


def _trim(graph: _Graph) -> _Graph:
    predecessors: list[list[int]] = [[] for _ in graph]
    for state, arcs in enumerate(graph):
        for _, target, _ in arcs:
            predecessors[target].append(state)
    alive = set[int]()
    frontier = {_FINAL}
    while frontier:
        alive |= frontier
        frontier = {state for reached in frontier for state in predecessors[reached]} - alive
    return graph if len(alive) == len(graph) else [[arc for arc in arcs if arc[1] in alive] for arcs in graph]


def _expand(graph: _Graph, deterministic: bool) -> _Graph | None:
    """The weighted subset construction. With subsets of one state each, it only removes the epsilons."""
    effort = _BASE_EFFORT + _EFFORT_PER_ARC * sum(map(len, graph))
    subsets: list[int | _Subset] = [_START]  # a lone state stands for itself
    numbers = {subsets[0]: _START}

    def number(subset: int | _Subset) -> int:
        found = numbers.setdefault(subset, len(subsets))
        if found == len(subsets):
            subsets.append(subset)
        return found

    result: _Graph = []
    for subset in subsets:
        if isinstance(subset, int):
            arcs = graph[subset]
            if len(arcs) == 1 and arcs[0][0] != _EPSILON:  # most states of a list have nothing to merge
                symbol, target, weight = arcs[0]
                result.append([(symbol, number(target), weight)])
                continue
            subset = ((subset, 0.0),)
        moves: defaultdict[int, dict[int, float]] = defaultdict(dict)
        closure = dict(subset)
        pending = deque(subset)
        while pending:
            state, residual = pending.popleft()
            effort -= len(graph[state])
            if effort < 0:
                return None
            for symbol, target, weight in graph[state]:
                best = closure if symbol == _EPSILON else moves[symbol]
                weight += residual
                if weight > best.get(target, -inf):
                    best[target] = weight
                    if symbol == _EPSILON:
                        pending.append((target, weight))
        arcs = []
        for symbol, targets in moves.items():
            if deterministic and len(targets) > 1:
                top = max(targets.values())
                residuals = sorted((t, round(w - top, _DIGITS) if w < top else 0.0) for t, w in targets.items())
                arcs.append((symbol, number(tuple(residuals)), top))
            else:
                for target, weight in targets.items():
                    arcs.append((symbol, number(target), weight))
        result.append(arcs)
    return result


def _equivalent_states(states: int, source: Ints, symbol: Ints, target: Ints, weight: Floats) -> Ints:
    """For each state, the first that has the same future. If that takes too long to find, each is its own.

    This is Moore's minimisation, with a 64-bit hash for each future. It holds for nondeterministic acceptors too.
    """
    rounded = np.round(weight.astype(np.float64), _DIGITS) + 0.0  # the sum turns -0.0 into 0.0
    arc = _scramble(_scramble(rounded.view(np.uint64)) + symbol.astype(np.uint64))
    future = np.zeros(states, np.uint64)
    classes = 1
    # A round tells futures apart by one more symbol, so without a limit a long chain would take quadratic time.
    most_rounds = 40 + 10_000_000 // (len(arc) + 1000)
    for _ in range(most_rounds):
        terms = _scramble(arc + future[target])
        future = np.zeros(states, np.uint64)
        np.add.at(future, source, terms)
        refined = 1 + int(np.count_nonzero(np.diff(np.sort(future))))
        if refined == classes:
            _, first, class_of = np.unique(future, return_index=True, return_inverse=True)
            return first[class_of].astype(np.int32)
        classes = refined
    return np.arange(states, dtype=np.int32)


def _scramble(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A one-to-one map in which every bit of the result depends on every bit of the value."""
    for _ in range(3):
        values = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        values ^= values >> np.uint64(31)
    return values
