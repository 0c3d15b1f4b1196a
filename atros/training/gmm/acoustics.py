"""The part of a model that training changes."""

from dataclasses import dataclass, replace

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.acoustic.mixtures import Mixtures
from atros.features.frontend import FrontEnd

SILENCE = "SIL"
# Neighbouring frames are far from independent, so these models' scores overstate their evidence. This brings them
# to the scale for which the weights and beams of training's searches are set.
ACOUSTIC_SCALE = 0.5


@dataclass(frozen=True, eq=False)
class Acoustics:
    """Its first senones are the base phones', numbered phone * states + state."""

    front_end: FrontEnd
    hmms: Hmms
    mixtures: Mixtures


def front_end_for(sample_rate: int) -> FrontEnd:
    """Cepstra with two derivatives, for wide-band or for telephone speech."""
    wide = FrontEnd(window_seconds=0.025, low_hz=60, high_hz=7400, round_filters=False, dither=1, layout="regression")
    return wide if sample_rate >= 16000 else replace(wide, sample_rate=8000, bands=20, low_hz=150, high_hz=3700)


def monophones(phones: tuple[str, ...], states: int, skips: bool, silence: str = SILENCE) -> Hmms:
    """Left-to-right HMMs, each with a topology of its own. With `skips` a state may jump over the next."""
    allowed = np.eye(states + 1, k=-1) + np.eye(states + 1) + skips * np.eye(states + 1, k=1)
    allowed[0] = np.arange(states + 1) == 0
    with np.errstate(divide="ignore"):
        topology = np.log(allowed / allowed.sum(axis=1, keepdims=True), dtype=np.float32)
    each = np.arange(len(phones), dtype=np.int32)
    senones = np.arange(len(phones) * states, dtype=np.int32).reshape(-1, states)
    return Hmms.without_contexts(phones, phones.index(silence), senones, each, np.tile(topology, (len(phones), 1, 1)))


def single_gaussians(means: np.ndarray, variances: np.ndarray) -> Mixtures:
    """A continuous model, from [senone, dimension]."""
    return continuous(means[:, None], variances[:, None], np.ones((len(means), 1)))


def continuous(means: np.ndarray, variances: np.ndarray, weights: np.ndarray) -> Mixtures:
    return Mixtures(
        stream_widths=np.array([means.shape[2]], np.int32),
        means=np.ascontiguousarray(means, np.float32),
        variances=np.ascontiguousarray(variances, np.float32),
        codebook_of=np.arange(len(means), dtype=np.int32),
        weights=np.ascontiguousarray(weights[:, None], np.float32),
    )
