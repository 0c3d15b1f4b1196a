"""Our mixtures from a Sphinx model's Gaussians and weights, made safe for an exact sum."""

from pathlib import Path

import numpy as np

from atros.acoustic.mixtures import Mixtures
from atros.base.errors import blame, require
from atros.base.native import Floats, Ints
from atros.formats.sphinx.mdef import Definition
from atros.formats.sphinx.parameters import read_counts, read_gaussians, read_sendump

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
_MISFIT = "this does not fit the {} beside it; take all files from one model"


def read_mixtures(folder: Path, definition: Definition) -> Mixtures:
    means, variances = read_gaussians(folder / "means"), read_gaussians(folder / "variances")
    with blame(folder / "variances"):
        require([part.shape for part in means] == [part.shape for part in variances], _MISFIT.format("means"))
    codebooks, densities, _ = means[0].shape
    weights = _read_weights(folder, (definition.senone_count, len(means), densities))
    with blame(folder / "means"):
        codebook_of = _codebook_of(definition, codebooks)
    for stream in range(len(means)):
        weights[:, stream] *= ~_retire_collapsed(means[stream], variances[stream])[codebook_of]
    return Mixtures(
        stream_widths=np.array([part.shape[2] for part in means], np.int32),
        means=np.concatenate(means, axis=2),
        variances=np.maximum(np.concatenate(variances, axis=2), _VARIANCE_FLOOR),
        codebook_of=codebook_of,
        weights=_normalised(weights),  # quantising alone leaves sums that are off by as much as a factor of three
    )


def _read_weights(folder: Path, shape: tuple[int, int, int]) -> Floats:
    exact, quantised = folder / "mixture_weights", folder / "sendump"
    path = quantised if quantised.exists() and not exact.exists() else exact
    with blame(path):
        require(path.exists(), "the model has neither this file nor a sendump; copy the whole model folder")
        weights = read_counts(path) if path == exact else read_sendump(path, streams=shape[1])
        require(weights.shape == shape, _MISFIT.format("mdef and means"))
    # The floor also gives a senone that training never saw an even mixture.
    return np.maximum(_normalised(weights), _WEIGHT_FLOOR)


def _normalised(weights: Floats) -> Floats:
    totals = weights.sum(axis=2, keepdims=True, dtype=float)
    return np.ascontiguousarray(weights / np.where(totals > 0, totals, 1), np.float32)


def _codebook_of(definition: Definition, codebooks: int) -> Ints:
    """The number of codebooks tells the kind of tying; what the headers say of it is unreliable."""
    if codebooks == definition.senone_count:
        return np.arange(codebooks, dtype=np.int32)
    codebook_of = np.zeros(definition.senone_count, np.int32)
    if codebooks > 1:
        require(codebooks == len(definition.phones), _MISFIT.format("mdef"))
        codebook_of[definition.senones] = np.append(np.arange(codebooks), definition.triphones[:, 1])[:, None]
    return codebook_of


def _retire_collapsed(means: Floats, variances: Floats) -> np.ndarray:
    """Overwrite the Gaussians that training shrank to no variance, and say which: [codebook, density].

    Merely floored, they are spikes that outscore all others by tens of nats when a frame hits them, and digital
    silence does hit those at the origin. Each becomes a copy of a sound one, so that it cannot even be a
    codebook's best. A codebook that has no sound Gaussian keeps what it has.
    """
    is_sound = variances.min(axis=2) >= _VARIANCE_FLOOR
    retired: np.ndarray = ~is_sound & is_sound.any(axis=1, keepdims=True)
    codebook, density = retired.nonzero()
    for values in means, variances:
        values[codebook, density] = values[codebook, is_sound.argmax(axis=1)[codebook]]
    return retired
