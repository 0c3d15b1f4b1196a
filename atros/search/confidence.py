"""How far to trust a path: what it gains or loses against a free phone loop, mapped to a probability."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from atros.base.errors import require
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.search.decoder import Path, Step


class Stretch(NamedTuple):
    """A word or a pause, and how many nats better the path explains its sound than the phone loop does."""

    frames: int
    gain: float
    is_word: bool


def arcs_of(path: Path, transducer: Transducer) -> Iterator[tuple[Step, Stretch, list[Step]]]:
    """Each step that takes an arc or a filler, with the sound since the one before, and the phones in that."""
    frame, lead, phones = 0, 0.0, []
    for step in path.steps:
        phones.append(step)
        if step.label == NONE:
            continue
        is_wild = step.arc != NONE and transducer.words[step.label] == ANY_PHONE
        # A wildcard is a phone loop itself, and is judged with the same penalties in it.
        gain = step.score - step.rival - lead - (0 if is_wild else step.weight)
        yield step, Stretch(step.frame - frame, gain, step.arc != NONE and not is_wild), phones
        frame, lead, phones = step.frame, step.score - step.rival, []


def stretches_of(path: Path, transducer: Transducer) -> list[Stretch]:
    return [stretch for _, stretch, _ in arcs_of(path, transducer) if stretch.frames]


def word_evidence(word: Stretch) -> tuple[float, ...]:
    return 1.0, word.gain / math.sqrt(max(word.frames, 1))


def speech_evidence(stretches: Sequence[Stretch]) -> tuple[float, ...]:
    """Whether this sounds like the task's speech on the whole, though some words may be wrong."""
    words = [stretch for stretch in stretches if stretch.is_word]
    return 1.0, sum(word.gain for word in words) / max(sum(word.frames for word in words), 1)


def sentence_evidence(stretches: Sequence[Stretch]) -> tuple[float, ...]:
    """Whether it is right throughout. One bent word, or speech hidden in a pause, shows as a run of losses.

    A short sentence has fewer chances of a loss, so the same loss counts for more in it.
    """
    run = worst_run = 0.0
    for stretch in stretches:
        run = min(run + stretch.gain, 0)
        worst_run = min(worst_run, run)
    worst_word = min((word_evidence(stretch)[1] for stretch in stretches if stretch.is_word), default=0.0)
    brevity = 100 / (50 + sum(stretch.frames for stretch in stretches if stretch.is_word))
    return 1.0, worst_word, math.sqrt(-worst_run), brevity


@dataclass(frozen=True)
class Calibration:
    """Logistic weights for each kind of evidence. The defaults were fitted to `sphinx-en-us`."""

    word: tuple[float, ...] = (1.329, 0.268)
    speech: tuple[float, ...] = (1.458, 1.372)
    sentence: tuple[float, ...] = (5.621, 0.222, -0.133, -3.407)

    def __post_init__(self) -> None:
        require(
            (len(self.word), len(self.speech), len(self.sentence)) == (2, 2, 4)
            and np.isfinite([*self.word, *self.speech, *self.sentence]).all(),
            "the model's confidence calibration is damaged; make the model again",
        )

    def of_word(self, word: Stretch) -> float:
        return _probability(self.word, word_evidence(word))

    def of_keyword(self, stretches: Sequence[Stretch]) -> float:
        return _probability(self.sentence, sentence_evidence(stretches))

    def of_utterance(self, stretches: Sequence[Stretch], open_ended: bool) -> float:
        if open_ended:
            return _probability(self.speech, speech_evidence(stretches))
        return _probability(self.sentence, sentence_evidence(stretches))


def _probability(weights: Sequence[float], evidence: Sequence[float]) -> float:
    logit = sum(weight * value for weight, value in zip(weights, evidence, strict=True))
    return round(0.5 + 0.5 * math.tanh(logit / 2), 4)
