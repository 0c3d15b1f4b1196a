"""Reads keywords off a search whose task lets any sound come between them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from atros.confidence.words import Leg, legs_of
from atros.decoding.path_reader import NO_SPEECH, Heard
from atros.decoding.result_builder import Reader
from atros.language.meaning import INTENT, OPEN
from atros.language.transducer import NONE
from atros.result import Result, with_meaning
from atros.search.decoder import Search


class KeywordReader(Reader):
    """A result holds the keywords that were surely said, and nothing else."""

    def read(self, search: Search, heard: Heard, finished: bool = True) -> Result:
        legs = legs_of(search.path(finished), self.transducer) if heard.meter.has_syllable else []
        found = [self._keyword(piece, heard) for piece in self.pieces(legs)]
        rest: dict[str, Any] = heard.times | {"counters": search.counters()}
        if not (sure := [result for result in found if result.accepted and self.accepts(result.confidence)]):
            best = max((result.confidence for result in found), default=0.0)
            reason = "no keyword was heard" if legs else NO_SPEECH
            return Result(text="", accepted=False, confidence=best, reason=reason, **rest)
        return replace(
            max(sure, key=lambda result: result.confidence),
            text=" ".join(result.text for result in sure),
            words=tuple(word for result in sure for word in result.words),
            entities=tuple(entity for result in sure for entity in result.entities),
            **rest,
        )

    def read_partial(self, search: Search, heard: Heard) -> Result:
        """A keyword is judged as soon as it is over."""
        return self.read(search, heard, finished=False)

    def pieces(self, legs: list[Leg]) -> Iterator[list[Leg]]:
        """Each runs from the symbol that opens a keyword to the one that names it."""
        first = 0
        for index, (step, stretch, _) in enumerate(legs):
            if step.arc != NONE and not stretch.frames:
                kinds = {symbol[0] for symbol in self.transducer.output_of(step.arc)}
                if OPEN in kinds:
                    first = index
                elif INTENT in kinds:
                    yield legs[first : index + 1]

    def _keyword(self, legs: list[Leg], heard: Heard) -> Result:
        (words, meaning), confidence = self._said(legs, heard), self.model.calibration.of_keyword(legs)
        result = with_meaning(words, meaning, accepted=not meaning.refusal, confidence=confidence)
        return replace(result, entities=tuple(replace(entity, confidence=confidence) for entity in result.entities))
