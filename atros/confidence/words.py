"""The confidence of words, keywords and dictation, from their LLRs and their lattice posteriors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atros.base.errors import require
from atros.confidence import meaning
from atros.confidence.meaning import DAMAGED, MeaningCalibration, logistic
from atros.confidence.segments import Segment, llr_per_frame, phone_scores

Evidence = tuple[float, ...]  # the inputs of a logistic regression, after a one for the bias


def voice_evidence(words: Sequence[Segment]) -> Evidence:
    """Whether it is speech at all. In noise, words may do as well as the phone loop, but so does silence."""
    frames = max(sum(word.frames for word in words), 1)
    return 1.0, sum(word.silence_llr for word in words) / frames


def speech_evidence(words: Sequence[Segment]) -> Evidence:
    """Whether this sounds like the task's speech on the whole, though some words may be wrong."""
    frames = max(sum(word.frames for word in words), 1)
    posterior = sum(word.frames * word.posterior for word in words) / frames
    return 1.0, sum(word.llr for word in words) / frames, posterior - 1


def keyword_evidence(words: Sequence[Segment]) -> Evidence:
    return 1.0, llr_per_frame([phone for word in words for phone in phone_scores(word)])


def word_evidence(word: Segment) -> Evidence:
    odds = (0.01 + word.posterior) / (1.01 - word.posterior)  # a lattice lacks too much to be surer than this
    return 1.0, word.llr / math.sqrt(max(word.frames, 1)), math.log(odds)


def dictation_evidence(word: Segment) -> Evidence:
    """An n-gram's errors come in runs, and among words that it did not expect."""
    return *word_evidence(word), word.end.weight, word.density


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

    def of_word(self, word: Segment, is_dictation: bool) -> float:
        if is_dictation:
            return _probability(self.dictation, dictation_evidence(word))
        return _probability(self.word, word_evidence(word))

    def of_voice(self, words: Sequence[Segment]) -> float:
        return _probability(self.voice, voice_evidence(words))

    def of_keyword(self, words: Sequence[Segment]) -> float:
        return round(self.of_voice(words) * _probability(self.keyword, keyword_evidence(words)), 4)

    def of_speech(self, words: Sequence[Segment]) -> float:
        """For dictation and alignment, where a few wrong words are no reason to reject."""
        return round(self.of_voice(words) * _probability(self.speech, speech_evidence(words)), 4)


# Fitted to the bundled model.
FOR_NETWORKS = Calibration(
    word=(-1.992, 0.108, 0.79),
    speech=(1.868, 0.52, 0.594),
    keyword=(0.0, 0.8),
    voice=(0.296, 0.43),
    dictation=(0.457, 0.046, 0.636, 0.023, -0.497),
    meaning=meaning.FOR_NETWORKS,
)


def _probability(weights: Sequence[float], evidence: Sequence[float]) -> float:
    return round(logistic(weights, evidence), 4)
