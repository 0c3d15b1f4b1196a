"""Keyword spotting: a task in which any sound may come between the keywords, and the reading of its paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from atros.audio.meter import Meter, Unheard
from atros.language.meaning import INTENT, OPEN, interpret
from atros.language.transducer import NONE
from atros.reader import NO_SPEECH, PathReader
from atros.result import Result, Seconds, with_meaning
from atros.search.confidence import stretches_of
from atros.search.decoder import Path


@dataclass(frozen=True)
class KeywordReader(PathReader):
    """A result holds the keywords that were surely said, and nothing else."""

    def read(self, path: Path, meter: Meter | Unheard, counters: dict[str, int], start: Seconds = 0.0) -> Result:
        rest: dict[str, Any] = {"start": start, "duration": meter.seconds, "counters": counters}
        found = [self._keyword(piece, meter.seconds, start) for piece in self._pieces(path) if meter.has_syllable]
        if not (sure := [result for result in found if result.confidence >= 1 - self.sensitivity]):
            reason = "no keyword was heard" if meter.has_syllable else NO_SPEECH
            best = max((result.confidence for result in found), default=0.0)
            return Result(text="", accepted=False, confidence=best, reason=reason, **rest)
        return replace(
            max(sure, key=lambda result: result.confidence),
            text=" ".join(result.text for result in sure),
            words=tuple(word for result in sure for word in result.words),
            entities=tuple(entity for result in sure for entity in result.entities),
            **rest,
        )

    read_partial = read  # a keyword is judged as soon as it is over

    def _pieces(self, path: Path) -> Iterator[Path]:
        """Each runs from the symbol that opens a keyword to the one that names it."""
        first = 0
        for index, step in enumerate(path.steps):
            if step.arc != NONE and step.phone == NONE:
                kinds = {symbol[0] for symbol in self.transducer.output_of(step.arc)}
                if OPEN in kinds:
                    first = index
                elif INTENT in kinds:
                    yield Path(path.steps[first : index + 1], complete=True)

    def _keyword(self, piece: Path, duration: Seconds, start: Seconds) -> Result:
        # It is judged as if the utterance began with it.
        origin = piece.steps[0]
        steps = [
            step._replace(frame=step.frame - origin.frame, score=step.score - origin.score + origin.rival)
            for step in piece.steps
        ]
        piece, delay = Path(steps, complete=True), origin.frame * self.model.frame_seconds
        words, outputs = self._words(piece, duration - delay, start + delay)
        confidence = self.model.calibration.of_keyword(stretches_of(piece, self.transducer))
        result = with_meaning(words, interpret(outputs), accepted=True, confidence=confidence)
        return replace(result, entities=tuple(replace(entity, confidence=confidence) for entity in result.entities))
