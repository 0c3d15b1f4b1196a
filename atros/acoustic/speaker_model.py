"""The speaker model, which turns speech into an embedding of its voice.

The means of a universal background model (UBM) are adapted to the speech by MAP. Their shifts make a supervector, and
one matrix projects that on the directions in which speakers differ and sessions do not.
"""

import zlib
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from atros.acoustic.alignment import Occupancy
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.statistics import Accumulator, GaussianSums, Sums
from atros.base import storage
from atros.base.bundled import bundled
from atros.base.errors import StrPath, require
from atros.base.lazy import cached_property
from atros.base.native import Floats, SignedBytes, is_bounded
from atros.features.activity import is_speech, levels
from atros.features.frontend import FrontEnd

RATE = 16000
FRONT_END = FrontEnd(RATE, bands=56, low_hz=50, high_hz=7600, cepstra=26, lifter=0, round_filters=False, dither=1)

_BUNDLED = "models/voices/voices.model"
_KIND, _VERSION = "speaker model", 1
_BELOW_PEAK_DB = 30
_STRIDE = 2  # neighbouring frames say much the same about a voice
_DELTAS, _DELTA_REACH = 14, 2  # of the first cepstra, and in frames
_RELEVANCE = 4  # MAP's prior, in frames


def speech_features(cepstra: Floats) -> Floats:
    """Of the frames of speech alone, with deltas. There is no CMN, since the mean spectrum is part of a voice."""
    if not len(cepstra):
        return np.zeros((0, FRONT_END.cepstra + _DELTAS), np.float32)
    speech = np.flatnonzero(is_speech(levels(FRONT_END, cepstra), _BELOW_PEAK_DB))[::_STRIDE]
    later = np.minimum(speech + _DELTA_REACH, len(cepstra) - 1)
    earlier = np.maximum(speech - _DELTA_REACH, 0)
    features = np.hstack([cepstra[speech], cepstra[later, :_DELTAS] - cepstra[earlier, :_DELTAS]])
    features[:, 0] -= features[:, 0].sum() / max(len(speech), 1)  # loudness says nothing
    return features


def gaussian_sums(ubm: Mixtures, features: Floats) -> GaussianSums:
    frames = np.arange(len(features), dtype=np.int32)
    return GaussianSums.of(ubm, features, Occupancy(frames, np.ones(len(frames), np.float32), np.zeros_like(frames)))


@dataclass(frozen=True, eq=False)
class SpeakerStatistics(Accumulator):
    """What some speech says about each Gaussian of the UBM."""

    counts: Sums  # of frames
    offsets: Sums  # [Gaussian, feature]: the frames' summed distance from its mean

    @classmethod
    def of(cls, ubm: Mixtures, cepstra: Floats) -> Self:
        found = gaussian_sums(ubm, speech_features(cepstra))
        counts = found.counts[0, 0]
        return cls(counts, found.sums[0] - counts[:, None] * ubm.means[0])

    @property
    def seconds(self) -> float:
        return round(float(self.counts.sum()) * _STRIDE * FRONT_END.frame_seconds, 2)

    def supervector(self, ubm: Mixtures) -> Floats:
        """MAP's shifts of the means, in standard deviations, and weighted by the Gaussians' shares."""
        shifts = self.offsets / (self.counts[:, None] + _RELEVANCE)
        scales = np.sqrt(ubm.weights[0, 0, :, None] / ubm.variances[0])
        return np.asarray(shifts * scales, np.float32).ravel()


@dataclass(frozen=True, eq=False)
class SpeakerModel:
    """The cosine between two embeddings is their score."""

    ubm: Mixtures
    centre: Floats  # the mean supervector
    projection: SignedBytes  # [dimension, supervector]
    scales: Floats  # of its rows
    threshold: float  # the least score that is accepted by default

    def __post_init__(self) -> None:
        require(
            self.ubm.means.shape[::2] == (1, FRONT_END.cepstra + _DELTAS)
            and self.centre.shape == (self.ubm.means.size,)
            and self.projection.shape == (*self.scales.shape, *self.centre.shape)
            and is_bounded(self.centre)
            and is_bounded(self.scales),
            "this speaker model is damaged; install atros again",
        )

    @staticmethod
    @cache
    def bundled() -> "SpeakerModel":
        return storage.load(SpeakerModel, bundled(_BUNDLED), _KIND, _VERSION)

    def save(self, path: StrPath) -> None:
        storage.save(self, path, _KIND, _VERSION)

    @property
    def dimension(self) -> int:
        return len(self.projection)

    @cached_property
    def checksum(self) -> int:
        return zlib.crc32(self.projection.tobytes())

    @cached_property
    def _matrix(self) -> Floats:
        return self.projection * self.scales[:, None]

    def statistics(self, samples: Floats) -> SpeakerStatistics:
        """The samples are at `RATE`."""
        return SpeakerStatistics.of(self.ubm, FRONT_END.raw_cepstra(samples))

    def no_speech(self) -> SpeakerStatistics:
        return self.statistics(np.zeros(0, np.float32))

    def embedding(self, speech: SpeakerStatistics) -> Floats:
        """Its length is one, or zero if there is no speech."""
        if not speech.seconds:
            return np.zeros(self.dimension, np.float32)
        projected = self._matrix @ (speech.supervector(self.ubm) - self.centre)
        return np.asarray(projected / np.linalg.norm(projected), np.float32)
