"""New parameters from statistics: maximum likelihood, mixture splitting, LDA and MLLT."""

import heapq
from dataclasses import replace

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.statistics import GaussianSums, Sums
from atros.base.native import Floats
from atros.training.gmm.accumulators import LdaSums
from atros.training.gmm.acoustics import Acoustics, continuous

_FEWEST_FRAMES = 3  # a Gaussian with fewer is dropped
_FRAMES_TO_SPLIT = 20  # for each Gaussian that a senone may have
_VARIANCE_PRIOR_FRAMES = 10  # draws a Gaussian's variance toward its senone's, which matters only on little data
_VARIANCE_FLOOR = 0.01  # of the variance of all frames
_SPLIT_DEVIATIONS = 0.2
_SHARE_POWER = 0.25  # a senone's share of the Gaussians grows with this power of its frames


def reestimate(old: Mixtures, stats: GaussianSums) -> Mixtures:
    """Of a continuous model. A senone that had no frames stays as it was."""
    counts = stats.counts[:, 0, :, None]
    frames = np.maximum(counts, 1e-10)
    means = stats.sums / frames
    scatter = stats.squares - frames * means**2
    total = counts.sum()
    overall = stats.squares.sum(axis=(0, 1)) / total - (stats.sums.sum(axis=(0, 1)) / total) ** 2
    typical = (scatter.sum(axis=1, keepdims=True) + overall) / (counts.sum(axis=1, keepdims=True) + 1)
    variances = (scatter + _VARIANCE_PRIOR_FRAMES * typical) / (frames + _VARIANCE_PRIOR_FRAMES)
    variances = np.maximum(variances, _VARIANCE_FLOOR * overall + 1e-6)

    alive = counts >= _FEWEST_FRAMES
    weights = np.where(alive.any(axis=1), (counts * alive)[..., 0], old.weights[:, 0])
    weights /= weights.sum(axis=1, keepdims=True)
    return continuous(np.where(alive, means, old.means), np.where(alive, variances, old.variances), weights)


def reestimate_transitions(hmms: Hmms, counts: Sums) -> Hmms:
    """Every transition that the topology allows stays possible."""
    counts = np.where(hmms.transitions > -np.inf, counts + 1 + 0.01 * counts.sum(axis=2, keepdims=True), 0)
    with np.errstate(divide="ignore"):
        return replace(hmms, transitions=np.log(counts / counts.sum(axis=2, keepdims=True), dtype=np.float32))


def split(mixtures: Mixtures, frames: Sums, total: int, most: int) -> Mixtures:
    """Grow toward `total` Gaussians, and `most` in a senone, by splitting the heaviest. `frames` is by senone."""
    order = np.argsort(-mixtures.weights[:, 0], axis=1, kind="stable")
    sizes = (mixtures.weights[:, 0] > 0).sum(axis=1)
    wanted = np.maximum(_shares(frames, total, most), sizes)
    columns = np.pad(order, ((0, 0), (0, most)), "edge")[:, : wanted.max()]
    rows = np.arange(len(sizes))[:, None]
    rng = np.random.default_rng(total)
    means = mixtures.means[rows, columns]
    variances = mixtures.variances[rows, columns]
    weights = mixtures.weights[rows, 0, columns] * (np.arange(columns.shape[1]) < sizes[:, None])
    while (sizes < wanted).any():
        growing = np.flatnonzero(sizes < wanted)
        heaviest = (growing, weights[growing].argmax(axis=1))
        new = (growing, sizes[growing])
        shift = _SPLIT_DEVIATIONS * np.sqrt(variances[heaviest]) * rng.choice([-1, 1], variances[heaviest].shape)
        weights[heaviest] /= 2
        means[new] = means[heaviest] + shift
        variances[new] = variances[heaviest]
        weights[new] = weights[heaviest]
        means[heaviest] -= shift
        sizes[growing] += 1
    return continuous(means, variances, weights)


def _shares(frames: Sums, total: int, most: int) -> np.ndarray:
    limits = np.clip(frames // _FRAMES_TO_SPLIT, 1, most).tolist()
    priorities = (frames**_SHARE_POWER).tolist()
    shares = [1] * len(frames)
    queue = sorted((-priority, senone) for senone, priority in enumerate(priorities) if limits[senone] > 1)
    for _ in range(total - len(frames)):
        if queue:
            senone = heapq.heappop(queue)[1]
            shares[senone] += 1
            if shares[senone] < limits[senone]:
                heapq.heappush(queue, (-priorities[senone] / shares[senone], senone))
    return np.array(shares)


def estimate_lda(stats: LdaSums, dimension: int) -> Floats:
    """The directions along which senones differ most, scaled so that each varies by one within a senone."""
    total = stats.counts.sum()
    centre = stats.sums.sum(axis=0) / stats.counts.sum()
    between_scatter = (stats.sums.T / np.maximum(stats.counts, 1e-10)) @ stats.sums / total
    within = stats.scatter / total - between_scatter
    between = between_scatter - np.outer(centre, centre)
    whiten = np.linalg.inv(np.linalg.cholesky(within + 1e-6 * np.diag(1 + np.diag(within))))
    directions = np.linalg.eigh(whiten @ between @ whiten.T).eigenvectors[:, ::-1][:, :dimension].T
    directions *= np.sign(directions.sum(axis=1, keepdims=True))  # an eigenvector's sign is chance
    return np.asarray(directions @ whiten, np.float32)


def apply_mllt(acoustics: Acoustics, matrix: Floats) -> Acoustics:
    """Transforms features and means alike. The next pass puts the variances right."""
    front_end, mixtures = acoustics.front_end, acoustics.mixtures
    transform = matrix if front_end.transform is None else matrix @ front_end.transform
    return Acoustics(
        replace(front_end, transform=transform), acoustics.hmms, replace(mixtures, means=mixtures.means @ matrix.T)
    )
