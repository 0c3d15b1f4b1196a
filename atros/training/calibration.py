"""Fits the weights that turn evidence into confidence."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from atros.search.confidence import Calibration, Evidence, dictation_evidence, word_evidence

# Most of what an app hears is meant for it. Weighting the examples so keeps the fit free of how many were made.
SHARE_RIGHT = 0.85
_RIDGE = 1e-4
# Examples made from a training corpus are cleaner than life, and left to themselves give far too strict a rule.
_PULL_OF_A_PRIOR = 0.1


class Example(NamedTuple):
    """A complete path, and the truth about it."""

    evidence: Evidence
    right: bool
    in_task: bool  # the speech was of the task's kind, even if it was misheard
    words_right: Sequence[bool] = ()  # one for each word, if that is known
    is_voice: bool = True
    is_dictation: bool = False  # its sentences are seldom right throughout, so only its words count


def calibrate(
    examples: Sequence[Example], prior: Calibration, pull: bool = True, share_right: float = SHARE_RIGHT
) -> Calibration:
    """A question without examples on both sides keeps the prior's weights. With `pull`, the others stay near them."""
    whole = [example for example in examples if not example.is_dictation]
    spoken = [example for example in whole if example.is_voice]
    words = [(e, *pair) for e in examples if e.is_voice for pair in zip(e.evidence.words, e.words_right, strict=False)]
    questions = {
        "word": [(word_evidence(word), right) for _, word, right in words],
        "dictation": [(dictation_evidence(word), right) for example, word, right in words if example.is_dictation],
        "speech": [(example.evidence.for_speech(), example.in_task) for example in spoken],
        "sentence": [(example.evidence.for_sentence(), example.right) for example in spoken],
        "voice": [(example.evidence.for_voice(), example.is_voice) for example in whole],
    }
    fitted = {
        name: _logistic(cases, getattr(prior, name) if pull else None, share_right)
        for name, cases in questions.items()
        if len({truth for _, truth in cases}) == 2
    }
    return replace(prior, **fitted)


def _logistic(
    cases: Sequence[tuple[tuple[float, ...], bool]], prior: tuple[float, ...] | None, share_right: float
) -> tuple[float, ...]:
    """Newton's method, in short steps because the classes may be all but separable."""
    evidence, truth = np.array([case[0] for case in cases]), np.array([case[1] for case in cases])
    share = np.where(truth, share_right / truth.sum(), (1 - share_right) / (~truth).sum())
    centre, pull = (np.array(prior), _PULL_OF_A_PRIOR) if prior else (np.zeros(evidence.shape[1]), _RIDGE)
    weights = np.zeros_like(centre)
    for _ in range(60):
        belief = 0.5 + 0.5 * np.tanh(evidence @ weights / 2)
        slope = evidence.T @ (share * (truth - belief)) - pull * (weights - centre)
        curvature = (evidence.T * share * belief * (1 - belief)) @ evidence + pull * np.eye(len(weights))
        weights += 0.5 * np.linalg.solve(curvature, slope)
    return tuple(round(float(weight), 3) for weight in weights)
