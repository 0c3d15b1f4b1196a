"""From lessons to a neural scorer: a new one, or an old one fine-tuned."""

import hashlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import Floats
from atros.confidence.words import FOR_NETWORKS, Calibration
from atros.features.frontend import FrontEnd
from atros.search.settings import Settings
from atros.training.gmm.confidence import calibration_for
from atros.training.gmm.run import Run
from atros.training.neural.batches import FRAMES_A_ROUND, Rounds
from atros.training.neural.examples import Targets
from atros.training.neural.fit import Schedule, fit
from atros.training.neural.network import FloatNetwork
from atros.training.neural.neural import Neural
from atros.training.neural.sequence import ACOUSTIC_WEIGHT
from atros.training.neural.targets import Lessons

_FRONT_END = FrontEnd(
    window_seconds=0.025,
    bands=40,
    low_hz=60,
    high_hz=7600,
    round_filters=False,
    dither=1,
    basis="bands",
    speech_range_db=15,  # so that most noise stays out of the mean
    prior_seconds=0.25,
    short_seconds=1.5,
    derivatives=0,
)
_RAREST_SHARE = 0.02  # of an even one: an output that was hardly ever seen must not win by its tiny prior
# Silence is hundreds of times commoner than a triphone. Divided by all of that, it would lose every noise to words.
_SILENCE_DISCOUNT = 0.02


def rounds_for(run: Run, epochs: float) -> int:
    return max(round(epochs * sum(run.record.frames) / FRAMES_A_ROUND), 1)


def train_network(
    run: Run,
    targets: Targets,
    lessons: Sequence[Lessons],
    noises: Sequence[NDArray[np.int16]],
    start: Neural | int,
    rounds: int,
    progress: Callable[[int], object],
) -> Neural:
    """`start` is a network to fine-tune, or the width of a new one."""
    hmms, silence = targets.hmms, int(targets.first_output[targets.hmms.silence])
    torch.manual_seed(0)
    name: object  # tells its checkpoint from that of another start
    if isinstance(start, Neural):
        front_end, floats, scale = start.front_end, FloatNetwork.of(start.network), start.scale
        schedule, name = Schedule(rounds, peak_rate=3e-4, frames_only=0), start.network.layers[-1].biases.tolist()
    else:
        front_end, scale = _FRONT_END.with_prior(_sample(lessons)), ACOUSTIC_WEIGHT * Settings.language_weight
        log_priors = _log_priors(lessons, hmms.senone_count - len(hmms.phones), silence)
        floats = FloatNetwork.new(front_end.dimension, start, targets.first_output, log_priors)
        schedule, name = Schedule(rounds, peak_rate=4e-3, frames_only=0.5), start
    data = Rounds(lessons, noises, front_end, silence, floats.export().reach)
    key = hashlib.sha256(repr((rounds, name, list(map(len, noises)))).encode()).hexdigest()[:12]
    run.record.likelihoods["neural"] = fit(floats, data, schedule, run.folder / f"neural-weights-{key}", progress)
    require(np.isfinite(run.record.likelihoods["neural"][-1]), "the network diverged; try a smaller --width")
    return Neural(front_end, hmms, floats.export(), scale)


def calibrate_network(run: Run, neural: Neural) -> Calibration:
    scored = [(text, neural.scores(features)) for text, features in run.held_out(neural.front_end)]
    return calibration_for(neural.segmenter(run.spoken), scored, FOR_NETWORKS)


def _log_priors(lessons: Sequence[Lessons], outputs: int, silence: int) -> Floats:
    counts = np.sum([np.bincount(shard.outputs, minlength=outputs) for shard in lessons], axis=0)
    shares = np.maximum(counts / counts.sum(), _RAREST_SHARE / outputs)
    shares[silence] *= _SILENCE_DISCOUNT
    return np.asarray(np.log(shares), np.float32)


def _sample(lessons: Sequence[Lessons]) -> Iterator[Floats]:
    for shard in lessons:
        for index in range(0, len(shard), 1 + len(shard) // 8):
            yield _FRONT_END.raw_cepstra(shard[index][0].astype(np.float32))
