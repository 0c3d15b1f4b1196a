"""Measures audio as it passes: how long it is, and whether it holds anything shaped like a syllable."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atros.base.native import Floats

_STEPS_A_SECOND = 100
_STEPS_IN_A_SYLLABLE = 6
_SECONDS_AT_ONCE = 3  # mostly the first few are enough
_CONTRAST = 10 ** (4.5 / 10)


class Unheard(NamedTuple):
    """Stands in for a meter where only scores were given."""

    seconds: float
    has_syllable: bool = True


class Meter:
    """Speech stays louder than its background for a while. Hiss is never louder, and a click does not stay.

    It works on the samples, since noise removal gives a click a tail and makes steady noise fade.
    """

    def __init__(self, sample_rate: int) -> None:
        self._rate, self._step, self._samples = sample_rate, sample_rate // _STEPS_A_SECOND, 0
        self._held: Floats = np.zeros(0, np.float32)
        self._sustained, self._background = 0.0, np.inf

    @property
    def seconds(self) -> float:
        return self._samples / self._rate

    @property
    def has_syllable(self) -> bool:
        return self._sustained > _CONTRAST * self._background

    def feed(self, samples: Floats) -> None:
        self._samples += len(samples)
        for first in range(0, len(samples), size := _SECONDS_AT_ONCE * self._rate):
            if not self.has_syllable:
                self._measure(np.append(self._held, samples[first : first + size]))

    def _measure(self, samples: Floats) -> None:
        steps = len(samples) // self._step
        if steps >= _STEPS_IN_A_SYLLABLE:
            slopes = np.diff(samples[: steps * self._step].reshape(steps, -1))  # deaf to hum and offset
            windows = sliding_window_view(np.einsum("ij,ij->i", slopes, slopes), _STEPS_IN_A_SYLLABLE)
            self._sustained = max(self._sustained, float(windows.min(axis=1).max()))
            self._background = min(self._background, float(windows.mean(axis=1).min()))
            samples = samples[len(windows) * self._step :]
        self._held = samples
