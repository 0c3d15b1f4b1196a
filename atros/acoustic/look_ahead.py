"""The cheap phone models of fast phoneme look-ahead, boiled down from a full model."""

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures

_ROUNDS = 12
_LEAK = 1e-9  # every cluster owns this much of every Gaussian, so an empty one still has moments


def look_ahead_model(hmms: Hmms, mixtures: Mixtures, densities: int = 4) -> Mixtures:
    """A continuous model of the base phones with few Gaussians. Its senone for a state is phone * states + state."""
    senones = hmms.senones[hmms.base_hmm].ravel()
    codebooks = mixtures.codebook_of[senones]
    cuts = mixtures.stream_widths.cumsum()[:-1]
    streams = zip(
        mixtures.weights[senones].astype(float).swapaxes(0, 1),
        np.split(mixtures.means[codebooks].astype(float), cuts, axis=2),
        np.split(mixtures.variances[codebooks].astype(float), cuts, axis=2),
        strict=True,
    )
    clusters = min(densities, mixtures.means.shape[1])
    weights, means, variances = zip(*(_reduce(*stream, clusters) for stream in streams), strict=True)
    return Mixtures(
        stream_widths=mixtures.stream_widths,
        means=np.concatenate(means, axis=2, dtype=np.float32),
        variances=np.concatenate(variances, axis=2, dtype=np.float32),
        codebook_of=np.arange(len(senones), dtype=np.int32),
        weights=np.stack(weights, axis=1, dtype=np.float32),
    )


def _reduce(weights: np.ndarray, means: np.ndarray, variances: np.ndarray, clusters: int) -> tuple[np.ndarray, ...]:
    """K-means over Gaussians, for all mixtures at once. Each cluster takes the mean and variance of its members."""
    squares = variances + means**2
    cluster_of = _first_guess(weights, means, variances, clusters)
    for _ in range(_ROUNDS):
        shares = weights[:, None] * ((cluster_of[:, None] == np.arange(clusters)[:, None]) + _LEAK)
        mass = shares.sum(axis=2, keepdims=True)
        mean = shares @ means / mass
        variance = shares @ squares / mass - mean**2
        # A Gaussian joins the cluster that would give its samples the best likelihood.
        constant = (np.log(variance) + mean**2 / variance).sum(axis=2, keepdims=True)
        costs = constant + (1 / variance) @ squares.mT - 2 * (mean / variance) @ means.mT
        cluster_of = costs.argmin(axis=1)
    return mass[..., 0], mean, variance


def _first_guess(weights: np.ndarray, means: np.ndarray, variances: np.ndarray, clusters: int) -> np.ndarray:
    """Cut each mixture into parts of equal weight along the axis on which its means spread most."""
    spread = (means - weights[:, None] @ means) / np.sqrt(weights[:, None] @ variances)
    axis = np.linalg.eigh((spread.mT * weights[:, None]) @ spread).eigenvectors[..., -1:]
    order = (spread @ axis)[..., 0].argsort(axis=1, kind="stable")
    ordered = np.take_along_axis(weights, order, axis=1)
    quantiles = np.take_along_axis(ordered.cumsum(axis=1) - ordered / 2, order.argsort(axis=1), axis=1)
    guess: np.ndarray = np.minimum(quantiles * clusters, clusters - 1).astype(int)
    return guess
