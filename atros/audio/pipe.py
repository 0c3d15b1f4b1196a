"""Audio on a pipe, which may be a finished file or may never end."""

import io
import struct
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np
import soundfile
from numpy.typing import NDArray

from atros.audio.files import ANY_SIGNATURE, SIGNATURE, read_file
from atros.audio.headers import UNKNOWN_SIZE
from atros.audio.reading import read_blocks
from atros.audio.samples import MOST_CHANNELS, check_rate
from atros.base.errors import AtrosWarning, require
from atros.base.native import Floats

_FORMAT = struct.Struct("<HHI4xHH")
_PCM, _FLOAT, _A_LAW, _MU_LAW, _EXTENSIBLE = 1, 3, 6, 7, 0xFFFE
_SUBTYPES = {
    (_PCM, 8): "PCM_U8",
    (_PCM, 16): "PCM_16",
    (_PCM, 24): "PCM_24",
    (_PCM, 32): "PCM_32",
    (_FLOAT, 32): "FLOAT",
    (_FLOAT, 64): "DOUBLE",
    (_A_LAW, 8): "ALAW",
    (_MU_LAW, 8): "ULAW",
}
_LONGEST_HEADER, _LONGEST_READ = 1 << 24, 1 << 16


class _Layout(NamedTuple):
    rate: int
    subtype: str = "PCM_16"
    channels: int = 1
    frame_bytes: int = 2

    def samples(self, frames: bytes) -> Floats:
        file = io.BytesIO(frames)
        with soundfile.SoundFile(file, "r", self.rate, self.channels, self.subtype, "LITTLE", "RAW") as raw:
            samples: Floats = raw.read(dtype="float32")
        return samples


class Pipe:
    """Reads just enough to tell what is coming. Audio is live if it is raw, or a WAV that does not know its length."""

    def __init__(self, source: BinaryIO, raw_rate: int | None) -> None:
        self._source, self._head = cast(io.BufferedIOBase, source), bytearray()  # read, but not yet used
        self._layout: _Layout | None = None
        start = self._read_head(12)
        if start.startswith(b"RIFF") and start.endswith(b"WAVE"):
            self._layout = self._endless_wav()
        elif raw_rate and not SIGNATURE.match(start):
            self._layout = _Layout(raw_rate)
        elif start:
            is_file = ANY_SIGNATURE.match(start)
            require(is_file, "this has no header that atros knows; pipe WAV, or give --rate if it is raw 16-bit audio")

    @property
    def is_live(self) -> bool:
        return self._layout is not None

    def file(self) -> BinaryIO:
        """All the bytes of what is not live."""
        return io.BytesIO(self._head + self._source.read())

    def chunks(self) -> tuple[Iterable[NDArray[Any]], int]:
        """The samples as they arrive, and their rate. A file arrives all at once."""
        if self._layout:
            return self._arriving(self._layout), self._layout.rate
        samples, rate = read_file(self.file())
        return [samples], rate

    def read(self, target_rate: int, channel: int | None = None) -> Floats:
        """All of it, as from `read_audio`."""
        chunks, rate = self.chunks()
        require(chunks := list(chunks), "no samples arrived; check the program that feeds the pipe")
        return np.concatenate(list(read_blocks(np.concatenate(chunks), target_rate, rate, channel=channel)))

    def _arriving(self, layout: _Layout) -> Iterator[Floats]:
        held = bytes(self._head)
        while True:
            if whole := len(held) - len(held) % layout.frame_bytes:
                yield layout.samples(held[:whole])
            if not (more := self._source.read1(_LONGEST_READ)):
                return
            held = held[whole:] + more

    def _endless_wav(self) -> _Layout | None:
        """Reads up to the samples. A header that never gets there is left for libsndfile to judge."""
        description = b""
        while len(header := self._read_head(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            if name == b"data":
                if 0 < size < UNKNOWN_SIZE or not (layout := _layout_of(description)):
                    break
                self._head.clear()
                return layout
            if len(self._head) + size > _LONGEST_HEADER:
                break
            body = self._read_head(size + size % 2)
            if name == b"fmt ":
                description = body
        return None

    def _read_head(self, count: int) -> bytes:
        self._head += (data := self._source.read(count))
        return data


def _layout_of(description: bytes) -> _Layout | None:
    require(len(description) >= _FORMAT.size, "this WAV header does not describe its samples; pipe a whole one")
    coding, channels, rate, frame_bytes, bits = _FORMAT.unpack_from(description)
    check_rate(rate)
    require(0 < channels <= MOST_CHANNELS, f"this WAV header is damaged, as it has {channels} channels; pipe another")
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(description[24:26], "little")
    if (coding, bits) in _SUBTYPES and 8 * frame_bytes == channels * bits:
        return _Layout(rate, _SUBTYPES[coding, bits], channels, frame_bytes)
    message = "this kind of WAV is decoded only when it ends; pipe 16-bit PCM for live results"
    warnings.warn(message, AtrosWarning, stacklevel=1)
    return None
