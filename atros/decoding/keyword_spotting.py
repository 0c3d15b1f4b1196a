"""Keyword spotting: the results of a search whose task lets any sound come between its phrases."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from atros.confidence.segments import Segment, segments_of, spoken_words
from atros.decoding.frames import AudioInfo
from atros.decoding.result_builder import ResultBuilder
from atros.language.meaning import INTENT, OPEN
from atros.language.transducer import NONE
from atros.parsing.results import with_meaning
from atros.result import NO_SPEECH, Result
from atros.search.decoder import Search


class KeywordResultBuilder(ResultBuilder):
    """A result holds the keywords that were surely said, and nothing else."""

    def final(self, search: Search, audio: AudioInfo) -> Result:
        return self._result(search, audio, finished=True)

    def partial(self, search: Search, audio: AudioInfo) -> Result:
        """A keyword is judged as soon as it is over."""
        return self._result(search, audio, finished=False)

    def _result(self, search: Search, audio: AudioInfo, finished: bool) -> Result:
        segments = segments_of(search.path(finished), self.reader.transducer) if audio.has_syllable else []
        found = [self._keyword(occurrence, audio) for occurrence in self._occurrences(segments)]
        sure = [result for result in found if result.accepted and self.accepts(result.confidence)]
        rest: dict[str, Any] = audio.times | {"counters": search.counters()}
        if not sure:
            best = max((result.confidence for result in found), default=0.0)
            reason = "no keyword was heard" if segments else NO_SPEECH
            return Result(text="", accepted=False, confidence=best, reason=reason, **rest)
        return replace(
            max(sure, key=lambda result: result.confidence),
            text=" ".join(result.text for result in sure),
            words=tuple(word for result in sure for word in result.words),
            entities=tuple(entity for result in sure for entity in result.entities),
            **rest,
        )

    def _occurrences(self, segments: list[Segment]) -> Iterator[list[Segment]]:
        """Each runs from the symbol that opens a keyword to the one that names it."""
        first = 0
        for index, segment in enumerate(segments):
            if segment.end.arc != NONE and not segment.frames:
                kinds = {symbol[0] for symbol in self.reader.transducer.output_of(segment.end.arc)}
                if OPEN in kinds:
                    first = index
                elif INTENT in kinds:
                    yield segments[first : index + 1]

    def _keyword(self, segments: list[Segment], audio: AudioInfo) -> Result:
        words, meaning = self.reader.words_and_meaning(segments, audio)
        confidence = self.reader.model.calibration.of_keyword(spoken_words(segments))
        result = with_meaning(words, meaning, accepted=not meaning.refusal, confidence=confidence)
        return replace(result, entities=tuple(replace(entity, confidence=confidence) for entity in result.entities))
