"""WFST optimisation: epsilon removal, determinisation and minimisation, each with bounded effort.

A word and its output count as one symbol. So the algorithms are those for acceptors, and outputs never move.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import Ints, ffi, lib, record, records, within
from atros.language.builder import Builder, Numbering
from atros.language.transducer import END, END_LABEL, EPSILON, NONE, Transducer

_START, _FINAL = 0, 1

# Determinising can take exponential time, or never end on a weighted loop, and removing epsilons can square the
# size. Each is given up once it has looked at this many arcs.
_BASE_EFFORT, _EFFORT_PER_ARC = 200_000, 6


class _Graph(NamedTuple):
    states: int
    arcs: NDArray[np.void]  # each is an `atros_graph_arc`


def optimised(root: Builder, callees: Mapping[str, Builder] = {}) -> Transducer:
    """Each builder starts at its first state, and has no back-offs. An arc whose word names a callee becomes a call.

    The builders are left without arcs, since those of a long list would add a fifth to the peak of memory.
    """
    graphs, words, outputs = _acceptors([root, *callees.values()], list(callees))
    graphs = list(map(_determinised, graphs))
    require(len(graphs[0].arcs), "no sentence is accepted; give it at least one path from the start to an end")
    *starts, states = accumulate((graph.states for graph in graphs), initial=_START)
    for graph, start in zip(graphs, starts, strict=True):
        graph.arcs["source"] += start
        graph.arcs["target"] += start
    arcs = np.concatenate([graphs.pop(0).arcs for _ in starts])

    representative = _equivalent_states(_Graph(states, arcs))
    is_kept = representative == np.arange(states)
    renamed = (is_kept.cumsum(dtype=np.int32) - 1)[representative]
    arcs = arcs[is_kept[arcs["source"]]]

    label, words = _in_order_of_use(arcs["label"], words, fixed=END_LABEL + 1 + len(callees))
    output, outputs = _in_order_of_use(arcs["output"], outputs, fixed=1)
    callee = np.full(len(words), NONE)
    callee[END_LABEL + 1 :][: len(callees)] = renamed[starts[1:]]
    return Transducer.from_arcs(
        words,
        _START,
        source=renamed[arcs["source"]],
        label=label,
        target=renamed[arcs["target"]],
        weight=arcs["weight"],
        output=output,
        outputs=outputs,
        backoff=np.full(is_kept.sum(), NONE, np.int32),
        backoff_weight=np.zeros(is_kept.sum(), np.float32),
        callee=callee,
    )


def _acceptors(builders: list[Builder], calls: list[str]) -> tuple[list[_Graph], list[str], list[str]]:
    """With the words and outputs that they number. Each has a final state after its start, where `END` arcs lead."""
    labels, outputs = Numbering(EPSILON, END, *calls), Numbering("")
    graphs = []
    for builder in builders:
        count = len(builder.words)
        arcs = np.empty(count, records(ffi.new("atros_graph_arc[]", 1), 1).dtype)
        arcs["label"], arcs["output"] = labels.of(builder.words), outputs.of(builder.outputs)
        arcs["source"], arcs["target"], arcs["weight"] = builder.source, builder.target, builder.weight
        builder.clear_arcs()
        for states in arcs["source"], arcs["target"]:
            require(within(states, 0, len(builder.backoff)), "an arc leads to or from no state")
            states += states >= _FINAL
        arcs["target"][arcs["label"] == END_LABEL] = _FINAL
        graphs.append(_Graph(max(len(builder.backoff), 1) + 1, arcs))
    return graphs, list(labels), list(outputs)


def _determinised(graph: _Graph) -> _Graph:
    """Deterministic if that is affordable, else without epsilons if that is, and always without dead ends."""
    count = len(graph.arcs)
    given = record(
        "atros_graph", states=graph.states, count=count, arcs=ffi.from_buffer("atros_graph_arc[]", graph.arcs)
    )
    result = ffi.new("atros_graph *")
    if not lib.atros_determinise(given, _BASE_EFFORT + _EFFORT_PER_ARC * count, result):
        raise MemoryError
    arcs = ffi.gc(result.arcs, lib.atros_arcs_free)
    return _Graph(result.states, records(arcs, result.count))


def _in_order_of_use(numbers: Ints, texts: list[str], fixed: int) -> tuple[Ints, list[str]]:
    """Numbers the texts anew, and leaves out those that are not used. The first few are `fixed`, and stay."""
    first_use = np.full(len(texts), len(numbers))
    np.minimum.at(first_use, numbers, np.arange(len(numbers)))
    first_use[:fixed] = -1
    order = np.argsort(first_use, kind="stable")
    renumbered = np.empty(len(texts), np.int32)
    renumbered[order] = np.arange(len(texts))
    return renumbered[numbers], np.array(texts, object)[order[: np.count_nonzero(first_use < len(numbers))]].tolist()


def _equivalent_states(graph: _Graph) -> Ints:
    """For each state, the first that has the same future. If that takes too long to find, each is its own.

    This is Moore's minimisation, with a 64-bit hash for each future. It holds for nondeterministic acceptors too.
    """
    states, arcs = graph
    source, target = arcs["source"].copy(), arcs["target"].copy()
    rounded = np.rint(arcs["weight"].astype(np.float32).astype(np.float64) * lib.ATROS_STEPS_IN_A_NAT)
    rounded += 0.0  # turns -0.0 into 0.0
    arc = rounded.view(np.uint64)
    for part in "label", "output":
        arc = _scramble(arc) + arcs[part].astype(np.uint64)
    arc = _scramble(arc)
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
    """A one-to-one map in which every bit of the result depends on every bit of the value. It works in place."""
    for _ in range(3):
        values += np.uint64(1)
        values *= np.uint64(0x9E3779B97F4A7C15)
        values ^= values >> np.uint64(31)
    return values
