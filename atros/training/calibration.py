"""Calibrates confidence by logistic regression."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from atros.acoustic.calibration import Calibration, MeaningCalibration
from atros.base.native import CData, array_of, ffi, lib, record

# Most of what an app hears is meant for it. Weighting the examples so keeps the fit free of how many were made.
_SHARE_RIGHT = 0.85
_RIDGE = 1e-5
# Examples made from a training corpus are cleaner than real use, and alone they give far too strict a rule.
_PRIOR_WEIGHT = 0.1
_STEPS = 100
_LONGEST_STEP = 0.5
_POSTERIOR_SCALES = np.geomspace(0.02, 0.16, 70)
_NEARLY_SURE = 0.999
_COST_OF_AN_ERROR = 1.5  # to be too sure is worse than to be too doubtful

_WORD_INPUTS, _DICTATION_INPUTS = 3, 5

_Weights = tuple[float, ...]


class Evidence(NamedTuple):
    """All that the confidence of a result comes from. See `atros_evidence`."""

    local: Sequence[float]
    overall: Sequence[float]
    margin: float = np.inf
    meanings: Sequence[tuple[float, float, int]] = ((0, 0, 0),)
    horizon: float = np.inf
    support: float = 1.0
    voice: Sequence[float] = ()
    speech: Sequence[float] = ()
    words: Sequence[Sequence[float]] = ()

    @classmethod
    def of(cls, result: CData) -> Self | None:
        """Of an `atros_result`. There is none for what is refused at any confidence."""
        if not (native := ffi.cast("atros_report *", result).evidence):
            return None
        meanings = [native.meanings[place] for place in range(native.meaning_count)]
        return cls(
            local=list(native.local),
            overall=list(native.overall),
            margin=native.margin,
            meanings=[(each.acoustic, each.language, each.extra_words) for each in meanings] or [(0, 0, 0)],
            horizon=native.horizon if meanings else np.inf,
            support=native.support if meanings else 1.0,
            voice=list(native.voice),
            speech=list(native.speech),
            words=array_of(native.words, _DICTATION_INPUTS * native.word_count).reshape(-1, _DICTATION_INPUTS).tolist(),
        )

    def posterior(self, acoustic_scale: float) -> float:
        posterior: float = lib.atros_posterior(self.meanings, len(self.meanings), acoustic_scale, self.horizon)
        return self.support * posterior

    def confidence(self, calibration: MeaningCalibration) -> float:
        inputs = record("atros_evidence", local=self.local, overall=self.overall, margin=self.margin)
        in_task: float = lib.atros_in_task(record("atros_calibration", **calibration.native_fields), inputs)
        return in_task * self.posterior(calibration.posterior_scale)


class Example(NamedTuple):
    """A complete path, and the truth about its words."""

    evidence: Evidence
    in_task: bool  # the speech was of the task's kind, even if it was misheard
    words_right: Sequence[bool] = ()  # one for each word, if that is known
    is_voice: bool = True
    is_dictation: bool = False  # its sentences are seldom right throughout, so only its words count


class MeaningExample(NamedTuple):
    """A complete path, and whether all its meaning is right."""

    evidence: Evidence
    right: bool
    weight: float
    in_task: bool = True


def calibrate(examples: Sequence[Example], prior: Calibration, pull: bool = True) -> Calibration:
    """A question without examples on both sides keeps the prior's weights. With `pull`, the others stay near them."""
    whole = [example for example in examples if not example.is_dictation]
    spoken = [example for example in whole if example.is_voice]
    words = [(e, *pair) for e in examples if e.is_voice for pair in zip(e.evidence.words, e.words_right, strict=False)]
    questions = {
        "word": [(word[:_WORD_INPUTS], right) for _, word, right in words],
        "dictation": [(word, right) for example, word, right in words if example.is_dictation],
        "speech": [(example.evidence.speech, example.in_task) for example in spoken],
        "voice": [(example.evidence.voice, example.is_voice) for example in whole],
    }
    for name, cases in questions.items():
        truth = np.array([case[1] for case in cases])
        if truth.any() and not truth.all():
            evidence = np.array([case[0] for case in cases])
            (weights,) = _logistics([evidence], truth, balanced(truth), [getattr(prior, name)] if pull else None)
            prior = replace(prior, **{name: weights})  # type: ignore[arg-type]
    return prior


def calibrate_meanings(
    examples: Sequence[MeaningExample], prior: MeaningCalibration | None = None
) -> MeaningCalibration:
    """A `prior` gives the posterior's scale, and the weights stay near its own."""
    scale = prior.posterior_scale if prior else _posterior_scale([example for example in examples if example.in_task])
    evidence = [example.evidence for example in examples]
    local, overall = _logistics(
        [np.array([each.local for each in evidence]), np.array([each.overall for each in evidence])],
        np.array([example.right for example in examples]),
        np.array([example.weight for example in examples]),
        [prior.local, prior.overall] if prior else None,
        factor=np.array([each.posterior(scale) * _logistic(scale * each.margin) for each in evidence]),
    )
    return MeaningCalibration(scale, local, overall)


def balanced(truth: np.ndarray) -> np.ndarray:
    """The weight of each example."""
    return np.asarray(np.where(truth, _SHARE_RIGHT / truth.sum(), (1 - _SHARE_RIGHT) / (~truth).sum()))


def _posterior_scale(examples: Sequence[MeaningExample]) -> float:
    def log_likelihood(scale: float) -> float:
        posteriors = np.minimum([example.evidence.posterior(scale) for example in examples], _NEARLY_SURE)
        right = [example.right for example in examples]
        logs = np.where(right, np.log(posteriors), _COST_OF_AN_ERROR * np.log(1 - posteriors))
        return float(logs @ [example.weight for example in examples])

    return round(float(max(_POSTERIOR_SCALES, key=log_likelihood)), 3)


def _logistic(logits: ArrayLike) -> np.ndarray:
    return np.asarray(0.5 + 0.5 * np.tanh(np.divide(logits, 2)))


def _logistics(
    evidence: Sequence[np.ndarray],
    truth: np.ndarray,
    shares: np.ndarray,
    prior: Sequence[_Weights] | None,
    factor: np.ndarray | float = 1.0,
) -> list[_Weights]:
    """Fits a product of logistics and a known factor by Fisher scoring, in short steps in case classes separate."""
    bounds = np.cumsum([part.shape[1] for part in evidence])
    centre = np.concatenate(prior, dtype=float) if prior else np.zeros(bounds[-1])
    pull = _PRIOR_WEIGHT if prior else _RIDGE
    shares = shares / shares.sum()
    weights = np.zeros_like(centre)
    for _ in range(_STEPS):
        logits = [part @ own for part, own in zip(evidence, np.split(weights, bounds[:-1]), strict=True)]
        factors = _logistic(np.array(logits))
        predicted = np.minimum(factor * factors.prod(axis=0), 1 - 1e-9)
        log_slopes = np.hstack([part * (1 - own[:, None]) for part, own in zip(evidence, factors, strict=True)])
        gradient = log_slopes.T @ (shares * (truth - predicted) / (1 - predicted)) - pull * (weights - centre)
        curvature = (log_slopes.T * shares * predicted / (1 - predicted)) @ log_slopes + pull * np.eye(len(weights))
        step = np.linalg.solve(curvature, gradient)
        weights += step * _LONGEST_STEP / max(np.abs(step).max(), 1)
    return [tuple(part.round(3).tolist()) for part in np.split(weights, bounds[:-1])]
