"""Times the bare search and its scoring on features that are computed once."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from rapidfuzz.distance import Levenshtein

import atros
from atros.base.native import BLOCK, Floats
from atros.decoding.engine import Engine
from atros.decoding.frames import FrameSource
from atros.language.tokens import words_of
from atros.search.decoder import Search
from atros.search.network import Network
from benchmarks import commands
from benchmarks.noise import RATE
from benchmarks.paper_task import Sets

Changes = dict[str, Any]

# The paper's system has one beam and scores by the best Gaussian. Evicting trees would only pad the baseline's cost.
_AS_IN_THE_PAPER: Changes = {
    "phone_beam": math.inf,
    "word_beam": math.inf,
    "quiet_db": math.inf,
    "best_gaussian": True,
    "max_active": 0,
    "phone_look_ahead": 0,
    "lattice_beam": 0,
    "tree_cache_mb": 512,
}


class Sentence(NamedTuple):
    set_name: str
    words: list[str]
    frames: Floats


class Outcome(NamedTuple):
    wer: float  # in percent
    real_time_factor: float
    hmms: float  # a frame
    most_hmms: int  # kept in any frame
    senones: float  # scored, a frame
    errors: list[int]  # of each sentence


def sentences_of(sets: Sets, model: atros.Model) -> list[Sentence]:
    source = FrameSource(model, math.inf)
    return [
        Sentence(name, words_of(utterance.text or ""), source.utterance(source.samples(samples, RATE))[0])
        for name, recordings in sets.items()
        for utterance, samples in recordings
    ]


class System(NamedTuple):
    task: atros.Task
    model: atros.Model

    def compare(self, variants: Iterable[Changes], sentences: list[Sentence]) -> list[Outcome]:
        """They take turns, so that a busy moment slows all alike."""
        tallies = [_Tally(Search(self._network(changes))) for changes in variants]
        for sentence in sentences:
            for tally in tallies:
                tally.decode(sentence)
        return [tally.outcome(self.model.frame_seconds) for tally in tallies]

    def scoring_factor(self, sentences: list[Sentence]) -> float:
        """The real-time factor of scoring every senone, with no search."""
        scorer = self._network({}).scorer
        seconds = sum(commands.timed(scorer.score, sentence.frames)[1] for sentence in sentences)
        return seconds / (sum(len(sentence.frames) for sentence in sentences) * self.model.frame_seconds)

    def _network(self, changes: Changes) -> Network:
        """As for aligning, nothing is added to the task: no phrasing, and no competitors."""
        return Engine(self.task, self.model, _AS_IN_THE_PAPER | changes, aligning=True).network


class _Tally:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._seconds = 0.0
        self._counters = Counter[str]()
        self._errors = list[int]()
        self._words = self._most_hmms = 0
        transducer = search.network.transducer
        self._spoken = {label: transducer.words[label] for label in transducer.spoken_labels().tolist()}

    def decode(self, sentence: Sentence) -> None:
        self._search.begin()
        self._seconds += commands.timed(self._search.feed, sentence.frames, last=True)[1]
        ends = self._search.path(finished=True).backpointers
        found = [self._spoken[end.label] for end in ends if end.label in self._spoken]
        self._errors.append(Levenshtein.distance(sentence.words, found))
        self._words += len(sentence.words)
        counters = self._search.counters()
        self._counters.update(counters)
        self._most_hmms = max(self._most_hmms, counters["most_hmms_kept"])

    def outcome(self, frame_seconds: float) -> Outcome:
        frames = self._counters["frames"]
        return Outcome(
            wer=100 * sum(self._errors) / self._words,
            real_time_factor=self._seconds / (frames * frame_seconds),
            hmms=self._counters["hmms_updated"] / frames,
            most_hmms=self._most_hmms,
            senones=BLOCK * self._counters["senone_blocks"] / frames,
            errors=self._errors,
        )
