"""The recent past of an endless stream."""

import io
import wave

import numpy as np

from atros.base.native import Floats


class Tape:
    """Samples by their place in the stream. They are whole numbers, so that 16 bits hold them."""

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate, self._data, self._first = sample_rate, bytearray(), 0

    @property
    def end(self) -> int:
        return self._first + len(self._data) // 2

    def append(self, samples: np.ndarray) -> None:
        """Floats, or else 16 bits already."""
        if samples.dtype.kind == "f":
            samples = np.minimum(np.maximum(np.rint(samples), -32768), 32767).astype("<i2")
        self._data += samples.tobytes()

    def forget(self, before: int) -> None:
        if before > self._first:
            del self._data[: 2 * (before - self._first)]
            self._first = before

    def samples(self, first: int, last: int) -> Floats:
        return np.frombuffer(self._bytes(first, last), "<i2").astype(np.float32)

    def wav(self, first: int, last: int) -> bytes:
        with wave.open(file := io.BytesIO(), "wb") as writer:
            writer.setparams((1, 2, self.sample_rate, 0, "NONE", ""))
            writer.writeframes(self._bytes(first, last))
        return file.getvalue()

    def _bytes(self, first: int, last: int) -> bytearray:
        assert first >= self._first
        return self._data[2 * (first - self._first) : 2 * (last - self._first)]
