"""The recent past of an endless stream."""

import io
import wave

import numpy as np

from atros.audio.samples import Level
from atros.base.native import Floats

_SAMPLE_BYTES = 4


class AudioBuffer:
    """Samples by their place in the stream."""

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate = sample_rate
        self.level = Level()
        self._data = bytearray()
        self._first = 0

    @property
    def end(self) -> int:
        return self._first + len(self._data) // _SAMPLE_BYTES

    def append(self, samples: np.ndarray) -> None:
        """Of any type, at the scale of 16 bits."""
        self._data += samples.astype(np.float32, copy=False).tobytes()

    def forget(self, before: int) -> None:
        if before > self._first:
            del self._data[: _SAMPLE_BYTES * (before - self._first)]
            self._first = before

    def as_recorded(self, first: int, last: int) -> Floats:
        assert first >= self._first
        start, end = _SAMPLE_BYTES * (first - self._first), _SAMPLE_BYTES * (last - self._first)
        return np.frombuffer(self._data[start:end], np.float32)

    def samples(self, first: int, last: int) -> Floats:
        return self.level.corrected(self.as_recorded(first, last))

    def wav(self, first: int, last: int) -> bytes:
        file = io.BytesIO()
        with wave.open(file, "wb") as writer:
            writer.setparams((1, 2, self.sample_rate, 0, "NONE", ""))
            writer.writeframes(np.rint(self.samples(first, last)).clip(-32768, 32767).astype(np.int16).tobytes())
        return file.getvalue()
