"""The sentences that a search found nearly as good as its best, as a graph of words in time."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count
from typing import Self

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.lazy import cached_property
from atros.base.native import Floats, Ints, lib, pointer, within
from atros.language.meaning import BEGIN_TAG, CLOSE, COPY, INSIDE_TAG, OPEN
from atros.language.transducer import Output

Doubles = NDArray[np.float64]

_EFFORT, _EFFORT_A_PATH = 2000, 1000  # in partial paths


@dataclass(frozen=True, eq=False, repr=False)
class WordGraph:
    """Every path runs from the first node to the last. Links lead to later nodes, and are sorted by their targets."""

    times: Doubles  # by node, in seconds
    source: Ints
    target: Ints
    word: Ints  # the first of `words` is empty, for a pause or a link that takes no time
    output: Ints  # the first of `outputs` is empty too
    acoustic: Floats  # log scores
    language: Floats
    words: tuple[str, ...]
    outputs: tuple[Output, ...]
    language_weight: float

    def __post_init__(self) -> None:
        columns = self.source, self.target, self.word, self.output, self.acoustic, self.language
        require(
            len({column.shape for column in columns}) == 1
            and within(self.source, 0, len(self.times))
            and within(self.target, 0, len(self.times))
            and (self.source < self.target).all()
            and (self.target[:-1] <= self.target[1:]).all()
            and self.language_weight > 0,
            "the lattice's links do not fit together; make it again",
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.times)} nodes, {len(self.source)} links>"

    @cached_property
    def scores(self) -> Doubles:
        """By link, on the scale of the language's log probabilities."""
        return np.asarray(self.acoustic.astype(float) / self.language_weight + self.language)

    @cached_property
    def posteriors(self) -> Doubles:
        """By link, the probability that the true path goes through it."""
        return np.exp(self._through(best_only=False))

    def pruned(self, beam: float) -> Self:
        """Only the links of paths within `beam` nats of the best, on the scale of the search's beams."""
        require(beam >= 0, f"the beam is {beam}; use a number from 0")
        kept = self._through(best_only=True) >= -beam / self.language_weight - 1e-9
        nodes = np.unique([self.source[kept], self.target[kept]])
        links = {name: getattr(self, name)[kept] for name in ("word", "output", "acoustic", "language")}
        source, target = (nodes.searchsorted(end[kept]).astype(np.int32) for end in (self.source, self.target))
        return replace(self, times=self.times[nodes], source=source, target=target, **links)

    def paths(self, by_meaning: bool = False) -> Iterator[list[int]]:
        """The links of each, best first. They differ in their words, or else in what their outputs say.

        This is A* from the start, with the best rest of the way known. It gives up where new paths get scarce.
        """
        rest = self._totals(best_only=True, backward=True)
        order = np.lexsort((-(gains := self.scores + rest[self.target]), self.source))
        first = self.source[order].searchsorted(np.arange(len(self.times) + 1)).tolist()
        links, costs = order.tolist(), (rest[self.source] - gains)[order].tolist()
        target, word, output = self.target.tolist(), self.word.tolist(), self.output.tolist()
        sayings: dict[Hashable, int] = {}
        seen, effort, serial = set[tuple[int, int]](), _EFFORT, count(-1, -1)  # of equals, the newest goes on
        # Each entry is a way out of a node: the cost with it, its place in `links`, and the path before it.
        queue: list[tuple[float, int, int, int, int, _Trail]] = [(0.0, 0, 0, 0, 0, None)] * (first[1] > 0)
        while queue and (effort := effort - 1):
            cost, _, place, said, depth, trail = heappop(queue)
            link = links[place]
            if place + 1 < first[self.source[link] + 1]:
                heappush(queue, (cost - costs[place] + costs[place + 1], next(serial), place + 1, said, depth, trail))
            symbols = self.outputs[output[link]] if by_meaning else ()
            kinds = [symbol[:1] for symbol in symbols]
            depth += kinds.count(OPEN) - kinds.count(CLOSE)
            counts = word[link] and (not by_meaning or depth or {BEGIN_TAG, INSIDE_TAG, COPY}.intersection(kinds))
            for part in (*symbols, word[link]) if counts else symbols:
                said = sayings.setdefault((said, part), len(sayings) + 1)
            if (node := target[link], said) in seen:
                continue
            seen.add((node, said))
            if node == len(self.times) - 1:
                yield _unwound((link, trail))
                effort += _EFFORT_A_PATH
            elif first[node] < first[node + 1]:
                heappush(queue, (cost, next(serial), first[node], said, depth, (link, trail)))

    def confusions(self) -> list[dict[str, float]]:
        """A confusion network: each place in the sentence has its words' probabilities, with "" for no word.

        Places are founded by the best path's words, and then by the likeliest others that overlap none of them.
        """
        starts, ends = self.times[self.source], self.times[self.target]
        best = [link for link in next(self.paths()) if self.word[link]]
        others = np.setdiff1d(np.flatnonzero(self.word), best)
        spans, places = np.zeros((0, 2)), list[dict[str, float]]()
        for rank, link in enumerate([*best, *others[np.argsort(-self.posteriors[others])]]):
            word, start, end = self.words[self.word[link]], starts[link], ends[link]
            shared = np.minimum(spans[:, 1], end) - np.maximum(spans[:, 0], start)
            has_room = np.array([sum(place.values()) + self.posteriors[link] <= 1 + 1e-6 for place in places], bool)
            fit = np.where(has_room & (shared > 0), shared + [word in place for place in places], 0)
            if rank < len(best) or not fit.any():
                spans, fit = np.vstack([spans, (start, end)]), np.arange(len(places) + 1)
                places.append({})
            place = places[fit.argmax()]
            place[word] = place.get(word, 0) + float(self.posteriors[link])
        whole = (places[i] | {"": 1 - sum(places[i].values())} for i in np.argsort(spans.sum(axis=1), kind="stable"))
        return [{w: round(p, 4) for w, p in sorted(place.items(), key=lambda x: -x[1]) if p >= 1e-4} for place in whole]

    def _through(self, best_only: bool) -> Doubles:
        before, after = (self._totals(best_only, backward) for backward in (False, True))
        return np.asarray(before[self.source] + self.scores + after[self.target] - before[-1])

    def _totals(self, best_only: bool, backward: bool) -> Doubles:
        totals, step = np.full(len(self.times), -np.inf), -1 if backward else 1
        totals[-backward] = 0
        links: list[np.ndarray] = [*(self.source, self.target)[::step], self.scores]
        columns = (np.ascontiguousarray(column[::step]) for column in links)
        lib.atros_path_totals(*map(pointer, columns), len(self.source), best_only, pointer(totals))
        return totals


_Trail = tuple[int, "_Trail"] | None


def _unwound(trail: _Trail) -> list[int]:
    links = []
    while trail:
        link, trail = trail
        links.append(link)
    return links[::-1]
