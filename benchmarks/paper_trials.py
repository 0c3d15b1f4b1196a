"""Times the bare search and its scoring on features that are computed once."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rapidfuzz.distance import Levenshtein

import atros
from atros.base.native import BLOCK, Floats
from atros.decoding.engine import Engine
from atros.decoding.frames import FrameSource
from atros.language.tokens import words_of
from atros.search.decoder import Search
from benchmarks import commands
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
    senones: float  # scored, a frame
    wer_by_set: dict[str, float]


def sentences_of(sets: Sets, model: atros.Model) -> list[Sentence]:
    source = FrameSource(model, math.inf)
    return [
        Sentence(name, words_of(utterance.text or ""), source.utterance(samples)[0])
        for name, recordings in sets.items()
        for utterance, samples in recordings
    ]


class System:
    """A task and a model. `notes` keeps the outcomes of tuning, so that an interrupted run resumes."""

    def __init__(self, task: atros.Task, model: atros.Model, tuning: list[Sentence], notes: Path) -> None:
        self._task = task
        self._model = model
        self._tuning = tuning
        self._notes = notes
        self._tried = json.loads(notes.read_text()) if notes.exists() else {}

    def on_tuning_part(self, changes: Changes) -> Outcome:
        key = json.dumps(changes, sort_keys=True)
        if key not in self._tried:
            self._tried[key] = self.compare([changes], self._tuning)[0]
            self._notes.write_text(json.dumps(self._tried))
        return Outcome(*self._tried[key])

    def compare(self, variants: Sequence[Changes], sentences: list[Sentence]) -> list[Outcome]:
        """They take turns, so that a busy moment slows all alike."""
        tallies = [_Tally(self._search(changes)) for changes in variants]
        for sentence in sentences:
            for tally in tallies:
                tally.decode(sentence)
        return [tally.outcome(self._model.frame_seconds) for tally in tallies]

    def _search(self, changes: Changes) -> Search:
        """As for aligning, nothing is added to the task: no phrasing, and no competitors."""
        return Search(Engine(self._task, self._model, _AS_IN_THE_PAPER | changes, aligning=True).network)


class _Tally:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._seconds = 0.0
        self._counters = Counter[str]()
        self._errors = Counter[str]()
        self._words = Counter[str]()
        transducer = search.network.transducer
        self._spoken = {label: transducer.words[label] for label in transducer.spoken_labels().tolist()}

    def decode(self, sentence: Sentence) -> None:
        self._search.begin()
        self._seconds += commands.timed(self._search.feed, sentence.frames, last=True)[1]
        ends = self._search.path(finished=True).backpointers
        found = [self._spoken[end.label] for end in ends if end.label in self._spoken]
        self._errors[sentence.set_name] += Levenshtein.distance(sentence.words, found)
        self._words[sentence.set_name] += len(sentence.words)
        self._counters.update(self._search.counters())

    def outcome(self, frame_seconds: float) -> Outcome:
        frames = self._counters["frames"]
        return Outcome(
            wer=100 * self._errors.total() / self._words.total(),
            real_time_factor=self._seconds / (frames * frame_seconds),
            hmms=self._counters["hmms_updated"] / frames,
            senones=BLOCK * self._counters["senone_blocks"] / frames,
            wer_by_set={name: 100 * self._errors[name] / words for name, words in self._words.items()},
        )
