"""Sufficient statistics. Each kind is gathered from one shard, and adds up over shards."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from atros.acoustic.alignment import Alignment
from atros.acoustic.fmllr import TransformSums
from atros.acoustic.statistics import Accumulator, GaussianSums, Sums, nearest_gaussians
from atros.base.native import Floats, Ints
from atros.features.frontend import FrontEnd
from atros.training.gmm.acoustics import Acoustics

# These need far fewer frames than triphones do, so they take every so many.
_BASE_PHONE_STRIDE, _MLLT_STRIDE = 4, 4


class Aligned(NamedTuple):
    acoustics: Acoustics
    cepstra: list[Floats]  # of each utterance
    frames: Floats  # the features of all, as the model takes them
    alignment: Alignment
    segmentations: list[Ints]  # of each utterance, from which the alignment was made
    shard: int = 0

    def features(self, front_end: FrontEnd) -> Floats:
        """Of each entry of the alignment, by another front end."""
        return np.concatenate([front_end.from_cepstra(cepstra) for cepstra in self.cepstra])[self.alignment.frame]


@dataclass(frozen=True, eq=False)
class ModelSums(Accumulator):
    gaussians: GaussianSums
    transitions: Sums
    frames: int
    score: float

    @classmethod
    def of(cls, data: Aligned) -> Self:
        """Base phones are trained beside the triphones, for the phone loop and the look-ahead."""
        found = data.alignment
        base = found.phone * data.acoustics.hmms.senones.shape[1] + found.state
        twice = np.flatnonzero(base != found.senone)[::_BASE_PHONE_STRIDE]
        both = found[np.append(np.arange(len(base)), twice)]
        both = replace(both, senone=np.append(found.senone, base[twice]))
        gaussians = GaussianSums.of(data.acoustics.mixtures, data.frames, both)
        return cls(gaussians, found.transition_counts, len(data.frames), found.score)


def mllt_sums(data: Aligned) -> TransformSums:
    found = data.alignment[data.alignment.phone != data.acoustics.hmms.silence][::_MLLT_STRIDE]
    means, variances = nearest_gaussians(data.acoustics.mixtures, data.frames, found)
    return TransformSums.of(data.frames[found.frame] - means, np.zeros_like(means), variances, found.weight)


@dataclass(frozen=True, eq=False)
class LdaSums(Accumulator):
    """For LDA, with the senones of speech as classes."""

    counts: Sums
    sums: Sums
    scatter: Sums

    @classmethod
    def of(cls, front_end: FrontEnd, data: Aligned) -> Self:
        found = data.alignment
        features = data.features(front_end)
        weight = found.weight * (found.phone != data.acoustics.hmms.silence)
        weighted = np.column_stack([weight, features * weight[:, None]])
        sums = np.zeros((data.acoustics.hmms.senone_count, weighted.shape[1]))
        senones, totals = _totals(found.senone, weighted)
        sums[senones] = totals
        return cls(sums[:, 0], sums[:, 1:], np.asarray(weighted[:, 1:].T @ features, float))


@dataclass(frozen=True, eq=False)
class ContextSums(Accumulator):
    """For decision trees: one Gaussian for each state of each triphone that occurs."""

    keys: np.ndarray  # position, phone, left, right and state, as one index into `shape`
    moments: Sums  # [key, the count, then the sums, then the squares]
    shape: tuple[int, ...]

    @classmethod
    def of(cls, front_end: FrontEnd, data: Aligned) -> Self:
        found = data.alignment
        features = data.features(front_end)
        hmms = data.acoustics.hmms
        shape = (len(hmms.hmm_of), *[len(hmms.phones)] * 3, hmms.senones.shape[1])
        moments = np.column_stack([np.ones_like(found.weight), features, features**2]) * found.weight[:, None]
        return cls(*_totals(np.ravel_multi_index((*found.context.T, found.state), shape), moments), shape)

    def __add__(self, other: Self) -> Self:
        keys = np.union1d(self.keys, other.keys)
        moments = np.zeros((len(keys), self.moments.shape[1]))
        for part in self, other:
            moments[np.searchsorted(keys, part.keys)] += part.moments
        return replace(self, keys=keys, moments=moments)


def _totals(keys: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, Sums]:
    """The distinct keys, and the sum of the rows of each."""
    distinct, index = np.unique(keys, return_inverse=True)
    return distinct, np.column_stack([np.bincount(index, column, len(distinct)) for column in rows.T.copy()])
