"""The front end at work: the spectral stage, then cepstral mean normalisation (CMN) and deltas. All runs in C."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, Fields, Floats, ffi, lib, owned, pointer, record
from atros.features import tables
from atros.features.settings import FrontEndSettings

_NO_SAMPLES = np.empty(0, np.float32)


@dataclass(frozen=True, eq=False)
class FrontEnd(FrontEndSettings):
    _tables: Fields = field(init=False, repr=False)
    _native: CData = field(init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "_tables", tables.front_end(self))
        object.__setattr__(self, "_native", record("atros_front_end", **self._tables))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process gets the settings, and makes its own tables."""
        return FrontEnd, tuple(getattr(self, setting.name) for setting in fields(self) if setting.init)

    @property
    def native_fields(self) -> Fields:
        return self._tables

    def features(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] for a whole recording. `portable` turns the vector kernels off."""
        return self.from_cepstra(self.raw_cepstra(samples, portable=portable), portable=portable)

    def raw_cepstra(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, coefficients] for a whole recording, with the mean still in. Only HTK pads no last frame."""
        spectral = owned(
            lib.atros_spectral_new(ffi.addressof(self._native, "spectral"), portable), lib.atros_spectral_free
        )
        cepstra = np.empty((len(samples) // self.hop + 2, self.coefficients), np.float32)
        return cepstra[: lib.atros_spectral_feed(spectral, _mono(samples), len(samples), True, pointer(cepstra))]

    def from_cepstra(self, cepstra: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] from what `raw_cepstra` gave, by CMN and deltas."""
        features = np.empty((len(cepstra), self.dimension), np.float32)
        if not lib.atros_features(self._native, self._frames(cepstra), len(cepstra), portable, pointer(features)):
            raise MemoryError
        return features

    def speech_mean(self, cepstra: Floats) -> Floats:
        """Of raw cepstra. Where there is no speech, the prior."""
        mean = np.empty(self.coefficients, np.float32)
        if not lib.atros_speech_mean(self._native, self._frames(cepstra), len(cepstra), pointer(mean)):
            raise MemoryError
        return mean

    def with_prior(self, recordings: Iterable[Floats]) -> "FrontEnd":
        """Its streams start from the typical mean of these raw cepstra."""
        return replace(self, prior_mean=tuple(np.median(list(map(self.speech_mean, recordings)), axis=0).tolist()))

    def stream(self, preview: Floats | None = None, *, portable: bool = False) -> "FeatureStream":
        """The live mean starts from the prior, or from a `preview` of the samples that are to come."""
        samples = (ffi.NULL, 0) if preview is None else (_mono(preview), len(preview))
        handle = lib.atros_feature_stream_new(self._native, *samples, portable)
        return FeatureStream(owned(handle, lib.atros_feature_stream_free, self._native), self.dimension)

    def _frames(self, cepstra: Floats) -> CData:
        require(cepstra.shape[1:] == (self.coefficients,), f"each frame must have {self.coefficients} coefficients")
        return pointer(np.ascontiguousarray(cepstra, np.float32))


class FeatureStream:
    """Features as audio arrives, the same to the bit however it is cut into chunks. For one thread at a time."""

    def __init__(self, handle: CData, dimension: int) -> None:
        self._handle = handle
        self._dimension = dimension
        self._finished = False

    def feed(self, samples: Floats, last: bool = False) -> Floats:
        """[frames, dimension]: the frames that these samples complete, with the neighbours they need."""
        require(not self._finished, "this stream is finished; start a new one")
        self._finished = last
        features = np.empty((lib.atros_feature_stream_room(self._handle, len(samples)), self._dimension), np.float32)
        count = lib.atros_feature_stream_feed(self._handle, _mono(samples), len(samples), last, pointer(features))
        return features[:count]

    def finish(self) -> Floats:
        """The frames that were waiting for more audio."""
        return self.feed(_NO_SAMPLES, last=True)


def _mono(samples: Floats) -> CData:
    require(samples.ndim == 1, "the front end takes one channel; mix the audio down first")
    return pointer(np.ascontiguousarray(samples, np.float32))
