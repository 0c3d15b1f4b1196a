"""How a model wants its audio turned into feature vectors."""

from dataclasses import dataclass
from typing import Literal, get_args

from atros.base.errors import require
from atros.base.native import Floats, is_bounded, lib

Basis = Literal["dct", "legacy", "htk", "bands"]
Layout = Literal["differences", "regression", "splice", "s2_4x"]
Mean = Literal["batch", "live", "none"]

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


@dataclass(frozen=True, kw_only=True)
class HtkStyle:
    """With this, each frame is pre-emphasised by itself and none is padded, filters are triangles in mels, c0 and
    the energy come last, and the mean is over all frames and spares the energy."""

    hamming: bool = True
    use_power: bool = False  # else the filters add up magnitudes
    warp: float = 1  # for the length of the vocal tract: frequencies between the two cut-offs are divided by this
    warp_low_hz: float = 0
    warp_high_hz: float = 0
    lpc_order: int = 0  # above 0, the cepstra are those of perceptual linear prediction (PLP)
    compression: float = 0.33  # PLP's exponent from intensity to loudness
    cepstral_scale: float = 1
    keep_c0: bool = True
    raw_energy: bool = True  # taken before pre-emphasis and window
    normalise_energy: bool = False  # to a peak of 1, with the scale and the floor below
    energy_scale: float = 0.1
    silence_floor_db: float = 50
    suppress_energy: bool = False  # the last coefficient appears only in the derivatives
    acceleration_context: int = 2
    third_context: int = 2

    def check(self, front: "FrontEndSettings") -> None:
        require(front.basis in ("htk", "bands") and front.layout != "s2_4x", "HTK has no such basis or layout")
        require(not (front.remove_noise or front.dither), "HTK's front end neither removes noise nor dithers")
        require(front.coefficients > self.suppress_energy, "no coefficient is left; ask for more cepstra")
        require(front.log_energy or not self.normalise_energy, "there is no energy to normalise; add it")
        require(0 <= self.lpc_order <= front.bands, f"the LPC order must be at most the {front.bands} bands")
        require(front.basis == "htk" or not self.lpc_order, "linear prediction gives cepstra, not bands")
        require(0 < self.compression <= 1, "PLP's compression must be above 0 and at most 1")
        scales = self.cepstral_scale, self.energy_scale, self.silence_floor_db
        require(is_bounded(scales), "the cepstral scale, energy scale or silence floor is out of range; correct it")
        require(0.5 <= self.warp <= 2, f"the frequency warp is {self.warp}; it must be from 0.5 to 2")
        require(
            self.warp == 1 or 0 <= self.warp_low_hz < self.warp_high_hz,
            "a frequency warp needs a lower and a higher cut-off; give both",
        )
        require({self.acceleration_context, self.third_context} <= {*range(1, 11)}, "derivatives reach 1 to 10 frames")


@dataclass(frozen=True, eq=False)
class FrontEndSettings:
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

    mean: Mean = "batch"  # of CMN; a stream cannot wait for the batch mean, and uses the live one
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

    def __post_init__(self) -> None:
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
            len(self.prior_mean) <= self.coefficients and is_bounded(self.prior_mean),
            f"the prior mean must be at most {self.coefficients} finite numbers",
        )
        if self.htk:
            self.htk.check(self)
        if (matrix := self.transform) is not None:
            width = self.stacked_dimension
            require(
                matrix.ndim == 2 and 0 < len(matrix) <= matrix.shape[1] == width and is_bounded(matrix),
                f"the feature transform must be a finite matrix with {width} columns and at most as many rows",
            )
