"""What a front end's settings mean, worked out once as the tables that drive the C code."""

import math

import numpy as np

from atros.base.errors import require
from atros.base.native import BLOCK, Fields, Floats
from atros.features import htk
from atros.features.htk import Table
from atros.features.settings import FrontEndSettings, HtkStyle

_LOG_FLOOR = 1e-4
_SPEECH_MARGIN_SECONDS = 0.15  # models are trained on speech with a little silence around it
_LEVEL_DRIFT_DB_A_SECOND = 3
_PREVIEW_SECONDS = 3  # what the mean of a preview counts for


def front_end(front: FrontEndSettings) -> Fields:
    prior_mean = np.zeros(front.coefficients, np.float32)
    prior_seconds = math.inf
    if front.mean != "none":
        prior_mean[: len(front.prior_mean)] = front.prior_mean
        prior_seconds = front.prior_seconds if front.prior_mean else 0
    stages = _cmn_and_deltas(front)
    style = front.htk or HtkStyle()
    return {
        "sample_rate": front.sample_rate,
        "spectral": _spectral(front),
        "stage_count": len(stages),
        "stages": stages,
        "batch_mean": front.mean == "batch",
        "prior_mean": prior_mean,
        "prior_frames": prior_seconds * front.frame_rate,
        "preview_frames": _PREVIEW_SECONDS * front.frame_rate,
        "short_frames": front.short_seconds / front.frame_seconds if front.prior_mean else 0,
        "normalise_energy": style.normalise_energy,
        "energy_scale": style.energy_scale,
        "energy_range": style.silence_floor_db * math.log(10) / 10,
    }


