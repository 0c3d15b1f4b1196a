"""Audio that arrives piece by piece."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from atros.audio.samples import SAMPLE_TYPES, Mixer, Samples, check_rate
from atros.base.errors import AtrosError, require
from atros.base.native import Floats, lib, owned, pointer

_PCM = np.dtype("<i2")


class ChunkReader:
    """Turns chunks of any size into samples at `target_rate`. Resampling holds a few back until `finish`."""

    def __init__(self, sample_rate: int, target_rate: int, channel: int | None = None) -> None:
        check_rate(sample_rate)
        self._mixer = Mixer(channel)
        self._is_direct = sample_rate == target_rate and not channel
        self._odd_byte = b""
        self._finished = False
        self._resampler = None
        if sample_rate != target_rate:
            handle = lib.atros_resampler_new(int(sample_rate), target_rate)
            self._resampler = owned(handle, lib.atros_resampler_free)

    def feed(self, chunk: Samples) -> Floats:
        return self._resample(self._mixer.mono(self._array(chunk)), last=False)

    def feed_unchanged(self, chunk: Samples) -> bytes | Floats:
        """As `feed`, but 16-bit audio that needs no work comes as bytes, which a stream's many small chunks repay."""
        if type(chunk) is bytes and self._is_direct and not self._odd_byte and not len(chunk) % 2:
            return chunk
        array = self._array(chunk)
        return array.tobytes() if self._is_direct and array.ndim == 1 and array.dtype == _PCM else self.feed(array)

    def finish(self) -> Floats:
        return self._resample(np.empty(0, np.float32), last=True)

    def _array(self, chunk: Samples) -> NDArray[Any]:
        if isinstance(chunk, np.ndarray):
            return chunk
        if isinstance(chunk, memoryview) and chunk.itemsize > 1:  # it knows its type
            return np.asarray(chunk)
        if not isinstance(chunk, SAMPLE_TYPES):
            raise AtrosError(f"audio cannot be {type(chunk).__name__}; give bytes or a NumPy array")
        data = self._odd_byte + bytes(chunk)
        self._odd_byte = data[len(data) & ~1 :]
        return np.frombuffer(data, _PCM, len(data) // 2)

    def _resample(self, samples: Floats, last: bool) -> Floats:
        require(not self._finished, "this stream is finished; start a new one")
        self._finished = last
        if not self._resampler:
            return samples
        output = np.empty(lib.atros_resampler_room(self._resampler, len(samples)), np.float32)
        samples = np.ascontiguousarray(samples)
        return output[
            : lib.atros_resampler_feed(self._resampler, pointer(samples), len(samples), last, pointer(output))
        ]
