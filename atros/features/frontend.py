"""How a model wants its audio turned into feature vectors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Literal, get_args

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, Floats, ffi, lib, moderate
from atros.features import tables
from atros.features.htk import HtkStyle
from atros.features.stream import Analyser, EnergyNormaliser, FeatureStream, Stacker

Basis = Literal["dct", "legacy", "htk", "bands"]
Layout = Literal["differences", "regression", "splice", "s2_4x"]
Mean = Literal["batch", "live", "none"]

_PREVIEW_SECONDS = 3  # what the mean of a preview counts for


@dataclass(frozen=True, eq=False)
class FrontEnd:
    """A model's feature settings, in the order in which they act. Samples are mono float32 at int16 scale."""

    sample_rate: int = 16000
    frame_rate: float = 100
    window_seconds: float = 0.025625
    pre_emphasis: float = 0.97
    remove_dc: bool = False
    min_fft_size: int = 0  # the FFT has the least power of two that covers this and the window

    bands: int = 25
    low_hz: float = 130
    high_hz: float = 6800
    warp: float = 1  # moves the filters up for a short vocal tract, and down for a long one
    round_filters: bool = True  # move the corners of the mel filters to FFT bins
    unit_area: bool = True  # else unit height
    remove_noise: bool = False
    dither: float = 0  # variance of white noise whose expected power is added to each band; nothing is random

    basis: Basis = "dct"  # the orthonormal DCT, Sphinx's old one, HTK's, or the log filter bank as it is
    cepstra: int = 13
    lifter: int = 22
    log_energy: bool = False  # the windowed frame's log energy takes the place of c0, or goes before the bands

    mean: Mean = "batch"  # a stream cannot wait for the batch mean, and uses the live one
    speech_range_db: float = 30  # either mean is over speech alone: frames this close to the loudest, and a margin
    prior_mean: tuple[float, ...] = ()  # where the live mean starts; missing values are zero
    prior_seconds: float = 0.5  # how much audio the prior counts for
    short_seconds: float = 0  # the batch mean of less speech than this takes its shape partly from the prior
    memory_seconds: float = 8  # the live mean forgets with this time constant

    layout: Layout = "differences"  # how derivatives are taken, or neighbours side by side, or Sphinx's four streams
    derivatives: int = 2
    context: int = 2  # frames to each side in the first derivative or the splice
    transform: Floats | None = None  # [dimension, stacked dimension], applied last

    htk: HtkStyle | None = None  # do each step as HTK does

    _analysis: CData = field(init=False, repr=False)
    _stackings: list[CData] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self._check()
        object.__setattr__(self, "_analysis", tables.analysis(self))
        object.__setattr__(self, "_stackings", tables.stackings(self))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Another process gets the settings, and makes its own tables."""
        return FrontEnd, tuple(getattr(self, setting.name) for setting in fields(self) if setting.init)

    def features(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] for a whole recording. `portable` turns the vector kernels off."""
        return self.from_cepstra(self.raw_cepstra(samples, portable=portable), portable=portable)

    def from_cepstra(self, cepstra: Floats, *, portable: bool = False) -> Floats:
        """[frames, dimension] from what `raw_cepstra` gave: the mean taken out, and the neighbours drawn in."""
        require(cepstra.shape[1:] == (self.coefficients,), f"each frame must have {self.coefficients} coefficients")
        cepstra, mean = np.ascontiguousarray(cepstra, np.float32), self._first_mean()
        if self.htk and self.htk.normalise_energy and len(cepstra):
            cepstra = self.htk.normalised(cepstra, cepstra[:, -1].max(keepdims=True))
        if self.mean == "batch":
            mean[: self.centred_coefficients] = self.speech_mean(cepstra)[: self.centred_coefficients]
        for stacker in self._stackers(mean, self._first_seconds() if self.mean == "live" else math.inf, portable):
            cepstra = stacker.feed(cepstra, last=True)
        return cepstra

    def speech_mean(self, cepstra: Floats) -> Floats:
        """Of raw cepstra. Where there is no speech, the prior."""
        if not (len(cepstra) and (speech := self._is_speech(cepstra)).any()):
            return self._first_mean()
        mean, seconds = cepstra[speech].mean(axis=0, dtype=np.float64), speech.sum() * self.frame_seconds
        if seconds < self.short_seconds and self.prior_mean:  # one word's spectrum is more its own than the room's
            shape, is_level = mean - self._first_mean(), tables.level_weights(self) != 0
            shape[is_level] -= shape[is_level].mean()
            mean -= (1 - seconds / self.short_seconds) * shape
        return np.asarray(mean, np.float32)

    def with_prior(self, recordings: Iterable[Floats]) -> "FrontEnd":
        """Its streams start from the typical mean of these raw cepstra."""
        return replace(self, prior_mean=tuple(np.median(list(map(self.speech_mean, recordings)), axis=0).tolist()))

    def raw_cepstra(self, samples: Floats, *, portable: bool = False) -> Floats:
        """[frames, coefficients] for a whole recording, with the mean still in. Only HTK pads no last frame."""
        return Analyser(self._analysis, portable).feed(samples, last=True)

    def stream(self, preview: Floats | None = None, *, portable: bool = False) -> FeatureStream:
        """The live mean starts from the prior, or from a `preview` of the samples that are to come."""
        mean, seconds = self._first_mean(), self._first_seconds()
        if preview is not None and self.mean == "batch":
            centred, seconds = slice(self.centred_coefficients), _PREVIEW_SECONDS
            mean[centred] = self.speech_mean(self.raw_cepstra(preview))[centred]
        energy = [EnergyNormaliser(self.htk)] if self.htk and self.htk.normalise_energy else []
        return FeatureStream([Analyser(self._analysis, portable), *energy, *self._stackers(mean, seconds, portable)])

    @property
    def hop(self) -> int:
        """Samples from one frame to the next."""
        return int(self.sample_rate / self.frame_rate + 0.5)

    @property
    def frame_seconds(self) -> float:
        """The true step between frames, so that times do not drift where the hop was rounded."""
        return self.hop / self.sample_rate

    @property
    def window_size(self) -> int:
        return int(self.sample_rate * self.window_seconds + 0.5)

    @property
    def fft_size(self) -> int:
        return 1 << (max(self.window_size, self.min_fft_size, 8) - 1).bit_length()

    @property
    def coefficients(self) -> int:
        """Values in a frame before its neighbours are drawn in."""
        if self.basis == "bands":
            return self.bands + self.log_energy
        return self.cepstra - 1 + self.htk.keep_c0 + self.log_energy if self.htk else self.cepstra

    @property
    def centred_coefficients(self) -> int:
        """How many of the first coefficients lose their mean."""
        return self.coefficients - bool(self.htk and self.log_energy)

    @property
    def stacked_dimension(self) -> int:
        """Values in a frame before the transform."""
        if self.layout == "s2_4x":
            return 4 * self.coefficients - 1
        blocks = 1 + (2 * self.context if self.layout == "splice" else self.derivatives)
        return self.coefficients * blocks - bool(self.htk and self.htk.suppress_energy)

    @property
    def dimension(self) -> int:
        return self.stacked_dimension if self.transform is None else len(self.transform)

    def _stackers(self, mean: Floats, mean_seconds: float, portable: bool) -> list[Stacker]:
        first, *later = self._stackings
        plain = [Stacker(stacking, np.zeros(stacking.coefficients, "f"), math.inf, portable) for stacking in later]
        return [Stacker(first, mean, mean_seconds * self.frame_rate, portable), *plain]

    def _is_speech(self, cepstra: Floats) -> np.ndarray:
        """Long silences must stay out of the mean, or it would say how much of a clip is pause, not how it sounds."""
        if self.htk:  # whose models have learnt to live with that
            return np.ones(len(cepstra), bool)
        margin, weights = self._stackings[0].speech_margin, ffi.unpack(self._stackings[0].level, self.coefficients)
        level = cepstra @ np.array(weights, np.float32)
        loudest = np.sort(level)[-margin - 1 :][0]  # of what lasts longer than a click
        near_loud = np.convolve(level >= loudest - self.speech_range_db, np.ones(2 * margin + 1))[margin:][: len(level)]
        return np.asarray((near_loud > 0) & (level >= 0))

    def _first_mean(self) -> Floats:
        mean = np.zeros(self.coefficients, np.float32)
        if self.mean != "none":
            mean[: len(self.prior_mean)] = self.prior_mean
        return mean

    def _first_seconds(self) -> float:
        """What the first mean counts for."""
        return math.inf if self.mean == "none" else self.prior_seconds * bool(self.prior_mean)

    def _check(self) -> None:
        for name, kind in (("basis", Basis), ("layout", Layout), ("mean", Mean)):
            require(getattr(self, name) in get_args(kind), f"{name} must be one of {', '.join(get_args(kind))}")
        for name, (low, high) in _LIMITS.items():
            value = getattr(self, name)
            require(low <= value <= high, f"the front end's {name} is {value}; it must be from {low} to {high}")
        require(1 <= self.hop <= self.window_size, "the window is shorter than the step between frames; lengthen it")
        require(
            0 <= self.low_hz < self.high_hz <= self.sample_rate / 2 + 1,
            f"filters from {self.low_hz:g} to {self.high_hz:g} Hz do not fit audio at {self.sample_rate} Hz; "
            "keep them between zero and half the sample rate",
        )
        require(self.basis == "bands" or self.cepstra <= self.bands, "there are more cepstra than bands; use fewer")
        require(
            len(self.prior_mean) <= self.coefficients and moderate(self.prior_mean),
            f"the prior mean must be at most {self.coefficients} finite numbers",
        )
        if self.htk:
            self.htk.check(self)
        if (matrix := self.transform) is not None:
            width = self.stacked_dimension
            require(
                matrix.ndim == 2 and 0 < len(matrix) <= matrix.shape[1] == width and moderate(matrix),
                f"the feature transform must be a finite matrix with {width} columns and at most as many rows",
            )


_LIMITS = {
    "sample_rate": (1000, 192000),
    "frame_rate": (10, 1000),
    "window_seconds": (0.002, 0.2),
    "pre_emphasis": (0, 1),
    "min_fft_size": (0, 65536),
    "bands": (1, lib.ATROS_MAX_BANDS),
    "warp": (0.5, 2),
    "dither": (0, 1000),
    "cepstra": (1, lib.ATROS_MAX_BANDS),
    "lifter": (0, 1000),
    "speech_range_db": (1, 1000),
    "prior_seconds": (0, 3600),
    "short_seconds": (0, 3600),
    "memory_seconds": (0.1, 3600),
    "derivatives": (0, 3),
    "context": (1, 10),
}
