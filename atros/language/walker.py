"""Finds a transducer's best path for typed input."""

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, ffi, lib, new_result, owned
from atros.language.transducer import Transducer

# An `atros_edge`, for a lattice that is too large to make from tuples.
EDGE = np.dtype([("source", "i4"), ("target", "i4"), ("first", "i4"), ("last", "i4"), ("weight", "f4")])


class Edge(NamedTuple):
    """One way to read the input between two of its nodes: as any of the labels. With none, it is passed over."""

    source: int
    target: int
    labels: range
    weight: float = 0.0


class Walk(NamedTuple):
    moves: list[tuple[int, int]]  # an edge and an arc, either of which may be NONE; no moves if the walk failed
    score: float  # minus infinity if it failed
    reached: list[bool]  # by node


class Walker:
    """Threads can share it. Paths that fall `beam` nats behind the best at some node are dropped."""

    def __init__(self, transducer: Transducer, beam: float = math.inf) -> None:
        self.transducer, self._beam = transducer, beam
        self._idle: list[CData] = []

    def walk(self, edges: Sequence[Edge], nodes: int) -> Walk:
        """From node zero to the last. The edges must be sorted by source, and lead to later nodes."""
        return self._walk(_checked(edges, nodes), nodes)

    def walk_array(self, edges: np.ndarray, nodes: int) -> Walk:
        """As `walk`, for an array of `EDGE`."""
        source, target = edges["source"], edges["target"]
        require(nodes > 0 and ((source >= 0) & (source < target) & (target < nodes)).all(), "an edge leads nowhere")
        return self._walk(ffi.from_buffer("atros_edge[]", edges), nodes)

    def _walk(self, fields: CData, nodes: int) -> Walk:
        try:
            handle = self._idle.pop()
        except IndexError:
            native = self.transducer.native
            handle = owned(lib.atros_walker_new(native), lib.atros_walker_free, native)
        reached = ffi.new("bool[]", nodes)
        walked = ffi.new("atros_walked *")
        if not lib.atros_walk(handle, fields, len(fields), nodes, self._beam, reached, walked):
            raise MemoryError
        walk = _walk_of(walked, reached)
        self._idle.append(handle)
        return walk

    def walk_words(self, words: Sequence[str]) -> Walk:
        """Words exactly as the transducer has them."""
        known = self.transducer.word_labels
        edges = [Edge(node, node + 1, known[word]) for node, word in enumerate(words) if word in known]
        return self.walk(edges, len(words) + 1)


def walk_ranked(transducer: Transducer, edges: Sequence[Edge], nodes: int, joints: Container[int]) -> Walk:
    """For sentences that have ranks. `joints` are the nodes where a token was cut, which needs a slot beside it."""
    reached = ffi.new("bool[]", nodes)
    walked = ffi.new("atros_walked *")
    graph = _checked(edges, nodes), len(edges), nodes, [node in joints for node in range(nodes)]
    with new_result(lib.atros_walk_ranked, transducer.native, *graph, reached, walked):
        return _walk_of(walked, reached)


def _checked(edges: Sequence[Edge], nodes: int) -> list[tuple[int, int, int, int, float]]:
    fields = [(source, target, labels.start, labels.stop, weight) for source, target, labels, weight in edges]
    require(nodes > 0 and all(0 <= edge[0] < edge[1] < nodes for edge in fields), "an edge leads nowhere")
    return fields


def _walk_of(walked: CData, reached: CData) -> Walk:
    numbers = ffi.unpack(ffi.cast("int32_t *", walked.moves), 2 * walked.length) if walked.length else []
    return Walk(list(zip(numbers[-2::-2], numbers[::-2], strict=True)), walked.score, list(reached))
