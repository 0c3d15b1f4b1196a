"""Trains a new TDNN on the examples, fine-tunes an old one, or transfers an old one to new outputs."""

import hashlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch

from atros.acoustic.calibration import FOR_NETWORKS, Calibration
from atros.base.errors import require
from atros.base.native import Floats, Shorts
from atros.features.frontend import FrontEnd
from atros.search.settings import Settings
from atros.training.gmm.confidence import calibration_for
from atros.training.gmm.run import Run
from atros.training.neural.batches import FRAMES_PER_ROUND, Rounds
from atros.training.neural.examples import Examples, Targets, TdnnAcoustics
from atros.training.neural.fit import Schedule, fit
from atros.training.neural.lfmmi import ACOUSTIC_WEIGHT
from atros.training.neural.network import FloatTdnn

_FRONT_END = FrontEnd(
    window_seconds=0.025,
    bands=40,
    low_hz=60,
    high_hz=7600,
    round_filters=False,
    dither=1,
    basis="bands",
    speech_range_db=15,  # so that most noise stays out of CMN
    prior_seconds=0.25,
    short_seconds=1.5,
    derivatives=0,
)
_RAREST_SHARE = 0.02  # of an even one: an output that was hardly ever seen must not win by its tiny prior
# Silence is hundreds of times commoner than a triphone. Divided by all of that, it would lose every noise to words.
_SILENCE_DISCOUNT = 0.02
_FROZEN_LAYERS = 7  # in transfer: they have heard many voices, which a small corpus would make them forget


def rounds_for(run: Run, epochs: float) -> int:
    return max(round(epochs * sum(run.record.frames) / FRAMES_PER_ROUND), 1)


def train_tdnn(
    run: Run,
    targets: Targets,
    examples: Sequence[Examples],
    noises: Sequence[Shorts],
    start: TdnnAcoustics | int,
    rounds: int,
    progress: Callable[[int], object],
    transfer: bool = False,
) -> TdnnAcoustics:
    """`start` is the width of a new network, or a trained one. With `transfer`, that gets new outputs."""
    hmms = targets.hmms
    silence = int(targets.first_output[targets.hmms.silence])
    torch.manual_seed(0)
    name: object  # tells its checkpoint from that of another start
    log_priors = _log_priors(examples, hmms.senone_count - len(hmms.phones), silence)
    if isinstance(start, TdnnAcoustics) and transfer:
        front_end = start.front_end
        scale = start.scale
        network = FloatTdnn.transferred(start.network, targets.first_output, log_priors, _FROZEN_LAYERS)
        schedule = Schedule(rounds, peak_rate=1e-3, cross_entropy_only=0)
        name = "transfer", start.network.layers[-1].biases.tolist()
    elif isinstance(start, TdnnAcoustics):
        front_end = start.front_end
        network = FloatTdnn.of(start.network)
        scale = start.scale
        schedule = Schedule(rounds, peak_rate=3e-4, cross_entropy_only=0)
        name = start.network.layers[-1].biases.tolist()
    else:
        front_end = _FRONT_END.with_prior(_sample(examples))
        scale = ACOUSTIC_WEIGHT * Settings.language_weight
        network = FloatTdnn.new(front_end.dimension, start, targets.first_output, log_priors)
        schedule = Schedule(rounds, peak_rate=4e-3, cross_entropy_only=0.5)
        name = start
    data = Rounds(examples, noises, front_end, silence, network.export().reach)
    if transfer:
        network.estimate_head(*map(torch.from_numpy, data[rounds]))  # a round that training will not draw
    key = hashlib.sha256(repr((rounds, name, list(map(len, noises)))).encode()).hexdigest()[:12]
    run.record.likelihoods["neural"] = fit(network, data, schedule, run.folder / f"neural-weights-{key}", progress)
    require(np.isfinite(run.record.likelihoods["neural"][-1]), "the network diverged; try a smaller --width")
    return TdnnAcoustics(front_end, hmms, network.export(), scale)


def calibrate_tdnn(run: Run, tdnn: TdnnAcoustics) -> Calibration:
    scored = [(text, tdnn.scores(features)) for text, features in run.held_out(tdnn.front_end)]
    return calibration_for(tdnn.segmenter(run.spoken), scored, FOR_NETWORKS)


def _log_priors(examples: Sequence[Examples], outputs: int, silence: int) -> Floats:
    counts = np.sum([np.bincount(shard.outputs, minlength=outputs) for shard in examples], axis=0)
    shares = np.maximum(counts / counts.sum(), _RAREST_SHARE / outputs)
    shares[silence] *= _SILENCE_DISCOUNT
    return np.asarray(np.log(shares), np.float32)


def _sample(examples: Sequence[Examples]) -> Iterator[Floats]:
    for shard in examples:
        for index in range(0, len(shard), 1 + len(shard) // 8):
            yield _FRONT_END.raw_cepstra(shard[index][0].astype(np.float32))
