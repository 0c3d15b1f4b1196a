"""Where HTK's front end differs from the others: its options, and the tables that follow from them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import CData, Floats, moderate, record

if TYPE_CHECKING:
    from atros.features.frontend import FrontEnd

Table = NDArray[np.float64]

LOUD_SPEECH = 20.0  # a frame's log energy; it stands in for a stream's peak until something louder is heard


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

    def check(self, front: "FrontEnd") -> None:
        require(front.basis in ("htk", "bands") and front.layout != "s2_4x", "HTK has no such basis or layout")
        require(not (front.remove_noise or front.dither), "HTK's front end neither removes noise nor dithers")
        require(front.coefficients > self.suppress_energy, "no coefficient is left; ask for more cepstra")
        require(front.log_energy or not self.normalise_energy, "there is no energy to normalise; add it")
        require(0 <= self.lpc_order <= front.bands, f"the LPC order must be at most the {front.bands} bands")
        require(front.basis == "htk" or not self.lpc_order, "linear prediction gives cepstra, not bands")
        require(0 < self.compression <= 1, "PLP's compression must be above 0 and at most 1")
        scales = self.cepstral_scale, self.energy_scale, self.silence_floor_db
        require(moderate(scales), "the cepstral scale, energy scale or silence floor is out of range; correct it")
        require(0.5 <= self.warp <= 2, f"the frequency warp is {self.warp}; it must be from 0.5 to 2")
        require(
            self.warp == 1 or 0 <= self.warp_low_hz < self.warp_high_hz,
            "a frequency warp needs a lower and a higher cut-off; give both",
        )
        require({self.acceleration_context, self.third_context} <= {*range(1, 11)}, "derivatives reach 1 to 10 frames")

    def normalised(self, cepstra: Floats, peak: Floats) -> Floats:
        """The frames with their energy measured from `peak`."""
        below_peak = np.minimum(peak - cepstra[:, -1], self.silence_floor_db * np.log(10) / 10)
        return np.column_stack([cepstra[:, :-1], 1 - self.energy_scale * below_peak]).astype(np.float32)


def steps(front: "FrontEnd", style: HtkStyle) -> CData:
    """What C needs for the steps that only HTK takes."""
    squares = _hertz(_corners(front, style)[1:-1]) ** 2
    # The bands are taken for a spectrum, whose two ends repeat their neighbours.
    cosines = np.cos(np.outer(np.arange(style.lpc_order + 1), np.linspace(0, np.pi, front.bands + 2)))
    cosines[:, [1, -2]] += cosines[:, [0, -1]] / 2
    return record(
        "atros_htk_steps",
        remove_dc=bool(front.remove_dc),
        pre_emphasis=front.pre_emphasis,
        log_energy=bool(front.log_energy),
        raw_energy=style.raw_energy,
        use_power=style.use_power,
        lpc_order=style.lpc_order,
        compression=style.compression,
        equal_loudness=(squares / (squares + 1.6e5)) ** 2 * (squares + 1.44e6) / (squares + 9.61e6),
        cosines=np.ascontiguousarray(cosines[:, 1:-1] / (front.bands + 1)),
    )


def filters(front: "FrontEnd", style: HtkStyle) -> Table:
    """[band, FFT bin]. The bins nearest to the two limits are left out."""
    bin_hz, bins, corners = (
        front.sample_rate / front.fft_size,
        np.arange(front.fft_size // 2 + 1),
        _corners(front, style),
    )
    require((np.diff(corners) > 0).all(), "the frequency warp folds the filters over; move its cut-offs inward")
    inside = (int(front.low_hz / bin_hz + 0.5) < bins) & (bins < int(front.high_hz / bin_hz + 0.5))
    return np.array([inside * np.interp(_mels(bins * bin_hz), corners, peak) for peak in np.eye(len(corners))[1:-1]])


def basis(front: "FrontEnd", style: HtkStyle) -> Table:
    """[coefficient, band], or for PLP [coefficient, cepstrum]. The energy's row is empty, and C fills it in."""
    rows = np.eye(front.bands)
    if front.basis != "bands":
        order = np.r_[1 : front.cepstra, [0] * style.keep_c0].astype(int)
        cosines = np.sqrt(2 / front.bands) * np.cos(np.pi * np.outer(order, np.arange(front.bands) + 0.5) / front.bands)
        lifter = 1 + front.lifter / 2 * np.sin(np.pi * order / (front.lifter or 1))
        rows = (rows[order] if style.lpc_order else cosines) * lifter[:, None] * style.cepstral_scale
    return np.pad(rows, ((0, int(front.log_energy)), (0, 0)))


def derivative_taps(front: "FrontEnd", style: HtkStyle) -> list[Table]:
    """One stage for each derivative, since HTK repeats the end frames of the one before, not of the cepstra."""
    width, stages = front.coefficients, list[Table]()
    for reach in (front.context, style.acceleration_context, style.third_context)[: front.derivatives]:
        offsets = np.arange(-reach, reach + 1.0)
        slope = offsets * (abs(offsets) == reach) if front.layout == "differences" else offsets
        known = np.eye(width * (len(stages) + 1))[..., None]
        stages.append(np.concatenate([known * (offsets == 0), known[-width:] * slope / (slope @ slope)]))
    return stages or [np.eye(width)[..., None]]


def _corners(front: "FrontEnd", style: HtkStyle) -> Table:
    """In mels: the foot of the first filter, every peak, and the foot of the last."""
    hz = np.geomspace(700 + front.low_hz, 700 + front.high_hz, front.bands + 2) - 700
    if style.warp != 1:
        knees = np.array([style.warp_low_hz, style.warp_high_hz]) * 2 / (1 + 1 / style.warp)
        knees = knees.clip(front.low_hz, front.high_hz)
        hz[1:-1] = np.interp(hz[1:-1], np.r_[hz[0], knees, hz[-1]], np.r_[hz[0], knees / style.warp, hz[-1]])
    return _mels(hz)


def _mels(hz: NDArray[np.floating]) -> Table:
    return np.asarray(1127 * np.log1p(hz / 700))


def _hertz(mels: Table) -> Table:
    return 700 * np.expm1(mels / 1127)
