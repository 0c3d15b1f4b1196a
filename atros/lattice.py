"""What else may have been said."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count, islice
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, require
from atros.base.lazy import cached_property
from atros.base.native import Floats, Ints, lib, pointer, within
from atros.language.meaning import BEGIN_TAG, COPY, FREE, INSIDE_TAG, OPEN
from atros.language.transducer import Output
from atros.language.values import CLOSE

if TYPE_CHECKING:
    from atros.formats.htk.lattice import LatticeLink

T = TypeVar("T")
Doubles = NDArray[np.float64]
_Trail = tuple[int, "_Trail"] | None  # a path's last link, and the path before it

_EFFORT, _EFFORT_A_PATH = 2000, 1000  # in partial paths
_TAGS = frozenset({BEGIN_TAG, INSIDE_TAG, COPY})


@dataclass(frozen=True, eq=False, repr=False)
class Lattice:
    """The sentences that came near the best, as a graph of words in time.

    Every path runs from the first node to the last. Links lead to later nodes, and are sorted by their targets.
    """

    times: Doubles
    """The time of each node, in seconds."""
    source: Ints
    """The node where each link begins."""
    target: Ints
    """The node where each link ends."""
    word: Ints
    """The index of each link's word in `words`."""
    output: Ints
    """The index of each link's output in `outputs`."""
    acoustic: Floats
    """The acoustic log score of each link, with its penalties."""
    language: Floats
    """The log probability that the task gives each link."""
    words: tuple[str, ...]
    """The distinct words. The first is empty, and stands for a pause or a link that takes no time."""
    outputs: tuple[Output, ...]
    """The distinct outputs, each a tuple of the task's symbols. The first is empty."""
    language_weight: float
    """What the search multiplied `language` by."""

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
        return f"<Lattice: {len(self.times)} nodes, {len(self.source)} links>"

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Open a lattice in HTK's standard lattice format (SLF), ours or another tool's."""
        from atros.formats.htk.lattice import read_lattice

        times, links, language_weight = read_lattice(path)
        source, target, spoken, said, acoustic, language = zip(*links, strict=True)
        words, word = numbered("", spoken)
        outputs, output = numbered((), said)
        return cls(
            times=np.array(times, float),
            source=np.array(source, np.int32),
            target=np.array(target, np.int32),
            word=word,
            output=output,
            acoustic=np.array(acoustic, np.float32),
            language=np.array(language, np.float32),
            words=words,
            outputs=outputs,
            language_weight=language_weight,
        )

    def save(self, path: StrPath) -> None:
        """Write the lattice to `path`, whose suffix chooses the format.

        `.slf` or `.lat`, with or without `.gz`, gives SLF and loses nothing. `.svg` gives a drawing.
        """
        from atros.formats.htk.lattice import write_lattice

        name = Path(path).name.lower()
        if name.endswith(".svg"):
            draw(self, path)
        elif name.removesuffix(".gz").endswith((".slf", ".lat")):
            write_lattice(path, self.times.tolist(), _links(self), self.language_weight)
        else:
            raise AtrosError("this name does not say the format; end it in .slf, .slf.gz or .svg", path)

    @cached_property
    def scores(self) -> Doubles:
        """By link, on the scale of the language's log probabilities."""
        return np.asarray(self.acoustic.astype(float) / self.language_weight + self.language)

    @cached_property
    def posteriors(self) -> Doubles:
        """For each link, the probability that the true path goes through it."""
        return np.exp(self._through(best_only=False))

    def pruned(self, beam: float) -> Self:
        """Return a lattice of the paths within `beam` nats of the best, on the scale of the search's beams."""
        require(beam >= 0, f"the beam is {beam}; use a number from 0")
        kept = self._through(best_only=True) >= -beam / self.language_weight - 1e-9
        nodes = np.unique([self.source[kept], self.target[kept]])
        links = {name: getattr(self, name)[kept] for name in ("word", "output", "acoustic", "language")}
        source, target = (nodes.searchsorted(end[kept]).astype(np.int32) for end in (self.source, self.target))
        return replace(self, times=self.times[nodes], source=source, target=target, **links)

    def texts(self, count: int = 1) -> list[str]:
        """Return the words of the `count` best paths, the best first. No two are the same."""
        require(count >= 0, f"the count is {count}; use a whole number from 0")
        paths = islice(self.paths(), count)
        return [" ".join(self.words[word] for word in self.word[links] if word) for links in paths]

    def paths(self, by_meaning: bool = False) -> Iterator[list[int]]:
        """Yield each path as the indices of its links, the best path first.

        Paths differ in their words or, with `by_meaning`, in their meaning. This is an A* search with bounded effort,
        so it may stop before it has found every path.
        """
        rest = self._totals(best_only=True, backward=True)
        best_on = self.scores + rest[self.target]
        order = np.lexsort((-best_on, self.source))
        first = self.source[order].searchsorted(np.arange(len(self.times) + 1)).tolist()
        costs = (rest[self.source] - best_on)[order].tolist()
        links, target, word, output = (column.tolist() for column in (order, self.target, self.word, self.output))
        prefixes: dict[Hashable, int] = {}  # numbers for the sequences of words and symbols met so far
        seen: set[tuple[int, int]] = set()
        serial = count(-1, -1)  # of equals, the newest goes on
        effort = _EFFORT
        # Each entry has a cost, a serial, a place in `links`, and the prefix, slot depth and path before that link.
        queue: list[tuple[float, int, int, int, int, _Trail]] = [(0.0, 0, 0, 0, 0, None)] if first[1] else []
        while queue and effort > 1:
            effort -= 1
            cost, _, place, prefix, depth, trail = heappop(queue)
            link = links[place]
            if place + 1 < first[self.source[link] + 1]:
                heappush(queue, (cost - costs[place] + costs[place + 1], next(serial), place + 1, prefix, depth, trail))

            symbols = self.outputs[output[link]] if by_meaning else ()
            kinds = [symbol[:1] for symbol in symbols]
            depth = 0 if FREE in kinds else max(depth + kinds.count(OPEN) - kinds.count(CLOSE), 0)
            word_counts = word[link] and (not by_meaning or depth or _TAGS.intersection(kinds))
            for part in (*symbols, word[link]) if word_counts else symbols:
                prefix = prefixes.setdefault((prefix, part), len(prefixes) + 1)

            node = target[link]
            if (node, prefix) in seen:
                continue
            seen.add((node, prefix))
            if node == len(self.times) - 1:
                yield _unwound((link, trail))
                effort += _EFFORT_A_PATH
            elif first[node] < first[node + 1]:
                heappush(queue, (cost, next(serial), first[node], prefix, depth, (link, trail)))

    def confusions(self) -> list[dict[str, float]]:
        """Return a confusion network: for each place in the sentence, the probability of each word, or of "" for none.

        The best path's words make the first places. Any other word joins a place that it overlaps, or makes a new one.
        """
        best = [link for link in next(self.paths()) if self.word[link]]
        others = np.setdiff1d(np.flatnonzero(self.word), best)
        spans = np.zeros((0, 2))
        places: list[dict[str, float]] = []
        for rank, link in enumerate([*best, *others[np.argsort(-self.posteriors[others])]]):
            word = self.words[self.word[link]]
            start, end = self.times[[self.source[link], self.target[link]]]
            overlap = np.minimum(spans[:, 1], end) - np.maximum(spans[:, 0], start)
            has_room = np.array([sum(place.values()) + self.posteriors[link] <= 1 + 1e-6 for place in places], bool)
            fit = np.where(has_room & (overlap > 0), overlap + [word in place for place in places], 0)
            if rank < len(best) or not fit.any():
                spans = np.vstack([spans, (start, end)])
                place: dict[str, float] = {}
                places.append(place)
            else:
                place = places[fit.argmax()]
            place[word] = place.get(word, 0) + float(self.posteriors[link])
        return [_ranked(places[index]) for index in np.argsort(spans.sum(axis=1), kind="stable")]

    def _through(self, best_only: bool) -> Doubles:
        """By link, the score of the paths through it, less that of all paths."""
        before = self._totals(best_only, backward=False)
        after = self._totals(best_only, backward=True)
        return np.asarray(before[self.source] + self.scores + after[self.target] - before[-1])

    def _totals(self, best_only: bool, backward: bool) -> Doubles:
        """By node, the score of the paths from the start to it, or from it to the end."""
        columns: list[np.ndarray] = [self.source, self.target, self.scores]
        if backward:
            columns = [self.target[::-1], self.source[::-1], self.scores[::-1]]
        totals = np.full(len(self.times), -np.inf)
        totals[-1 if backward else 0] = 0
        pointers = [pointer(np.ascontiguousarray(column)) for column in columns]
        lib.atros_path_totals(*pointers, len(self.source), best_only, pointer(totals))
        return totals


