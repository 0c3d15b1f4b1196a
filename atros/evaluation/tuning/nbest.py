"""N-best lists, which tell how other weights would fare without decoding again."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from atros.evaluation.tuning.error_metric import ErrorMetric, is_unwanted
from atros.formats.corpora.corpus import Utterance
from atros.language.transducer import Output
from atros.lattice import Lattice
from atros.parsing.results import assemble
from atros.result import Result

_PATHS = 50
_TEMPERATURE = 3.0  # nats; a candidate this far behind another has 1/e of its share


class Candidate(NamedTuple):
    acoustic: float  # without the word penalty
    language: float
    words: int
    errors: int


class NbestLists:
    """They grow with each decoding, so weights that once led the search astray are not proposed again."""

    def __init__(self, metric: ErrorMetric) -> None:
        self._metric = metric
        self._lists: dict[int, dict[tuple[str, int], Candidate]] = defaultdict(dict)

    def add(self, place: int, utterance: Utterance, lattice: Lattice | None, word_penalty: float) -> None:
        if lattice is None or is_unwanted(utterance):
            return
        for links in islice(lattice.paths(by_meaning=self._metric.kind != "word"), _PATHS):
            result = _read(lattice, links)
            words = len(result.words)
            errors = self._metric.errors(utterance, result)
            acoustic, language = (float(part[links].sum(dtype=float)) for part in (lattice.acoustic, lattice.language))
            candidate = Candidate(acoustic + word_penalty * words, language, words, errors)
            self._lists[place].setdefault((result.text, errors), candidate)

    def smoothed_errors(self) -> Callable[[float, float], float]:
        """The expected errors under a softmax of the scores, as a function of language weight and word penalty."""
        sizes = [len(candidates) for candidates in self._lists.values()]
        if not sizes:
            return lambda _weight, _penalty: 0.0
        acoustic, language, words, errors = np.array([c for one in self._lists.values() for c in one.values()]).T
        starts = np.cumsum([0, *sizes[:-1]])

        def count(language_weight: float, word_penalty: float) -> float:
            scores = (acoustic + language_weight * language - word_penalty * words) / _TEMPERATURE
            shares = np.exp(scores - np.maximum.reduceat(scores, starts).repeat(sizes))
            return float((np.add.reduceat(shares * errors, starts) / np.add.reduceat(shares, starts)).sum())

        return count


def _read(lattice: Lattice, links: list[int]) -> Result:
    words: list[str] = []
    outputs: list[tuple[int, Output]] = []
    for word, output in zip(lattice.word[links].tolist(), lattice.output[links].tolist(), strict=True):
        if output:
            outputs.append((len(words), lattice.outputs[output]))
        if word:
            words.append(lattice.words[word])
    return assemble(words, outputs)
