"""Reads a result off a path of the search."""

from dataclasses import dataclass, replace

from atros.audio.meter import Meter, Unheard
from atros.language.meaning import interpret
from atros.language.transducer import NONE, Output, Transducer
from atros.model import Model
from atros.result import WILDCARD, Phone, Result, Seconds, Word, assemble, with_meaning
from atros.search.confidence import arcs_of, stretches_of
from atros.search.decoder import Path

NO_SPEECH = "no speech was heard"


@dataclass(frozen=True)
class PathReader:
    transducer: Transducer
    model: Model
    sensitivity: float
    open_ended: bool  # a few wrong words are expected, and no reason to reject
    with_phones: bool

    def read(self, path: Path, meter: Meter | Unheard, counters: dict[str, int], start: Seconds = 0.0) -> Result:
        """`start` is where the audio lies in a stream."""
        words, outputs = self._words(path, meter.seconds, start)
        confidence = 0.0
        if not (words and meter.has_syllable):
            reason: str | None = NO_SPEECH
        elif not path.complete:
            reason = "no sentence was completed"
        else:
            confidence = self.model.calibration.of_utterance(stretches_of(path, self.transducer), self.open_ended)
            reason = None if confidence >= 1 - self.sensitivity else "the sound does not fit these words well enough"
        rest = {"complete": path.complete, "start": start, "duration": meter.seconds, "counters": counters}
        return assemble(words, interpret(outputs), reason, confidence=confidence, **rest)

    def read_partial(self, path: Path, meter: Meter, counters: dict[str, int], start: Seconds) -> Result:
        """The words and their meaning so far. It is too early to accept or reject them."""
        words, outputs = self._words(path, meter.seconds, start)
        progress = {"complete": path.complete, "start": start, "duration": meter.seconds, "counters": counters}
        return with_meaning(words, interpret(outputs), accepted=False, confidence=0.0, **progress)

    def _words(self, path: Path, duration: Seconds, start: Seconds) -> tuple[list[Word], list[tuple[int, Output]]]:
        def seconds(frame: int) -> Seconds:
            return round(start + min(frame * self.model.frame_seconds, duration), 4)

        words: list[Word] = []
        outputs: list[tuple[int, Output]] = []
        for step, stretch, inside in arcs_of(path, self.transducer):
            if step.arc == NONE:
                continue
            if output := self.transducer.output_of(step.arc):
                outputs.append((len(words), output))
            if not stretch.frames:
                continue
            times = [seconds(frame) for frame in (step.frame - stretch.frames, *(phone.frame for phone in inside))]
            if stretch.is_word:
                names = [self.model.hmms.phones[phone.phone] for phone in inside] if self.with_phones else []
                phones = tuple(Phone(phone=name, start=times[i], end=times[i + 1]) for i, name in enumerate(names))
                text, confidence = self.transducer.words[step.label], self.model.calibration.of_word(stretch)
                words.append(Word(word=text, start=times[0], end=times[-1], confidence=confidence, phones=phones))
            elif words and words[-1].word == WILDCARD and not (outputs and outputs[-1][0] == len(words)):
                words[-1] = replace(words[-1], end=times[-1])
            else:
                words.append(Word(word=WILDCARD, start=times[0], end=times[-1]))
        return words, outputs
