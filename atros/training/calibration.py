"""Fits the weights that turn evidence into confidence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atros.search.confidence import Calibration, Evidence, word_evidence

# Most of what an app hears is meant for it. Weighting the examples so keeps the fit free of how many were made.
_SHARE_RIGHT = 0.8
_RIDGE = 1e-4
# Examples made from a training corpus are cleaner than life, and left to themselves give far too strict a rule.
_PULL_OF_A_PRIOR = 0.1


class Example(NamedTuple):
    """A complete path, and the truth about it."""

    evidence: Evidence
    right: bool
    in_task: bool  # the speech was of the task's kind, even if it was misheard
    words_right: Sequence[bool] = ()  # one for each word, if that is known
    only_words: bool = False  # as from dictation, whose sentences are seldom right throughout


def calibrate(examples: Sequence[Example], prior: Calibration | None = None) -> Calibration:
    """It needs examples on both sides of each question. What they leave open stays near the prior."""
    words = [
        (word_evidence(word), right)
        for example in examples
        for word, right in zip(example.evidence.words, example.words_right, strict=False)
    ]
    examples = [example for example in examples if not example.only_words]
    return Calibration(
        word=_logistic(words, prior.word if prior else None),
        speech=_logistic(
            [(example.evidence.for_speech(), example.in_task) for example in examples],
            prior.speech if prior else None,
        ),
        sentence=_logistic(
            [(example.evidence.for_sentence(), example.right) for example in examples],
            prior.sentence if prior else None,
        ),
        keyword=(prior or Calibration()).keyword,
    )


def _logistic(cases: Sequence[tuple[tuple[float, ...], bool]], prior: tuple[float, ...] | None) -> tuple[float, ...]:
    """Newton's method, in short steps because the classes may be all but separable."""
    evidence, truth = np.array([case[0] for case in cases]), np.array([case[1] for case in cases])
    share = np.where(truth, _SHARE_RIGHT / max(truth.sum(), 1), (1 - _SHARE_RIGHT) / max((~truth).sum(), 1))
    centre, pull = (np.array(prior), _PULL_OF_A_PRIOR) if prior else (np.zeros(evidence.shape[1]), _RIDGE)
    weights = np.zeros_like(centre)
    for _ in range(60):
        belief = 0.5 + 0.5 * np.tanh(evidence @ weights / 2)
        slope = evidence.T @ (share * (truth - belief)) - pull * (weights - centre)
        curvature = (evidence.T * share * belief * (1 - belief)) @ evidence + pull * np.eye(len(weights))
        weights += 0.5 * np.linalg.solve(curvature, slope)
    return tuple(round(float(weight), 3) for weight in weights)
