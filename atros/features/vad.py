"""Voice activity detection (VAD) by energy. There is one rule, and its users differ in where they look for the peak
and the floor. The live CMN in c_kernels/frontend applies the same rule.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from atros.base.native import Floats

Flags = NDArray[np.bool_]

_HOPS_A_SECOND = 100
_HOPS_IN_A_SYLLABLE, _HOPS_IN_AN_ONSET = 6, 4
_HOPS_REMEMBERED = 200
_SMOOTHING = np.ones(3)
_SECONDS_AT_ONCE = 3  # a syllable is mostly found in the first few


class Vad(NamedTuple):
    """Speech is near the peak and well above the floor. All levels are in dB."""

    below_peak: float = math.inf
    above_floor: float = 0.0

    def is_speech(self, level: ArrayLike, peak: ArrayLike = 0.0, floor: ArrayLike = -math.inf) -> Flags:
        threshold = np.maximum(np.subtract(peak, self.below_peak), np.add(floor, self.above_floor))
        return np.asarray(np.greater(level, threshold))


_SYLLABLE = Vad(above_floor=4.5)
_SOUND = Vad(above_floor=3)
_LOUD_SOUND = Vad(below_peak=35, above_floor=3)  # a breath or an echo is not this near the peak
_AMONG_NEIGHBOURS = Vad(below_peak=22, above_floor=4)


def speech_for_cmn(level: Floats, range_db: float, margin: int) -> Flags:
    """The frames near the peak of a whole utterance, and `margin` frames beside them, but no digital silence."""
    peak = np.sort(level)[-margin - 1 :][0]  # of what lasts longer than a click
    is_near_peak = Vad(below_peak=range_db).is_speech(level, peak)
    widened = np.convolve(is_near_peak, np.ones(2 * margin + 1))[margin : margin + len(level)]
    return np.asarray((widened > 0) & (level >= 0))


def speech_among_neighbours(level: np.ndarray, reach: int) -> Flags:
    """For long recordings, whose level drifts: each frame is compared with those within `reach` of it."""
    around = sliding_window_view(np.pad(level, reach, "edge"), 2 * reach + 1)
    return _AMONG_NEIGHBOURS.is_speech(level, around.max(axis=1), around.min(axis=1))


class QuietTimer:
    """Counts the frames since the last speech. `level_weights` give a frame's level above the mean of speech."""

    def __init__(self, level_weights: Floats, quiet_db: float) -> None:
        self._level_weights = level_weights
        self._vad = Vad(below_peak=quiet_db)
        self.reset()

    def reset(self) -> None:
        self._last_speech = -1  # trimmed audio may begin inside a weak sound

    def feed(self, features: Floats) -> np.ndarray:
        times = np.arange(len(features))
        is_speech = self._vad.is_speech(features @ self._level_weights)
        last_speech = np.maximum.accumulate(np.where(is_speech, times, self._last_speech))
        if len(features):
            self._last_speech = last_speech[-1] - len(features)
        return np.asarray(times - last_speech)


class SyllableDetector:
    """Speech stays louder than its background for a while. Hiss is never louder, and a click does not stay.

    It works on samples, since noise removal gives a click a tail and makes steady noise fade.
    """

    def __init__(self, sample_rate: int) -> None:
        self.found = False
        self._hop = sample_rate // _HOPS_A_SECOND
        self._held: Floats = np.zeros(0, np.float32)
        self._sustained = -math.inf
        self._floor = math.inf

    def feed(self, samples: Floats) -> bool:
        """Whether a syllable has been found so far."""
        size = _SECONDS_AT_ONCE * _HOPS_A_SECOND * self._hop
        for first in range(0, len(samples), size):
            if not self.found:
                self._measure(np.append(self._held, samples[first : first + size]))
        return self.found

    def _measure(self, samples: Floats) -> None:
        energies = _hop_energies(samples, self._hop)
        if len(energies) >= _HOPS_IN_A_SYLLABLE:
            windows = sliding_window_view(energies, _HOPS_IN_A_SYLLABLE)
            self._sustained = max(self._sustained, float(_decibels(windows.min(axis=1).max())))
            self._floor = min(self._floor, float(_decibels(windows.mean(axis=1).min())))
            self.found = bool(_SYLLABLE.is_speech(self._sustained, floor=self._floor))
            samples = samples[len(windows) * self._hop :]
        self._held = samples


class SoundTracker:
    """Tells when a stream last stood out from its background. Places are samples from the start of the stream."""

    def __init__(self, sample_rate: int) -> None:
        self.hop = sample_rate // _HOPS_A_SECOND
        self.last_sound = 0
        self.last_loud_sound = 0
        self._hops = 0
        self._energies = np.zeros(0)
        self._is_sound = np.zeros(0, bool)

    def feed(self, samples: Floats) -> None:
        energies = _hop_energies(samples, self.hop)
        self._energies = np.concatenate([self._energies[-_HOPS_REMEMBERED:], energies])
        self._hops += len(energies)
        if len(self._energies) >= len(_SMOOTHING):
            levels = _decibels(np.correlate(self._energies, _SMOOTHING))
            floor = levels.min()
            self._is_sound = _SOUND.is_speech(levels, floor=floor)
            self.last_sound = self._last(self._is_sound)
            self.last_loud_sound = self._last(_LOUD_SOUND.is_speech(levels, levels.max(), floor))

    def onset(self, earliest: int) -> int | None:
        """Where the first sound since then begins that lasts longer than a click."""
        if self.last_sound <= earliest:
            return None
        recent = self._is_sound[max(len(self._is_sound) - self._hops + earliest // self.hop, 0) :]
        found = recent.tobytes().find(b"\1" * _HOPS_IN_AN_ONSET)
        return None if found < 0 else (self._hops - len(recent) + found) * self.hop

    def _last(self, flags: Flags) -> int:
        return max(self._hops - len(flags) + flags.tobytes().rfind(b"\1"), 0) * self.hop


def _hop_energies(samples: Floats, hop: int) -> Floats:
    """Of each whole hop. They are those of the slope, so that hum and offset do not count."""
    hops = samples[: len(samples) // hop * hop].reshape(-1, hop)
    slopes = hops[:, 1:] - hops[:, :-1]
    return np.asarray(np.vecdot(slopes, slopes))


def _decibels(energy: ArrayLike) -> np.ndarray:
    return np.asarray(10 * np.log10(np.maximum(energy, 1e-300, dtype=float)))
