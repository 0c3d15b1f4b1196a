"""Tells when a stream last stood out from its background."""

import numpy as np

from atros.base.native import Floats

_MEMORY = 200  # hops
_SMOOTHING = np.ones(3)
_HOPS_IN_AN_ONSET = 4
_ABOVE_BACKGROUND, _BELOW_PEAK = 10 ** (3 / 10), 10 ** (-35 / 10)


class Loudness:
    """Places are counted in samples from the start of the stream."""

    def __init__(self, sample_rate: int) -> None:
        self.hop, self._hops = sample_rate // 100, 0
        self._energies, self._is_sound = np.zeros(0), np.zeros(0, bool)
        self.last_sound = 0  # above the background
        self.last_loud = 0  # and also near the peak, which a breath or an echo is not

    def feed(self, samples: Floats) -> None:
        """What is left over from whole hops is passed over."""
        hops = samples[: len(samples) // self.hop * self.hop].reshape(-1, self.hop)
        slopes = hops[:, 1:] - hops[:, :-1]  # deaf to hum and offset
        self._energies = np.concatenate([self._energies[-_MEMORY:], np.vecdot(slopes, slopes)])
        self._hops += len(hops)
        if len(self._energies) >= len(_SMOOTHING):
            levels = np.correlate(self._energies, _SMOOTHING)
            self._is_sound = levels > _ABOVE_BACKGROUND * levels.min()
            self.last_sound = self._last(self._is_sound)
            self.last_loud = self._last(self._is_sound & (levels > _BELOW_PEAK * levels.max()))

    def onset(self, earliest: int) -> int | None:
        """Where the first sound since then begins that lasts longer than a click."""
        if self.last_sound <= earliest:
            return None
        recent = self._is_sound[max(len(self._is_sound) - self._hops + earliest // self.hop, 0) :]
        found = recent.tobytes().find(b"\1" * _HOPS_IN_AN_ONSET)
        return None if found < 0 else (self._hops - len(recent) + found) * self.hop

    def _last(self, flags: np.ndarray) -> int:
        return max(self._hops - len(flags) + flags.tobytes().rfind(b"\1"), 0) * self.hop
