"""From audio to the frames that the search reads: features for Gaussians, or a network's scores."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from atros.acoustic.tdnn import NeuralStream, SilenceSkippingStream
from atros.audio import Audio, read_blocks
from atros.audio.samples import levelled
from atros.base.bundled import locate
from atros.base.errors import require
from atros.base.native import Floats
from atros.features.frontend import FeatureStream
from atros.features.tables import feature_level_weights
from atros.features.vad import QuietTimer, SyllableDetector
from atros.model import Model
from atros.result import Seconds


class AudioInfo(NamedTuple):
    """What a result needs to know of the audio that its frames came from."""

    duration: Seconds
    start: Seconds = 0.0  # in its stream or recording
    has_syllable: bool = True

    @property
    def times(self) -> dict[str, Any]:
        return {"start": self.start, "duration": self.duration}


class FrameSource:
    def __init__(self, model: Model, quiet_db: float) -> None:
        self.sample_rate = model.front_end.sample_rate
        self.level_weights = feature_level_weights(model.front_end)
        self._model = model
        self._quiet_db = quiet_db

    def blocks(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Iterator[Floats]:
        source = locate(audio) if isinstance(audio, str) else audio
        return read_blocks(source, self.sample_rate, sample_rate, channel=channel)

    def samples(self, audio: Audio, sample_rate: int | None, channel: int | None = None) -> Floats:
        return np.concatenate(list(self.blocks(audio, sample_rate, channel)))

    def utterance(self, samples: Floats, start: Seconds = 0.0) -> tuple[Floats, AudioInfo]:
        """Of a whole recording, with its level corrected."""
        samples = levelled(samples)
        has_syllable = SyllableDetector(self.sample_rate).feed(samples)
        return self.frames(samples), AudioInfo(len(samples) / self.sample_rate, start, has_syllable)

    def frames(self, samples: Floats) -> Floats:
        """With batch CMN."""
        network = self._network_stream()
        features = self._model.front_end.features(samples)
        return network.feed(features, last=True) if network else features

    def stream(self, preview: Floats | None = None) -> "FrameStream":
        """With live CMN, which starts from the mean of the `preview` if there is one."""
        network = self._network_stream()
        return FrameStream(self._model.front_end.stream(preview), network)

    def _network_stream(self) -> SilenceSkippingStream | None:
        model = self._model
        require(model.mixtures or model.network, "this model cannot hear audio; give it scores with decode_scores")
        if not model.network:
            return None
        quiet = QuietTimer(self.level_weights, self._quiet_db)
        return SilenceSkippingStream(NeuralStream(model.network, model.acoustic_scale), quiet)


class FrameStream(NamedTuple):
    features: FeatureStream
    network: SilenceSkippingStream | None

    def feed(self, samples: Floats) -> Floats:
        features = self.features.feed(samples)
        return self.network.feed(features) if self.network else features

    def finish(self) -> Floats:
        features = self.features.finish()
        return self.network.feed(features, last=True) if self.network else features
