"""Builds the result of a search: its best path, the other meanings in its lattice, and the confidence in each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import merge
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from atros.confidence.meaning import COMPARED, Scores, path_evidence, posterior
from atros.confidence.segments import Segment, segments_of, spoken_words
from atros.decoding.frames import AudioInfo
from atros.decoding.hypotheses import Hypothesis, by_checksum, distinct, with_confidences
from atros.decoding.lattices import lattice_of, path_of, with_posteriors
from atros.decoding.path_reader import PathReader, arcs_of
from atros.decoding.rescoring import Rescorer
from atros.language.transducer import NONE
from atros.lattice import Lattice
from atros.parsing.results import AMBIGUOUS, rejected, with_meaning
from atros.result import NO_SPEECH, Result
from atros.search.decoder import Search
from atros.search.settings import Settings

_INCOMPLETE = "no sentence was completed"
_POOR_FIT = "the sound does not fit these words well enough"
_NOTABLE_DOUBT = 0.25
_TRIED_FOR_A_CHECKSUM = 30  # meanings, of which about one in ten passes

_Ranked = Iterator[tuple[list[int], float]]  # the links of paths with their scores, the best first


class Findings(NamedTuple):
    """All that a search says of an utterance, before it is turned into confidence."""

    complete: bool
    best_path: list[Segment]  # the search's own, with its phones
    chosen_path: list[Segment]  # the same or the one that rescoring chose, with the lattice's posteriors
    hypotheses: list[Hypothesis]  # the chosen path's first, unless it fails a checksum
    lattice: Lattice | None = None  # its times are frames
    horizon: float = 0.0  # how far below the best a meaning could lie and still have been found


@dataclass(frozen=True)
class ResultBuilder:
    reader: PathReader
    settings: Settings
    words_only: bool  # as in dictation, where a few wrong words are expected and are no reason to reject
    by_meaning: bool  # its outputs tell sentences apart; if not, their words do
    rescorer: Rescorer | None = None
    is_ranked: bool = False  # its words decide its meaning, so paths with the same outputs may yet differ in it

    def final(self, search: Search, audio: AudioInfo) -> Result:
        """After the last frame."""
        found = self.findings(search, audio)
        best = found.hypotheses[0].result
        rest: dict[str, Any] = {"complete": found.complete, "counters": search.counters()}
        if found.lattice:
            seconds = np.minimum(found.lattice.times * self.reader.model.frame_seconds, audio.duration)
            rest["lattice"] = replace(found.lattice, times=np.round(audio.start + seconds, 4))
        if not (best.words and audio.has_syllable):
            return replace(rejected(best, NO_SPEECH), confidence=0.0, **rest)
        if not found.complete:
            return replace(rejected(best, _INCOMPLETE), confidence=0.0, **rest)

        results = self._with_confidences(found)
        listed = [results[0], *(other for other in results[1:] if not other.reason)]
        rest["alternatives"] = tuple(listed[: self.settings.nbest])
        if results[0].accepted:
            return replace(results[0], **rest)
        return replace(rejected(results[0], results[0].reason or _why_in_doubt(results)), **rest)

    def partial(self, search: Search, audio: AudioInfo) -> Result:
        """The words and their meaning so far. It is too early to accept them, but not to say if they are speech."""
        segments = segments_of(search.path(finished=False), self.reader.transducer)
        words, meaning = self.reader.words_and_meaning(segments, audio)
        confidence = self.reader.model.calibration.of_voice(spoken_words(segments))
        progress = audio.times | {"complete": False, "counters": search.counters()}
        return with_meaning(words, meaning, accepted=False, confidence=confidence, **progress)

    def findings(self, search: Search, audio: AudioInfo) -> Findings:
        settings, transducer = self.settings, self.reader.transducer
        path = search.path(finished=True)
        best_path = chosen_path = segments_of(path, transducer)
        links, _ = search.lattice()
        lattice = lattice_of(links, search.network)
        if not lattice:
            best = self.reader.hypothesis(best_path, audio, path.complete)
            return Findings(path.complete, best_path, chosen_path, [best])

        count = settings.nbest if self.words_only else max(settings.nbest, COMPARED)
        ranked = self._ranked(lattice, count)
        if self.rescorer and (first := next(ranked, None)):
            chosen_path = self._segments(links[first[0]], lattice)
            ranked = chain([first], ranked)
        chosen_path = with_posteriors(chosen_path, lattice, transducer)
        best = self.reader.hypothesis(chosen_path, audio, path.complete)
        if best.meaning.failed_check:
            count = max(count, _TRIED_FOR_A_CHECKSUM)
        others = self._others(lattice, links, ranked, best.result, arcs_of(chosen_path), audio) if count > 1 else ()
        horizon = min(settings.beam, settings.word_beam, settings.lattice_beam)
        hypotheses = distinct(best, others, count, self.by_meaning)
        hypotheses = by_checksum(hypotheses, self.reader.model.meaning_calibration.posterior_scale)
        return Findings(path.complete, best_path, chosen_path, hypotheses, lattice, horizon)

    def accepts(self, confidence: float) -> bool:
        return confidence >= 1 - self.settings.sensitivity

    def _with_confidences(self, found: Findings) -> list[Result]:
        """A result for each hypothesis, the best first."""
        model = self.reader.model
        if self.words_only:
            scale = 1 / found.lattice.language_weight if found.lattice else 1.0
            confidence = model.calibration.of_speech(spoken_words(found.chosen_path))
        else:
            scale = model.meaning_calibration.posterior_scale
            confidence = model.meaning_calibration.in_task(path_evidence(found.best_path))
            confidence *= posterior([each.scores for each in found.hypotheses], scale, found.horizon)
        return list(map(self._decided, with_confidences(found.hypotheses, scale, confidence)))

    def _decided(self, result: Result) -> Result:
        """It keeps its meaning unless the task forbids that. At full sensitivity even no confidence is enough."""
        if not result.accepted:
            return rejected(result, str(result.reason))
        return replace(result, reason=None) if self.accepts(result.confidence) else replace(result, accepted=False)

    def _ranked(self, lattice: Lattice, count: int) -> _Ranked:
        if self.rescorer:
            yield from self.rescorer.ranked(lattice, count, self.by_meaning)
        else:
            kinds = (True, False) if self.is_ranked else (self.by_meaning,)
            scored = (((path, float(lattice.scores[path].sum())) for path in lattice.paths(kind)) for kind in kinds)
            yield from merge(*scored, key=lambda pair: -pair[1])

    def _segments(self, links: np.ndarray, lattice: Lattice) -> list[Segment]:
        return segments_of(path_of(links, self.reader.transducer, lattice.language_weight), self.reader.transducer)

    def _others(
        self, lattice: Lattice, links: np.ndarray, ranked: _Ranked, best: Result, best_arcs: list[int], audio: AudioInfo
    ) -> Iterator[Hypothesis]:
        top: Scores | None = None
        for path, score in ranked:
            acoustic = float(lattice.acoustic[path].sum(dtype=float))
            language = score - acoustic / lattice.language_weight
            top = top or Scores(acoustic, language)
            if [arc for arc in links["arc"][path].tolist() if arc != NONE] == best_arcs:
                continue
            segments = self._segments(links[path], lattice)
            if self.settings.nbest:  # the words' own confidences are worth their time only if they will be shown
                segments = with_posteriors(segments, lattice, self.reader.transducer)
            other = self.reader.hypothesis(segments, audio)
            if not self._adds_no_doubt(other.result, best):
                extra_words = 0 if self.words_only else max(len(other.result.words) - len(best.words), 0)
                yield other._replace(scores=Scores(acoustic - top.acoustic, language - top.language, extra_words))

    def _adds_no_doubt(self, other: Result, best: Result) -> bool:
        """A typed slot also reads some valid words as a near miss, and a translator's support covers its choices."""
        return other.text == best.text and bool(other.reason or self.reader.validator.translates)


def _why_in_doubt(results: list[Result]) -> str:
    """Either other meanings have taken much of the probability, or none of them fits."""
    if len(results) == 1 or sum(result.confidence for result in results[1:]) < _NOTABLE_DOUBT:
        return _POOR_FIT
    if results[1].text == results[0].text:
        return AMBIGUOUS
    return f"it could also have been '{results[1].text}'"
