"""The tables in which HTK's front end differs from the others."""

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import require
from atros.base.native import Fields
from atros.features.settings import FrontEndSettings, HtkStyle

Table = NDArray[np.float64]


def steps(front: FrontEndSettings, style: HtkStyle) -> Fields:
    """What C needs for the steps that only HTK takes."""
    squares = _hertz(_corners(front, style)[1:-1]) ** 2
    # The bands are taken for a spectrum, whose two ends repeat their neighbours.
    cosines = np.cos(np.outer(np.arange(style.lpc_order + 1), np.linspace(0, np.pi, front.bands + 2)))
    cosines[:, [1, -2]] += cosines[:, [0, -1]] / 2
    return {
        "remove_dc": bool(front.remove_dc),
        "pre_emphasis": front.pre_emphasis,
        "log_energy": bool(front.log_energy),
        "raw_energy": style.raw_energy,
        "use_power": style.use_power,
        "lpc_order": style.lpc_order,
        "compression": style.compression,
        "equal_loudness": (squares / (squares + 1.6e5)) ** 2 * (squares + 1.44e6) / (squares + 9.61e6),
        "cosines": np.ascontiguousarray(cosines[:, 1:-1] / (front.bands + 1)),
    }


def filters(front: FrontEndSettings, style: HtkStyle) -> Table:
    """[band, FFT bin]. The bins nearest to the two limits are left out."""
    bin_hz = front.sample_rate / front.fft_size
    bins = np.arange(front.fft_size // 2 + 1)
    corners = _corners(front, style)
    require((np.diff(corners) > 0).all(), "the frequency warp folds the filters over; move its cut-offs inward")
    inside = (int(front.low_hz / bin_hz + 0.5) < bins) & (bins < int(front.high_hz / bin_hz + 0.5))
    return np.array([inside * np.interp(_mels(bins * bin_hz), corners, peak) for peak in np.eye(len(corners))[1:-1]])


def basis(front: FrontEndSettings, style: HtkStyle) -> Table:
    """[coefficient, band], or for PLP [coefficient, cepstrum]. The energy's row is empty, and C fills it in."""
    rows = np.eye(front.bands)
    if front.basis != "bands":
        order = np.r_[1 : front.cepstra, [0] * style.keep_c0].astype(int)
        cosines = np.sqrt(2 / front.bands) * np.cos(np.pi * np.outer(order, np.arange(front.bands) + 0.5) / front.bands)
        lifter = 1 + front.lifter / 2 * np.sin(np.pi * order / (front.lifter or 1))
        rows = (rows[order] if style.lpc_order else cosines) * lifter[:, None] * style.cepstral_scale
    return np.pad(rows, ((0, int(front.log_energy)), (0, 0)))


def derivative_taps(front: FrontEndSettings, style: HtkStyle) -> list[Table]:
    """One stage for each derivative, since HTK repeats the end frames of the one before, not of the cepstra."""
    width = front.coefficients
    stages: list[Table] = []
    for reach in (front.context, style.acceleration_context, style.third_context)[: front.derivatives]:
        offsets = np.arange(-reach, reach + 1.0)
        slope = offsets * (abs(offsets) == reach) if front.layout == "differences" else offsets
        known = np.eye(width * (len(stages) + 1))[..., None]
        stages.append(np.concatenate([known * (offsets == 0), known[-width:] * slope / (slope @ slope)]))
    return stages or [np.eye(width)[..., None]]


def _corners(front: FrontEndSettings, style: HtkStyle) -> Table:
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
