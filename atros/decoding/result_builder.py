"""Reads a result off a search: its best path, the other meanings in its lattice, and the confidence in each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from atros.base.lazy import cached_property
from atros.confidence.in_task import path_evidence
from atros.confidence.posterior import COMPARED, Scores, posterior
from atros.confidence.words import Evidence, Leg, legs_of
from atros.decoding.hypotheses import Hypothesis, distinct, with_confidences
from atros.decoding.lattices import Trellis
from atros.decoding.path_reader import NO_SPEECH, Heard, PathReader, arcs_of
from atros.decoding.rescoring import Rescorer
from atros.language.meaning import has_meanings
from atros.language.transducer import NONE
from atros.lattice import Lattice
from atros.result import AMBIGUOUS, Result, rejected, with_meaning
from atros.search.decoder import Path, Search
from atros.search.settings import Settings

_INCOMPLETE = "no sentence was completed"
_POOR_FIT = "the sound does not fit these words well enough"
_NOTABLE_DOUBT = 0.25

_Ranked = Iterator[tuple[list[int], float]]  # the links of paths with their scores, the best first


class Reading(NamedTuple):
    """All that a search says of an utterance, before it is turned into confidence."""

    path: Path  # the search's best, with its phones
    trellis: Trellis | None
    legs: list[Leg]  # of the first hypothesis, which rescoring may have chosen
    hypotheses: list[Hypothesis]
    horizon: float  # how far below the best a meaning could lie and still have been found


@dataclass(frozen=True)
class Reader(PathReader):
    settings: Settings
    words_only: bool  # as in dictation, where a few wrong words are expected and are no reason to reject
    rescorer: Rescorer | None = None

    def read(self, search: Search, heard: Heard) -> Result:
        """After the last frame."""
        reading = self.reading(search, heard)
        best, trellis = reading.hypotheses[0].result, reading.trellis
        rest: dict[str, Any] = {"complete": reading.path.complete, "counters": search.counters()}
        if trellis:
            seconds = np.minimum(trellis.graph.times * self.model.frame_seconds, heard.meter.seconds)
            rest["lattice"] = Lattice._of(trellis.graph, np.round(heard.start + seconds, 4))
        if not (best.words and heard.meter.has_syllable):
            return replace(rejected(best, NO_SPEECH), confidence=0.0, **rest)
        if not reading.path.complete:
            return replace(rejected(best, _INCOMPLETE), confidence=0.0, **rest)

        results = self._judged(reading)
        listed = [results[0], *(other for other in results[1:] if not other.reason)]
        rest["alternatives"] = tuple(listed[: self.settings.nbest])
        if results[0].accepted:
            return replace(results[0], **rest)
        return replace(rejected(results[0], results[0].reason or _why_in_doubt(results)), **rest)

    def reading(self, search: Search, heard: Heard) -> Reading:
        path = search.path(finished=True)
        trellis = Trellis.of(search)
        count = self.settings.nbest if self.words_only else max(self.settings.nbest, COMPARED)
        ranked = self._ranked(trellis, count) if trellis else iter(())
        chosen = path
        if trellis and self.rescorer and (first := next(ranked, None)):
            chosen = trellis.path(first[0])
            ranked = chain([first], ranked)
        legs = trellis.legs(chosen) if trellis else legs_of(chosen, self.transducer)
        best = self._result(legs, heard, path.complete)
        others = self._others(trellis, ranked, best, arcs_of(legs), heard) if trellis and count > 1 else ()
        rivals = (other for other in others if not self._is_twin(other.result, best))
        horizon = min(self.settings.beam, self.settings.word_beam, self.settings.lattice_beam) if trellis else 0
        return Reading(path, trellis, legs, distinct(best, rivals, count, self._by_meaning), horizon)

    def read_partial(self, search: Search, heard: Heard) -> Result:
        """The words and their meaning so far. It is too early to accept them, but not to say if they are speech."""
        words, meaning = self._said(legs := legs_of(search.path(finished=False), self.transducer), heard)
        confidence = self.model.calibration.of_voice(Evidence.of(legs))
        progress = heard.times | {"complete": False, "counters": search.counters()}
        return with_meaning(words, meaning, accepted=False, confidence=confidence, **progress)

    def accepts(self, confidence: float) -> bool:
        return confidence >= 1 - self.settings.sensitivity

    @cached_property
    def _by_meaning(self) -> bool:
        return has_meanings(self.transducer)

    def _judged(self, reading: Reading) -> list[Result]:
        """Each hypothesis with its confidence, the best first."""
        if self.words_only:
            scale = 1 / reading.trellis.graph.language_weight if reading.trellis else 1.0
            confidence = self.model.calibration.of_speech(Evidence.of(reading.legs))
        else:
            calibration = self.model.meaning_calibration
            scale = calibration.posterior_scale
            confidence = calibration.in_task(path_evidence(reading.path, self.transducer))
            confidence *= posterior([each.scores for each in reading.hypotheses], scale, reading.horizon)
        return list(map(self._decided, with_confidences(reading.hypotheses, scale, confidence)))

    def _decided(self, result: Result) -> Result:
        """It keeps its meaning unless the task forbids that. At full sensitivity even no confidence is enough."""
        if not result.accepted:
            return rejected(result, str(result.reason))
        return replace(result, reason=None) if self.accepts(result.confidence) else replace(result, accepted=False)

    def _ranked(self, trellis: Trellis, count: int) -> _Ranked:
        graph = trellis.graph
        if self.rescorer:
            yield from self.rescorer.ranked(graph, count, self._by_meaning)
        else:
            yield from ((links, float(graph.scores[links].sum())) for links in graph.paths(self._by_meaning))

    def _others(
        self, trellis: Trellis, ranked: _Ranked, best: Result, best_arcs: list[int], heard: Heard
    ) -> Iterator[Hypothesis]:
        graph = trellis.graph
        top: tuple[float, float] | None = None
        for links, score in ranked:
            acoustic = float(graph.acoustic[links].sum(dtype=float))
            language = score - acoustic / graph.language_weight
            top = top or (acoustic, language)
            if [arc for arc in trellis.links["arc"][links].tolist() if arc != NONE] == best_arcs:
                continue
            path = trellis.path(links)
            # The words' own confidences are worth their time only in alternatives that will be shown.
            legs = trellis.legs(path) if self.settings.nbest else legs_of(path, self.transducer)
            result = self._result(legs, heard)
            extra_words = 0 if self.words_only else max(len(result.words) - len(best.words), 0)
            yield Hypothesis(result, Scores(acoustic - top[0], language - top[1], extra_words))

    def _is_twin(self, other: Result, best: Result) -> bool:
        """Whether it reads the same words in a way that adds no doubt.

        A typed slot also reads some valid words as a near miss, and a translator's support already covers its choices.
        """
        return other.text == best.text and bool(other.reason or self.judge.translates)


def _why_in_doubt(results: list[Result]) -> str:
    """Either other meanings have taken much of the probability, or none of them fits."""
    if len(results) == 1 or sum(result.confidence for result in results[1:]) < _NOTABLE_DOUBT:
        return _POOR_FIT
    if results[1].text == results[0].text:
        return AMBIGUOUS
    return f"it could also have been '{results[1].text}'"
