"""Heteroscedastic discriminant analysis (Kumar and Andreou 1998): LDA in which each senone has its own covariance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from atros.acoustic.fmllr import TransformSums
from atros.acoustic.statistics import Accumulator, Sums
from atros.base.native import Floats
from atros.features.frontend import FrontEnd
from atros.training.gmm.accumulators import Aligned, LdaSums
from atros.training.gmm.estimators import estimate_lda

_ITERATIONS = 20
_PRIOR_FRAMES = 100  # of the pooled covariance in each senone's, since a rare senone's own is mostly chance


@dataclass(frozen=True, eq=False)
class HdaSums(Accumulator):
    """With the senones of speech as classes."""

    counts: Sums
    sums: Sums
    scatters: Sums  # [senone, dimension, dimension]

    @classmethod
    def of(cls, front_end: FrontEnd, data: Aligned) -> Self:
        found = data.alignment
        features = data.features(front_end)
        weight = found.weight * (found.phone != data.acoustics.hmms.silence)
        senones = data.acoustics.hmms.senone_count
        sums = np.zeros((senones, front_end.dimension))
        scatters = np.zeros((senones, front_end.dimension, front_end.dimension))
        for senone in np.unique(found.senone):
            own = found.senone == senone
            frames = features[own].astype(float)
            sums[senone] = weight[own] @ frames
            scatters[senone] = (frames.T * weight[own]) @ frames
        return cls(np.asarray(np.bincount(found.senone, weight, senones), float), sums, scatters)


def estimate_hda(stats: HdaSums, dimension: int) -> Floats:
    """The likeliest projection if each senone is a diagonal Gaussian within it, and all share one outside it.

    It starts from LDA, and estimates the variances and the rows in turn (Gales 1999).
    """
    transform = estimate_lda(LdaSums(stats.counts, stats.sums, stats.scatters.sum(axis=0)), stats.sums.shape[1])
    frames = stats.counts.sum()
    within, overall = _covariances(stats, transform)
    for _ in range(_ITERATIONS):
        precisions = stats.counts / within.diagonal(axis1=1, axis2=2).T[:dimension]
        kept = np.tensordot(precisions, within, 1)
        dropped = frames * overall / overall.diagonal()[dimension:, None, None]
        step = TransformSums(frames, np.zeros_like(overall), np.concatenate([kept, dropped])).best_transform()
        step = step[_most_telling_first(step, within, overall, stats.counts)]
        transform = step @ transform
        within = step @ within @ step.T
        overall = step @ overall @ step.T
    # As with LDA, each direction varies by one within a senone.
    deviations = np.sqrt(stats.counts @ within.diagonal(axis1=1, axis2=2) / frames)
    return np.asarray(transform / deviations[:, None], np.float32)[:dimension]


def _most_telling_first(rows: Floats, within: Sums, overall: Sums, counts: Sums) -> np.ndarray:
    """By the likelihood that each gains if it is kept. Small steps cannot exchange a kept row for a dropped one."""
    own = counts @ np.log((rows @ within * rows).sum(axis=2)) / counts.sum()
    shared = np.log((rows @ overall * rows).sum(axis=1))
    return np.argsort(own - shared)


def _covariances(stats: HdaSums, lda: Floats) -> tuple[Sums, Sums]:
    """Of each senone and of all frames, after an LDA that keeps every direction and so makes the pooled one white."""
    pooled = np.eye(len(lda))
    means = stats.sums / np.maximum(stats.counts, 1e-10)[:, None]
    scatters = lda @ (stats.scatters - stats.sums[:, :, None] * means[:, None]) @ lda.T
    within = (scatters + _PRIOR_FRAMES * pooled) / (stats.counts + _PRIOR_FRAMES)[:, None, None]
    between = np.cov(means @ lda.T, rowvar=False, aweights=stats.counts, bias=True)
    return within, pooled + between
