"""From audio to the frames that the search reads, for the tuning and adaptation that decode them several times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atros.acoustic.tdnn import NeuralStream
from atros.audio import Audio, read_blocks
from atros.audio.samples import levelled
from atros.base.bundled import locate
from atros.base.errors import require
from atros.base.native import Fields, Floats, lib, pointer
from atros.features.tables import feature_level_weights
from atros.model import Model
from atros.result import Seconds


class AudioInfo(NamedTuple):
    """What a result needs to know of the audio that its frames came from."""

    duration: Seconds
    start: Seconds = 0.0  # in its stream or recording
    has_syllable: bool = True


class FrameSource:
    def __init__(self, model: Model, quiet_db: float) -> None:
        self.sample_rate = model.front_end.sample_rate
        self.level_weights = feature_level_weights(model.front_end)
        self.skipping: Fields = {"level": self.level_weights, "quiet_db": quiet_db}
        self._model = model

    def require_a_scorer(self) -> None:
        model = self._model
        require(model.mixtures or model.network, "this model cannot hear audio; give it scores with decode_scores")

    def blocks(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Iterator[Floats]:
        source = locate(audio) if isinstance(audio, str) else audio
        return read_blocks(source, self.sample_rate, sample_rate, channel=channel)

    def samples(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Floats:
        return np.concatenate(list(self.blocks(audio, sample_rate, channel)))

    def utterance(self, samples: Floats) -> tuple[Floats, AudioInfo]:
        """Of a whole recording, with its level corrected."""
        samples = levelled(samples)
        return self.frames(samples), self.info(samples)

    def info(self, samples: Floats, start: Seconds = 0.0) -> AudioInfo:
        has_syllable = lib.atros_has_syllable(pointer(samples), len(samples), self.sample_rate)
        return AudioInfo(len(samples) / self.sample_rate, start, has_syllable)

    def frames(self, samples: Floats) -> Floats:
        """Features for Gaussians, or a network's scores."""
        model = self._model
        self.require_a_scorer()
        features = model.front_end.features(samples)
        if not model.network:
            return features
        stream = NeuralStream(model.network, model.acoustic_scale, skipping=self.skipping, silence=model.hmms.silence)
        return stream.feed(features, last=True)
