"""How far to trust a path: its gain against a free phone loop and its standing in the lattice, as a probability."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from atros.base.errors import require
from atros.confidence import in_task
from atros.confidence.in_task import DAMAGED, MeaningCalibration, logistic
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.search.decoder import Path, Step

_USUAL_POSTERIOR, _USUAL_CROWD = 0.99, 1.0  # they stand in where there is no lattice


class Stretch(NamedTuple):
    """A word or a pause, and how many nats better the path explains its sound than the phone loop does."""

    frames: int
    gain: float
    voice: float  # the same against silence
    is_word: bool
    weight: float = 0.0  # its part of the language score
    posterior: float = _USUAL_POSTERIOR
    crowd: float = _USUAL_CROWD  # the logarithm of how many words vie for each place beside it


class Leg(NamedTuple):
    """A step that takes an arc or a filler, with the sound since the one before, and the phones in that."""

    step: Step
    stretch: Stretch
    phones: list[Step]


def legs_of(path: Path, transducer: Transducer) -> list[Leg]:
    before, phones, legs = Step._make([0] * len(Step._fields)), [], []
    for step in path.steps:
        phones.append(step)
        if step.label == NONE:
            continue
        is_wild = step.arc != NONE and transducer.words[step.label] == ANY_PHONE
        # A wildcard is a phone loop itself, and is judged with the same penalties in it.
        score = step.score - before.score - (0 if is_wild else step.weight)
        gain, voice = score - step.rival + before.rival, score - step.silence + before.silence
        stretch = Stretch(step.frame - before.frame, gain, voice, step.arc != NONE and not is_wild, step.weight)
        legs.append(Leg(step, stretch, phones))
        before, phones = step, []
    return legs


class Evidence(NamedTuple):
    stretches: Sequence[Stretch]

    @classmethod
    def of(cls, legs: Sequence[Leg]) -> Self:
        return cls([leg.stretch for leg in legs if leg.stretch.frames])

    @property
    def words(self) -> list[Stretch]:
        return [stretch for stretch in self.stretches if stretch.is_word]

    def for_voice(self) -> tuple[float, ...]:
        """Whether it is speech at all. In noise, words may do as well as the loop, but so does silence."""
        return 1.0, sum(word.voice for word in self.words) / max(sum(word.frames for word in self.words), 1)

    def for_speech(self) -> tuple[float, ...]:
        """Whether this sounds like the task's speech on the whole, though some words may be wrong."""
        frames = max(sum(word.frames for word in self.words), 1)
        posterior = sum(word.frames * word.posterior for word in self.words) / frames
        return 1.0, sum(word.gain for word in self.words) / frames, posterior - 1


def keyword_evidence(legs: Sequence[Leg]) -> tuple[float, ...]:
    """Every phone counts alike, so that a long vowel cannot cover for a missing consonant. They must be traced."""
    rates = []
    for step, stretch, phones in legs:
        frame, lead = step.frame - stretch.frames, step.score - step.rival - stretch.gain
        for phone in phones if stretch.is_word and stretch.frames else ():
            rates.append((phone.score - phone.rival - lead) / (phone.frame - frame))
            frame, lead = phone.frame, phone.score - phone.rival
    return 1.0, sum(rates) / len(rates)


def word_evidence(word: Stretch) -> tuple[float, ...]:
    odds = (0.01 + word.posterior) / (1.01 - word.posterior)  # a lattice lacks too much to be surer than this
    return 1.0, word.gain / math.sqrt(max(word.frames, 1)), math.log(odds)


def dictation_evidence(word: Stretch) -> tuple[float, ...]:
    """An n-gram's errors come in runs, and among words that it did not expect."""
    return *word_evidence(word), word.weight, word.crowd


@dataclass(frozen=True)
class Calibration:
    """Logistic weights for each kind of evidence. The defaults were fitted to `sphinx-en-us`."""

    word: tuple[float, ...] = (-1.402, 0.16, 0.679)
    speech: tuple[float, ...] = (1.983, 1.394, 2.355)
    sentence: tuple[float, ...] = ()  # only format 1 has these; `meaning` has taken their place
    keyword: tuple[float, ...] = (-0.6, 2.0)
    voice: tuple[float, ...] = (-1.603, 1.373)
    dictation: tuple[float, ...] = (1.496, 0.066, 0.548, 0.012, -0.603)
    meaning: MeaningCalibration | None = None  # None for the default of the model's kind

    def __post_init__(self) -> None:
        parts = self.word, self.speech, self.keyword, self.voice, self.dictation
        require(tuple(map(len, parts)) == (3, 3, 2, 2, 5) and np.isfinite(np.concatenate(parts)).all(), DAMAGED)

    def of_word(self, word: Stretch, is_dictation: bool) -> float:
        case = (self.dictation, dictation_evidence(word)) if is_dictation else (self.word, word_evidence(word))
        return _probability(*case)

    def of_keyword(self, legs: Sequence[Leg]) -> float:
        return round(self.of_voice(Evidence.of(legs)) * _probability(self.keyword, keyword_evidence(legs)), 4)

    def of_voice(self, evidence: Evidence) -> float:
        return _probability(self.voice, evidence.for_voice())

    def of_speech(self, evidence: Evidence) -> float:
        """For dictation and alignment, where a few wrong words are no reason to reject."""
        return round(self.of_voice(evidence) * _probability(self.speech, evidence.for_speech()), 4)


# Fitted to the bundled model.
FOR_NETWORKS = Calibration(
    word=(-1.992, 0.108, 0.79),
    speech=(1.868, 0.52, 0.594),
    keyword=(0.0, 0.8),
    voice=(0.296, 0.43),
    dictation=(0.457, 0.046, 0.636, 0.023, -0.497),
    meaning=in_task.FOR_NETWORKS,
)


def _probability(weights: Sequence[float], evidence: Sequence[float]) -> float:
    return round(logistic(weights, evidence), 4)
