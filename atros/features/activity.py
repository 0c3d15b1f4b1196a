"""Voice activity detection (VAD) by energy, over a whole recording."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atros.base.native import Floats
from atros.features.settings import FrontEndSettings
from atros.features.tables import level_weights

_AROUND = 200  # frames to each side, that a level is compared with

_SMOOTHED = 7  # frames
_ABOVE_FLOOR = 4  # dB


def levels(front_end: FrontEndSettings, cepstra: Floats) -> np.ndarray:
    """In dB, from raw cepstra."""
    padded = np.pad(cepstra @ level_weights(front_end), _SMOOTHED // 2, "edge")
    return np.convolve(padded, np.ones(_SMOOTHED) / _SMOOTHED, "valid")


def is_speech(level: np.ndarray, below_peak_db: float) -> np.ndarray:
    """The level of a long recording drifts, so each frame is compared with those around it."""
    around = sliding_window_view(np.pad(level, _AROUND, "edge"), 2 * _AROUND + 1)
    return np.asarray(level > np.maximum(around.max(axis=1) - below_peak_db, around.min(axis=1) + _ABOVE_FLOOR))
