"""The probability that the speech is in the task at all, from how each phone of the best path fares.

A phone's gain is how many nats better it explains its sound than the free phone loop does. Speech that was bent into
the task shows either in one place, as a run of losses, or throughout, as poor gains. Each has a logistic of its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from atros.base.errors import require
from atros.base.native import moderate
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.search.decoder import Path, Step

DAMAGED = "the model's confidence calibration is damaged; make the model again"

_USUAL_GAIN = 2.0  # for each frame of a run, so that small losses over a long stretch do not add up to a large one


class PhoneScore(NamedTuple):
    frames: int
    gain: float
    voice: float  # the same against silence
    weight: float  # an even share of its word's language weight and penalties

    @property
    def net_gain(self) -> float:
        return self.gain + self.weight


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
        is_whole = (len(self.local), len(self.overall)) == (4, 4) and moderate([*self.local, *self.overall])
        require(is_whole and 0 < self.posterior_scale <= 100, DAMAGED)

    def in_task(self, evidence: PathEvidence) -> float:
        fit = logistic(self.local, evidence.local) * logistic(self.overall, evidence.overall)
        return fit * evidence.fixed_words_said(self.posterior_scale)


# For models that have none of their own. docs/confidence.md says what each was fitted to.
FOR_NETWORKS = MeaningCalibration(0.071, local=(9.368, -0.656, -0.347, 0.181), overall=(2.042, 0.157, 0.354, -0.231))
FOR_GAUSSIANS = MeaningCalibration(0.054, local=(6.22, -0.626, -0.004, 0.218), overall=(1.492, 0.289, 1.368, -0.086))
FOR_PHONE_SCORES = MeaningCalibration(0.054, local=(10.314, -0.659, -0.086, 0.041), overall=(2.13, 0.087, 0.176, -0.08))


def path_evidence(path: Path, transducer: Transducer) -> PathEvidence:
    """The search must have traced the path's phones, and the path must have a word or a wildcard."""
    words: list[list[PhoneScore]] = []
    pauses: list[PhoneScore] = []
    wildcards: list[PhoneScore] = []
    judged: list[PhoneScore] = []  # in order of time
    for last_step, phones in _segments(path):
        if last_step.arc == NONE:
            pauses += phones
            judged += phones
        elif transducer.words[last_step.label] == ANY_PHONE:  # it is a phone loop itself, and can vouch for nothing
            wildcards += phones
        else:
            words.append(phones)
            judged += phones
    spoken = [phone for word in words for phone in word] or wildcards

    worst_run = math.sqrt(_worst_run(judged))
    worst_pause = math.sqrt(max([0, *(-phone.net_gain for phone in pauses)]))
    worst_word = min(map(_gain_a_frame, words or [spoken]))

    voice = sum(phone.voice for phone in spoken) / sum(phone.frames for phone in spoken)
    mean_loss = sum(max(-phone.net_gain, 0) for phone in judged) / max(len(judged), 1)
    return PathEvidence(
        local=(1.0, worst_run, worst_pause, worst_word),
        overall=(1.0, voice, _gain_a_frame(spoken), mean_loss),
        margin=sum(phone.gain for phone in spoken) if words and wildcards else math.inf,
    )


def logistic(weights: Sequence[float], evidence: Sequence[float]) -> float:
    logit = sum(weight * value for weight, value in zip(weights, evidence, strict=True))
    return 0.5 + 0.5 * math.tanh(logit / 2)


def _segments(path: Path) -> Iterator[tuple[Step, list[PhoneScore]]]:
    """Each word, pause and filler, as its last step and its phones."""
    before = Step._make([0] * len(Step._fields))
    acoustic_before = 0.0
    unpaid = 0.0  # the weight of arcs that consume no speech, which belongs to the next word
    phones: list[tuple[int, float, float]] = []
    for step in path.steps:
        if step.phone == NONE:
            unpaid += step.weight
            acoustic_before = step.score
            continue
        acoustic = step.score - step.weight - acoustic_before
        gain = acoustic - (step.rival - before.rival)
        voice = acoustic - (step.silence - before.silence)
        phones.append((step.frame - before.frame, gain, voice))
        before = step
        acoustic_before += acoustic
        if step.label != NONE:
            weight = step.weight
            if step.arc != NONE:
                weight += unpaid
                unpaid = 0.0
            yield step, [PhoneScore(*phone, weight / len(phones)) for phone in phones]
            phones = []
            acoustic_before = step.score


def _worst_run(phones: Sequence[PhoneScore]) -> float:
    """The greatest loss of any phones in a row."""
    run = worst = 0.0
    for phone in phones:
        run = max(run - phone.net_gain - _USUAL_GAIN * phone.frames, 0)
        worst = max(worst, run)
    return worst


def _gain_a_frame(phones: Sequence[PhoneScore]) -> float:
    """Every phone counts alike, so that a long vowel cannot cover for a missing consonant."""
    return sum(phone.gain / phone.frames for phone in phones) / len(phones)