def draw(lattice: Lattice, path: StrPath) -> None:
    """As SVG, whatever the file's name."""
    from atros.formats.drawings.lattice_svg import write_svg

    write_svg(path, lattice.times.tolist(), _links(lattice), lattice.posteriors.tolist(), next(lattice.paths()))


def _links(lattice: Lattice) -> list["LatticeLink"]:
    from atros.formats.htk.lattice import LatticeLink

    nodes = lattice.source.tolist(), lattice.target.tolist()
    words = [lattice.words[word] for word in lattice.word]
    outputs = [lattice.outputs[output] for output in lattice.output]
    return list(map(LatticeLink, *nodes, words, outputs, lattice.acoustic, lattice.language))


def numbered(first: T, items: Sequence[T]) -> tuple[tuple[T, ...], Ints]:
    """The distinct items, beginning with `first`, and the place of each item among them."""
    places = {first: 0}
    numbers = np.array([places.setdefault(item, len(places)) for item in items], np.int32)
    return tuple(places), numbers


def _ranked(place: dict[str, float]) -> dict[str, float]:
    words = sorted((place | {"": 1 - sum(place.values())}).items(), key=lambda item: -item[1])
    return {word: round(probability, 4) for word, probability in words if probability >= 1e-4}


def _unwound(trail: _Trail) -> list[int]:
    links = []
    while trail:
        link, trail = trail
        links.append(link)
    return links[::-1]
