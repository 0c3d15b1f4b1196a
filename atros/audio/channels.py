"""Several channels become one."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atros.audio.samples import scaled
from atros.base.errors import require
from atros.base.native import Floats

MOST_CHANNELS = 1024  # libsndfile's limit
_USUAL_CHANNELS = 8
_CANCELLED = 1 / 9  # the power of the sum over that of the difference, at a correlation of -0.8


class Mixer:
    """Takes one channel, counted from 1, or else the mean of all. The size of the chunks does not matter."""

    def __init__(self, channel: int | None = None) -> None:
        is_valid = channel is None or (isinstance(channel, Integral) and channel > 0)
        require(is_valid, f"there is no channel {channel!r}; count them from 1")
        self._channel, self._count, self._channels_first = channel, 0, False
        self._last_pair: Floats | None = None
        self._agreement = 0.0

    def mono(self, array: NDArray[Any]) -> Floats:
        """At the scale of 16 bits."""
        require(array.ndim in (1, 2), f"audio must be [samples] or [samples, channels], not of shape {array.shape}")
        if array.size == 0:
            return np.empty(0, np.float32)
        channels = array[None] if array.ndim == 1 else self._by_channel(array)
        if self._channel or len(channels) == 1:
            number, count = self._channel or 1, len(channels)
            require(number <= count, f"there is no channel {number}, as this audio has {count}; choose another")
            return scaled(channels[number - 1])
        channels = scaled(channels)
        if len(channels) == 2:
            np.negative(channels[1], out=channels[1], where=self._opposed(channels))
        mixed: Floats = sum(channels[1:], channels[0]) / np.float32(len(channels))
        return mixed

    def _by_channel(self, array: NDArray[Any]) -> NDArray[Any]:
        """The channels are the shorter axis. A chunk too short to show which that is follows those before it."""
        rows, columns = array.shape
        if self._count not in array.shape:
            self._channels_first = columns > max(rows, _USUAL_CHANNELS)
        elif rows != columns:
            self._channels_first = rows == self._count
        self._count = rows if self._channels_first else columns
        require(self._count <= MOST_CHANNELS, f"audio of shape {array.shape} has too many channels; give samples")
        return np.ascontiguousarray(array if self._channels_first else array.T)

    def _opposed(self, pair: Floats) -> NDArray[np.bool_]:
        """For each sample, whether the two have so far been out of phase, so that their mean would be near silence."""
        before = pair[:, :1] if self._last_pair is None else self._last_pair
        left, right = np.diff(pair, prepend=before)  # deaf to hum and offset
        agreement = (np.square(left + right) - _CANCELLED * np.square(left - right)).astype(np.float64)
        agreement[0] += self._agreement
        np.cumsum(agreement, out=agreement)
        self._last_pair, self._agreement = pair[:, -1:].copy(), agreement[-1]
        opposed: NDArray[np.bool_] = agreement < 0
        return opposed
