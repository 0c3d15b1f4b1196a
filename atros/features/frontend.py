"""The front end at work: the spectral stage, then cepstral mean normalisation (CMN) and deltas. Both run in C."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, Floats, ffi, lib, owned, pointer
from atros.features import tables
from atros.features.settings import FrontEndSettings, HtkStyle
from atros.features.vad import speech_for_cmn

_PREVIEW_SECONDS = 3  # what the mean of a preview counts for
_LOUD_SPEECH = 20.0  # a frame's log energy; it stands in for a stream's peak until something louder is heard
_NO_SAMPLES = np.empty(0, np.float32)


@dataclass(frozen=True, eq=False)
class FrontEnd(FrontEndSettings):
    _spectral_tables: CData = field(init=False, repr=False)
    _delta_tables: list[CData] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "_spectral_tables", tables.spectral(self))
        object.__setattr__(self, "_delta_tables", tables.cmn_and_deltas(self))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process gets the settings, and makes its own tables."""
        return FrontEnd, tuple(getattr(self, setting.name) for setting in fields(self) if setting.init)

    def features(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] for a whole recording. `portable` turns the vector kernels off."""
        return self.from_cepstra(self.raw_cepstra(samples, portable=portable), portable=portable)

    def from_cepstra(self, cepstra: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] from what `raw_cepstra` gave, by CMN and deltas."""
        require(cepstra.shape[1:] == (self.coefficients,), f"each frame must have {self.coefficients} coefficients")
        cepstra = np.ascontiguousarray(cepstra, np.float32)
        if self.htk and self.htk.normalise_energy and len(cepstra):
            cepstra = self.htk.normalised(cepstra, cepstra[:, -1].max(keepdims=True))
        mean = self._batch_mean(cepstra) if self.mean == "batch" else self._prior_mean()
        mean_seconds = self._prior_seconds() if self.mean == "live" else math.inf
        for stage in self._cmn_and_deltas(mean, mean_seconds, portable):
            cepstra = stage.feed(cepstra, last=True)
        return cepstra

    def speech_mean(self, cepstra: Floats) -> Floats:
        """Of raw cepstra. Where there is no speech, the prior."""
        speech = self._speech_in(cepstra)
        if not len(speech):
            return self._prior_mean()
        mean = speech.mean(axis=0, dtype=np.float64)
        seconds = len(speech) * self.frame_seconds
        if seconds < self.short_seconds and self.prior_mean:  # one word's spectrum is more its own than the room's
            shape = mean - self._prior_mean()
            is_level = tables.level_weights(self) != 0
            shape[is_level] -= shape[is_level].mean()
            mean -= (1 - seconds / self.short_seconds) * shape
        return np.asarray(mean, np.float32)

    def with_prior(self, recordings: Iterable[Floats]) -> "FrontEnd":
        """Its streams start from the typical mean of these raw cepstra."""
        return replace(self, prior_mean=tuple(np.median(list(map(self.speech_mean, recordings)), axis=0).tolist()))

    def raw_cepstra(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, coefficients] for a whole recording, with the mean still in. Only HTK pads no last frame."""
        return _Spectral(self._spectral_tables, portable).feed(samples, last=True)

    def stream(self, preview: Floats | None = None, *, portable: bool = False) -> "FeatureStream":
        """The live mean starts from the prior, or from a `preview` of the samples that are to come."""
        stages: list[_Stage] = [_Spectral(self._spectral_tables, portable)]
        if self.htk and self.htk.normalise_energy:
            stages.append(_EnergyNormaliser(self.htk))
        if preview is not None and self.mean == "batch":
            stages += self._cmn_and_deltas(self._batch_mean(self.raw_cepstra(preview)), _PREVIEW_SECONDS, portable)
        else:
            stages += self._cmn_and_deltas(self._prior_mean(), self._prior_seconds(), portable)
        return FeatureStream(stages)

    def _cmn_and_deltas(self, mean: Floats, mean_seconds: float, portable: bool) -> list["_CmnAndDeltas"]:
        first, *later = self._delta_tables
        without_cmn = [_CmnAndDeltas(each, np.zeros(each.coefficients, "f"), math.inf, portable) for each in later]
        return [_CmnAndDeltas(first, mean, mean_seconds * self.frame_rate, portable), *without_cmn]

    def _speech_in(self, cepstra: Floats) -> Floats:
        """Long silences must stay out of the mean, or it would say how much of a clip is pause, not how it sounds."""
        if self.htk or not len(cepstra):  # HTK's models are trained with the silences in
            return cepstra
        first = self._delta_tables[0]
        level = cepstra @ np.array(ffi.unpack(first.level, self.coefficients), np.float32)
        return cepstra[speech_for_cmn(level, self.speech_range_db, first.speech_margin)]

    def _batch_mean(self, cepstra: Floats) -> Floats:
        mean = self._prior_mean()
        mean[: self.centred_coefficients] = self.speech_mean(cepstra)[: self.centred_coefficients]
        return mean

    def _prior_mean(self) -> Floats:
        mean = np.zeros(self.coefficients, np.float32)
        if self.mean != "none":
            mean[: len(self.prior_mean)] = self.prior_mean
        return mean

    def _prior_seconds(self) -> float:
        """What the prior mean counts for."""
        if self.mean == "none":
            return math.inf
        return self.prior_seconds if self.prior_mean else 0


class FeatureStream:
    """Features as audio arrives, the same to the bit however it is cut into chunks. For one thread at a time."""

    def __init__(self, stages: Sequence["_Stage"]) -> None:
        self._stages = stages
        self._finished = False

    def feed(self, samples: Floats) -> Floats:
        """[frames, dimension]: the frames that these samples complete, with the neighbours they need."""
        return self._advance(samples, last=False)

    def finish(self) -> Floats:
        """The frames that were waiting for more audio."""
        return self._advance(_NO_SAMPLES, last=True)

    def _advance(self, values: Floats, last: bool) -> Floats:
        require(not self._finished, "this stream is finished; start a new one")
        self._finished = last
        for stage in self._stages:
            values = stage.feed(values, last)
        return values


class _Spectral:
    """Samples to cepstra."""

    def __init__(self, native_tables: CData, portable: bool) -> None:
        self._tables = native_tables
        self._handle = owned(lib.atros_spectral_new(native_tables, portable), lib.atros_spectral_free, native_tables)

    def feed(self, samples: Floats, last: bool) -> Floats:
        require(samples.ndim == 1, "the front end takes one channel; mix the audio down first")
        samples = np.ascontiguousarray(samples, np.float32)
        cepstra = np.empty((len(samples) // self._tables.hop + 2, self._tables.basis.rows), np.float32)
        count = lib.atros_spectral_feed(self._handle, pointer(samples), len(samples), last, pointer(cepstra))
        return cepstra[:count]


class _CmnAndDeltas:
    """Cepstra to features."""

    def __init__(self, native_tables: CData, mean: Floats, mean_frames: float, portable: bool) -> None:
        self._tables = native_tables
        handle = lib.atros_cmn_deltas_new(native_tables, pointer(mean), mean_frames, portable)
        self._handle = owned(handle, lib.atros_cmn_deltas_free, native_tables)

    def feed(self, cepstra: Floats, last: bool) -> Floats:
        features = np.empty((len(cepstra) + self._tables.reach, self._tables.taps.rows), np.float32)
        count = lib.atros_cmn_deltas_feed(self._handle, pointer(cepstra), len(cepstra), last, pointer(features))
        return features[:count]


class _EnergyNormaliser:
    """HTK measures energy from a recording's peak. A stream knows only the peak so far."""

    def __init__(self, style: HtkStyle) -> None:
        self._style = style
        self._peak = np.float32(_LOUD_SPEECH)

    def feed(self, cepstra: Floats, last: bool) -> Floats:
        peaks = np.maximum.accumulate(np.append(self._peak, cepstra[:, -1]))
        self._peak = peaks[-1]
        return self._style.normalised(cepstra, peaks[1:])


_Stage = _Spectral | _EnergyNormaliser | _CmnAndDeltas
