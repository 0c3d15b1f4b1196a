"""Ranks a lattice's paths by a language model that is larger than the search's."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from atros.language.tokens import UNKNOWN
from atros.language.transducer import NONE, Transducer
from atros.language.walker import Edge, Walker
from atros.lattice import Lattice

_BEAM = 20.0
_UNKNOWN_WORD = -15.0  # the least log probability of a word that the model has no way to score
_CANDIDATES = 5  # for each path that is wanted


class Rescorer:
    def __init__(self, transducer: Transducer) -> None:
        self._walker = Walker(transducer, _BEAM)
        # A small model's rarest word is far commoner than that, and a word that it lacks must still have a chance.
        unigrams = transducer.weight[transducer.first_arc[0] : transducer.first_arc[1]]
        self._unknown_word = max(float(unigrams.min(initial=0)), _UNKNOWN_WORD)

    def ranked(self, lattice: Lattice, count: int, by_meaning: bool) -> list[tuple[list[int], float]]:
        """Paths with their new scores. The first is the best of the whole lattice; the rest were good before.

        Weights that choose between meanings are kept beside the new ones, and others are replaced.
        """
        kept = lattice.scores if by_meaning else lattice.scores - lattice.language
        candidates = [np.argsort(lattice.source, kind="stable").tolist()]
        candidates += islice(lattice.paths(by_meaning), _CANDIDATES * count if count > 1 else 0)
        walks = (self._walk(lattice, links, kept) for links in candidates)
        return sorted((walk for walk in walks if walk[0]), key=lambda walk: -walk[1])

    def _walk(self, lattice: Lattice, links: Sequence[int], kept: np.ndarray) -> tuple[list[int], float]:
        known = self._walker.transducer.word_labels
        nothing = range(0)
        labels = [known.get(word) or known.get(UNKNOWN, nothing) if word else nothing for word in lattice.words]
        columns = (column[links].tolist() for column in (lattice.source, lattice.target, lattice.word, kept))
        edges = [
            Edge(source, target, labels[word], weight + (self._unknown_word if word and not labels[word] else 0))
            for source, target, word, weight in zip(*columns, strict=True)
        ]
        walk = self._walker.walk(edges, len(lattice.times))
        return [links[edge] for edge, _ in walk.moves if edge != NONE], walk.score