def _spectral(front: FrontEndSettings) -> Fields:
    """The way from samples to cepstra."""
    style = front.htk
    window = np.ones(front.window_size) if style and not style.hamming else np.hamming(front.window_size)
    filters = htk.filters(front, style) if style else _filters(front)
    angles = 2 * np.pi * np.arange(front.fft_size // 2 + 1) / front.fft_size
    turns = np.exp(-1j * angles)
    dither_power = front.dither * (window @ window) * np.abs(1 - front.pre_emphasis * turns) ** 2
    bits = front.fft_size.bit_length() - 2
    return {
        "hop": front.hop,
        "window_size": front.window_size,
        "fft_size": front.fft_size,
        "pre_emphasis": 0 if style else front.pre_emphasis,
        "remove_dc": bool(front.remove_dc and not style),
        "window": window.astype(np.float32),
        "twiddles": turns.astype(np.complex64).view(np.float32),
        "bit_reversal": np.arange(1 << bits, dtype=np.int32).reshape((2,) * bits).T.flatten(),
        "filters": _sparse(filters),
        "denoised_bands": front.bands if front.remove_noise else 0,
        "floors": ((0 if style else _LOG_FLOOR) + filters @ dither_power).astype(np.float32),
        "basis": _sparse(htk.basis(front, style) if style else _basis(front)),
        "htk": htk.steps(front, style) if style else None,
    }


def _cmn_and_deltas(front: FrontEndSettings) -> list[Fields]:
    """The stages from cepstra to features. The transform is linear like the derivatives, so the last does both."""
    *early, taps = htk.derivative_taps(front, front.htk) if front.htk and front.layout != "splice" else [_taps(front)]
    if front.htk and front.htk.suppress_energy:
        taps = np.delete(taps, front.coefficients - 1, axis=0)
    if front.transform is not None:
        taps = np.tensordot(front.transform, taps, 1)
    return [_delta_stage(front, stage) for stage in (*early, taps)]


def _delta_stage(front: FrontEndSettings, taps: Table) -> Fields:
    return {
        "coefficients": taps.shape[1],
        "centred": front.centred_coefficients,
        "level": None if front.htk else level_weights(front),
        "speech_range": front.speech_range_db,
        "speech_margin": round(_SPEECH_MARGIN_SECONDS * front.frame_rate),
        "level_drift": _LEVEL_DRIFT_DB_A_SECOND / front.frame_rate,
        "memory_frames": front.memory_seconds * front.frame_rate,
        "reach": taps.shape[2] // 2,
        "taps": _sparse(np.pad(taps, ((0, 0), (0, 0), (0, BLOCK - 1))).reshape(len(taps), -1)),
    }


def level_weights(front: FrontEndSettings) -> Floats:
    """The sum of a frame's coefficients that gives its level in dB."""
    carries_level = np.arange(front.coefficients) < (front.bands if front.basis == "bands" else 1)
    nats_a_db = np.log(10) / 10
    return np.asarray(carries_level / (nats_a_db * _basis(front)[carries_level].sum()), np.float32)


def feature_level_weights(front: FrontEndSettings) -> Floats:
    """The sum of a frame's features that comes closest to its level in dB above the mean.

    Where no mean of speech is taken out, nothing says how loud speech is. Zeros then make every frame count as loud.
    """
    if front.mean == "none" or front.htk:
        return np.zeros(front.dimension, np.float32)
    taps = _taps(front) if front.transform is None else np.tensordot(front.transform, _taps(front), 1)
    wanted = np.outer(level_weights(front), np.arange(taps.shape[2]) == taps.shape[2] // 2)
    return np.asarray(np.linalg.lstsq(taps.reshape(len(taps), -1).T, wanted.ravel())[0], np.float32)


def _filters(front: FrontEndSettings) -> Table:
    """[band, FFT bin]: triangles evenly spaced in mels, then a row for the whole frame's energy if that is wanted."""
    bin_hz = front.sample_rate / front.fft_size
    corners = np.geomspace(700 + front.low_hz, 700 + front.high_hz, front.bands + 2) - 700
    if front.round_filters:
        corners = np.floor(corners / bin_hz + 0.5) * bin_hz
    require(np.diff(corners).all(), f"{front.bands} filters are too narrow for an FFT of {front.fft_size}; use fewer")
    if front.warp != 1:  # a knee keeps them inside the band
        top = front.sample_rate / 2
        knee = 0.85 * top / max(front.warp, 1)
        corners = np.interp(corners, [0, knee, top], [0, front.warp * knee, top])
    left, peak, right = corners[:-2, None], corners[1:-1, None], corners[2:, None]
    hz = np.arange(front.fft_size // 2 + 1) * bin_hz
    filters: Table = np.minimum((hz - left) / (peak - left), (right - hz) / (right - peak)).clip(min=0)
    if front.unit_area:
        filters *= 2 / (right - left)
    parseval = np.r_[1, np.full(len(hz) - 2, 2), 1] / front.fft_size
    return np.vstack([filters, parseval]) if front.log_energy else filters


def _basis(front: FrontEndSettings) -> Table:
    """[coefficient, band], with the lifter folded in."""
    bands = front.bands
    if front.basis == "bands":
        return np.roll(np.eye(front.coefficients), int(front.log_energy), axis=0)
    order = np.arange(front.cepstra)[:, None]
    basis: Table = np.cos(np.pi * order * (np.arange(bands) + 0.5) / bands)
    basis *= np.r_[0.5, np.ones(bands - 1)] / bands if front.basis == "legacy" else np.sqrt(2 / bands)
    if front.basis == "dct":
        basis[0] /= np.sqrt(2)
    if front.lifter:
        basis *= 1 + front.lifter // 2 * np.sin(np.pi * order / front.lifter)
    if front.log_energy:
        basis = np.pad(basis, ((0, 0), (0, 1)))
        basis[0] = np.arange(bands + 1) == bands
    return basis


def _taps(front: FrontEndSettings) -> Table:
    """[feature, coefficient, frame]: each feature as a weighted sum over the frames around the present one."""
    each = np.eye(front.coefficients)
    if front.layout == "splice":
        blocks = [(each, frame) for frame in np.eye(2 * front.context + 1)]
    elif front.layout == "s2_4x":
        level, shape = each[:1], each[1:]
        static, delta, acceleration = np.ones(1), _difference(2), np.convolve(_difference(2), _difference(1))
        blocks = [(shape, static), (shape, delta), (shape, _difference(4))]
        blocks += [(level, static), (level, delta), (level, acceleration), (shape, acceleration)]
    else:
        offsets = np.arange(-front.context, front.context + 1.0)
        regression = offsets / (offsets @ offsets)
        blocks = [(each, np.ones(1))]
        for order in range(front.derivatives):
            step = regression if front.layout == "regression" else _difference(1 if order else front.context)
            blocks.append((each, np.convolve(blocks[-1][1], step)))
    span = max(len(weights) for _, weights in blocks)
    return np.concatenate([rows[..., None] * np.pad(weights, (span - len(weights)) // 2) for rows, weights in blocks])


def _difference(distance: int) -> Table:
    """The frame `distance` ahead less the one as far behind."""
    return np.concatenate([[-1.0], np.zeros(2 * distance - 1), [1.0]])


def _sparse(matrix: Table) -> Fields:
    rows, columns = np.nonzero(matrix)
    return {
        "rows": len(matrix),
        "starts": np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.int32),
        "columns": columns.astype(np.int32),
        "weights": matrix[rows, columns].astype(np.float32),
    }
