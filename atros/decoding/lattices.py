"""A lattice that still knows its search, so that any of its paths can be read as the best one is."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from atros.base.native import Ints
from atros.confidence.words import Leg, legs_of
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.search.decoder import Path, Search, Step
from atros.search.word_graph import WordGraph

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Trellis:
    graph: WordGraph  # its times are frames
    links: np.ndarray  # records of `atros_link`
    transducer: Transducer

    @classmethod
    def of(cls, search: Search) -> Self | None:
        """After a finished path. There is none if that is incomplete, or the search keeps no lattice."""
        if not len(links := search.lattice()[0]):
            return None
        transducer, frames = search.network.transducer, np.zeros(links["target"][-1] + 1)
        frames[links["target"]] = links["frame"]
        arcs, has_arc = links["arc"], links["arc"] != NONE
        is_spoken = has_arc & (links["frame"] > frames[links["source"]])
        labels, label_index = np.unique(np.where(is_spoken, links["label"], NONE), return_inverse=True)
        texts = ["" if label == NONE else transducer.words[label] for label in labels.tolist()]
        words, word_of = _numbered("", ["" if text == ANY_PHONE else text for text in texts])
        said = transducer.output[arcs] * has_arc if transducer.output.size else np.zeros(len(arcs), int)
        _, examples, output_index = np.unique(said, return_index=True, return_inverse=True)
        outputs, output_of = _numbered((), [transducer.output_of(arcs[i]) if said[i] else () for i in examples])
        graph = WordGraph(
            times=frames,
            word=word_of[label_index],
            output=output_of[output_index],
            words=words,
            outputs=outputs,
            language_weight=max(search.network.settings.language_weight, 1e-3),
            **{name: np.ascontiguousarray(links[name]) for name in ("source", "target", "acoustic", "language")},
        )
        return cls(graph, links, transducer)

    def path(self, chosen: list[int]) -> Path:
        links = self.links[chosen]
        # A link pays for backing off after its word, and a step for that before it.
        own = np.where(links["arc"] == NONE, 0, self.transducer.weight[links["arc"]]).astype(float)
        language = self.graph.language_weight * (own + np.append(0, (links["language"] - own)[:-1]))
        scores = language + links["penalty"], np.cumsum(language + links["acoustic"]), links["rival"], links["silence"]
        rows = zip(links[["frame", "label", "arc"]].tolist(), np.column_stack(scores).tolist(), strict=True)
        return Path([Step._make((*place, NONE, NONE, *values)) for place, values in rows], complete=True)

    def legs(self, path: Path) -> list[Leg]:
        """With what the lattice says of the words."""
        legs = legs_of(path, self.transducer)
        if spoken := {i: leg for i, leg in enumerate(legs) if leg.stretch.is_word and leg.stretch.frames}:
            for (index, leg), posterior, crowd in zip(spoken.items(), *self._standing(spoken.values()), strict=True):
                legs[index] = leg._replace(stretch=leg.stretch._replace(posterior=posterior, crowd=crowd))
        return legs

    def _standing(self, legs: Iterable[Leg]) -> tuple[list[float], list[float]]:
        """The probability that each word is being said in its middle, and the crowd around it."""
        graph, names = self.graph, self.transducer.words
        rows = [(graph.words.index(names[step.label]), step.frame - own.frames, step.frame) for step, own, _ in legs]
        word, start, end = np.array(rows).T
        starts, ends = graph.times[graph.source], graph.times[graph.target]
        place, link = np.nonzero((starts < end[:, None]) & (ends > start[:, None]) & (starts < ends))
        middle = (start + end)[place] / 2
        is_it = (graph.word[link] == word[place]) & (starts[link] <= middle) & (middle < ends[link])
        vies = np.zeros((len(word), len(graph.words)), bool)
        vies[place, graph.word[link]] = vies[np.arange(len(word)), word] = True
        logs = np.log(vies.sum(axis=1))[[0, *range(len(word)), -1]]
        posteriors = np.bincount(place, is_it * graph.posteriors[link], len(word))
        return np.minimum(posteriors, 1).tolist(), ((logs[:-2] + logs[2:]) / 2).tolist()


def _numbered(first: T, items: list[T]) -> tuple[tuple[T, ...], Ints]:
    places = {first: 0}
    numbers = np.array([places.setdefault(item, len(places)) for item in items], np.int32)
    return tuple(places), numbers
