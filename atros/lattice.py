"""What else may have been said."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, require
from atros.base.lazy import cached_property
from atros.base.native import CData, Floats, Ints, array_of, ffi, lib, owned, pointer, record, strings, texts_of, within
from atros.language.transducer import SYMBOL_SEPARATOR, Output

if TYPE_CHECKING:
    from atros.formats.htk.lattice import LatticeLink

T = TypeVar("T")
Doubles = NDArray[np.float64]

_COLUMNS = {"source": "i4", "target": "i4", "word": "i4", "output": "i4", "acoustic": "f4", "language": "f4"}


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
            and within(self.output, 0, len(self.outputs))
            and len(self.times) > 0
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
        words, word = _numbered("", spoken)
        outputs, output = _numbered((), said)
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
        native = self._native()
        search = owned(lib.atros_paths_new(native, by_meaning), lib.atros_paths_free, native)
        links = ffi.new("int32_t **")
        while length := lib.atros_paths_next(search, links):
            if length < 0:
                raise MemoryError
            yield ffi.unpack(links[0], length)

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

    def _native(self) -> CData:
        return record(
            "atros_word_lattice",
            nodes=len(self.times),
            links=len(self.source),
            words=strings(self.words),
            outputs=strings(list(map(SYMBOL_SEPARATOR.join, self.outputs))),
            language_weight=self.language_weight,
            **{name: np.ascontiguousarray(getattr(self, name), dtype) for name, dtype in _COLUMNS.items()},
        )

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


def lattice_of(native: CData) -> Lattice:
    """A copy of an `atros_word_lattice`."""
    return Lattice(
        times=array_of(native.times, native.nodes),
        words=tuple(texts_of(native.words)),
        outputs=tuple([tuple(output.split(SYMBOL_SEPARATOR)) if output else () for output in texts_of(native.outputs)]),
        language_weight=native.language_weight,
        **{name: array_of(getattr(native, name), native.links) for name in _COLUMNS},
    )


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


def _numbered(first: T, items: Sequence[T]) -> tuple[tuple[T, ...], Ints]:
    """The distinct items, beginning with `first`, and the place of each item among them."""
    places = {first: 0}
    numbers = np.array([places.setdefault(item, len(places)) for item in items], np.int32)
    return tuple(places), numbers


def _ranked(place: dict[str, float]) -> dict[str, float]:
    words = sorted((place | {"": 1 - sum(place.values())}).items(), key=lambda item: -item[1])
    return {word: round(probability, 4) for word, probability in words if probability >= 1e-4}
