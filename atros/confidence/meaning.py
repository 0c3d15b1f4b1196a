"""The probability that a meaning is right: that the speech is in the task at all, times the meaning's posterior.

Speech that was bent into the task shows either in one place, as a run of phones that lose to the phone loop, or
throughout, as poor LLRs. Each has a logistic regression of its own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from atros.base.errors import require
from atros.base.native import is_bounded
from atros.confidence.segments import PhoneScore, Segment, llr_per_frame, phone_scores
from atros.language.transducer import NONE

DAMAGED = "the model's confidence calibration is damaged; make the model again"
COMPARED = 12  # the meanings that share the probability; more may be listed
_MOST_UNSEEN = 0.15  # the odds of all others where there is no lattice: the best is accepted, but is never sure
_EXTRA_WORD = 1.2  # a short word can be squeezed in anywhere, and is really there less often than its scores say
_USUAL_LLR = 2.0  # for each frame of a run, so that small losses over a long stretch do not add up to a large one


class PathEvidence(NamedTuple):
    local: tuple[float, ...]  # the inputs of the two logistics, each after a one for the bias
    overall: tuple[float, ...]
    margin: float = math.inf  # beside a wildcard, what the fixed words gain over a wildcard alone

    def fixed_words_said(self, acoustic_scale: float) -> float:
        """A wildcard lets them pick the sound that suits them best, so they must also beat it at face value."""
        return logistic([acoustic_scale], [self.margin])


@dataclass(frozen=True)
class MeaningCalibration:
    posterior_scale: float  # multiplies acoustic scores where meanings are compared
    local: tuple[float, ...]
    overall: tuple[float, ...]

    def __post_init__(self) -> None:
        is_whole = (len(self.local), len(self.overall)) == (4, 4) and is_bounded([*self.local, *self.overall])
        require(is_whole and 0 < self.posterior_scale <= 100, DAMAGED)

    def in_task(self, evidence: PathEvidence) -> float:
        fit = logistic(self.local, evidence.local) * logistic(self.overall, evidence.overall)
        return fit * evidence.fixed_words_said(self.posterior_scale)


# For models that have none of their own. docs/methods/confidence.md says what each was fitted to.
FOR_NETWORKS = MeaningCalibration(0.071, local=(9.368, -0.656, -0.347, 0.181), overall=(2.042, 0.157, 0.354, -0.231))
FOR_GAUSSIANS = MeaningCalibration(0.054, local=(6.22, -0.626, -0.004, 0.218), overall=(1.492, 0.289, 1.368, -0.086))
FOR_PHONE_SCORES = MeaningCalibration(0.054, local=(10.314, -0.659, -0.086, 0.041), overall=(2.13, 0.087, 0.176, -0.08))


def path_evidence(segments: Sequence[Segment]) -> PathEvidence:
    """The search must have traced the path's phones, and the path must have a word or a wildcard."""
    words: list[list[PhoneScore]] = []
    pauses: list[PhoneScore] = []
    wildcards: list[PhoneScore] = []
    judged: list[PhoneScore] = []  # in order of time
    silent_weight = 0.0  # of arcs that consume no speech; it belongs to the next word
    for segment in segments:
        if segment.end.phone == NONE:
            silent_weight += segment.end.weight
        elif not (segment.is_word or segment.is_wildcard):
            phones = list(phone_scores(segment))
            silent_weight = silent_weight if segment.end.arc == NONE else 0.0
            pauses += phones
            judged += phones
        else:
            phones = list(phone_scores(segment, silent_weight))
            silent_weight = 0.0
            if segment.is_wildcard or segment.is_free:  # it fits any speech, and can vouch for nothing
                wildcards += phones
            else:
                words.append(phones)
                judged += phones
    spoken = [phone for word in words for phone in word] or wildcards

    worst_run = math.sqrt(_worst_run(judged))
    worst_pause = math.sqrt(max([0, *(-phone.weighted_llr for phone in pauses)]))
    worst_word = min(map(llr_per_frame, words or [spoken]))

    against_silence = sum(phone.silence_llr for phone in spoken) / sum(phone.frames for phone in spoken)
    mean_loss = sum(max(-phone.weighted_llr, 0) for phone in judged) / max(len(judged), 1)
    return PathEvidence(
        local=(1.0, worst_run, worst_pause, worst_word),
        overall=(1.0, against_silence, llr_per_frame(spoken), mean_loss),
        margin=sum(phone.llr for phone in spoken) if words and wildcards else math.inf,
    )


class Scores(NamedTuple):
    """A path's log scores, less those of the best path."""

    acoustic: float
    language: float
    extra_words: int = 0

    def log_odds(self, acoustic_scale: float) -> float:
        """Against the best. The search chose that on another scale, and it stays the first."""
        return min(acoustic_scale * self.acoustic + self.language - _EXTRA_WORD * self.extra_words, 0)

    def odds(self, acoustic_scale: float) -> float:
        return math.exp(self.log_odds(acoustic_scale))


def posterior(meanings: Sequence[Scores], acoustic_scale: float, horizon: float) -> float:
    """Of the first. One more meaning is taken to lie at the `horizon`, beyond which pruning has hidden all."""
    unseen = min(math.exp(-acoustic_scale * horizon), _MOST_UNSEEN)
    return 1 / (unseen + sum(scores.odds(acoustic_scale) for scores in meanings[:COMPARED]))


def logistic(weights: Sequence[float], evidence: Sequence[float]) -> float:
    logit = sum(weight * value for weight, value in zip(weights, evidence, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)


def _worst_run(phones: Sequence[PhoneScore]) -> float:
    """The greatest loss of any phones in a row."""
    run = worst = 0.0
    for phone in phones:
        run = max(run - phone.weighted_llr - _USUAL_LLR * phone.frames, 0)
        worst = max(worst, run)
    return worst
