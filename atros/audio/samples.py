"""Samples of any type, channels and level, brought to the form that the front end takes."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, require
from atros.base.native import Floats, ffi, lib, pointer

Samples: TypeAlias = bytes | bytearray | memoryview | NDArray[Any]  # bytes are mono, little-endian int16
Span: TypeAlias = tuple[float, float]  # start and end in seconds; an open end is inf
SAMPLE_TYPES = (bytes, bytearray, memoryview, np.ndarray)

FULL_SCALE = 32768
_MAX_FLOAT = 16  # mixing may overshoot 1, but not this far
MOST_CHANNELS = 1024  # libsndfile's limit
_USUAL_CHANNELS = 8
_CANCELLED = 1 / 9  # the power of the sum over that of the difference, at a correlation of -0.8


def check_rate(rate: int) -> None:
    require(1000 <= rate <= 768000, f"the sample rate is {rate}; it must be in hertz, from 1000 to 768000")


def sample_range(span: Span, rate: int, length: int) -> slice:
    """The samples that a span covers. It may end late, as times are often rounded up."""
    start, end = span
    require(0 <= start < end, f"there is no stretch from {start:g} to {end:g} s; correct the times")
    first, last = (round(min(time * rate, length)) for time in span)
    require(
        first < last, f"there is no audio from {start:g} to {end:g} s in these {length / rate:g} s; correct the times"
    )
    return slice(first, last)


def scaled(array: NDArray[Any]) -> Floats:
    """At the scale of 16 bits."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if not (kind == "f" or (kind in "iu" and size <= 4)):  # naming a type takes longer than converting a chunk
        raise AtrosError(f"audio cannot be {array.dtype}; give int16 or float32")
    if kind == "f":
        peak = float(np.abs(array).max())
        require(np.isfinite(peak), "the audio holds NaN or infinite samples; mend the step that made it")
        require(peak <= _MAX_FLOAT, f"float audio must lie in [-1, 1] and this reaches {peak:g}; scale it down")
    samples = array.astype(np.float32)
    samples *= FULL_SCALE if kind == "f" else 256.0 ** (2 - size)
    if kind == "u":
        samples -= FULL_SCALE
    return samples


class Mixer:
    """Takes one channel, counted from 1, or else the mean of all. The size of the chunks does not matter."""

    def __init__(self, channel: int | None = None) -> None:
        is_valid = channel is None or (isinstance(channel, Integral) and channel > 0)
        require(is_valid, f"there is no channel {channel!r}; count them from 1")
        self._channel = channel
        self._count = 0
        self._channels_first = False
        self._last_pair: Floats | None = None
        self._agreement = 0.0

    def mono(self, array: NDArray[Any]) -> Floats:
        """At the scale of 16 bits."""
        require(array.ndim in (1, 2), f"audio must be [samples] or [samples, channels], not of shape {array.shape}")
        if array.size == 0:
            return np.empty(0, np.float32)
        channels = array[None] if array.ndim == 1 else self._by_channel(array)
        if self._channel or len(channels) == 1:
            number = self._channel or 1
            count = len(channels)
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
        self._last_pair = pair[:, -1:].copy()
        self._agreement = agreement[-1]
        opposed: NDArray[np.bool_] = agreement < 0
        return opposed


def levelled(samples: Floats) -> Floats:
    """A whole recording, without a large offset, and made louder if it is very faint."""
    return next(levelled_blocks([samples]))


def levelled_blocks(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """Each block is corrected by what has been heard up to its end."""
    level = ffi.new("atros_level *")
    for block in blocks:
        corrected = np.array(block, np.float32)
        lib.atros_level_learn(level, pointer(corrected), len(block))
        lib.atros_level_correct(level, pointer(corrected), len(block), pointer(corrected))
        yield corrected
