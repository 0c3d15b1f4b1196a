"""Audio containers, decoded by libsndfile or else by ffmpeg."""

import io
import os
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from atros.audio.headers import CUT_OFF, UNKNOWN_SIZE, check_length, mended
from atros.audio.samples import Span, check_rate, sample_range
from atros.base.errors import AtrosError, require

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus", ".sph", ".w64", ".wav"}
    | {".aac", ".m4a", ".m4b", ".mka", ".mp2", ".mpeg", ".mpga", ".spx", ".webm", ".wma", ".wv"}
)
# Bytes that begin so are a whole file, which would be noise if taken for samples.
SIGNATURE = re.compile(
    rb"(?s)RIF[FX]|RF64|riff|FORM|fLaC|OggS|caff|\.snd|dns\.|NIST|ID3[\2-\4]|Crea| paf|fap |2BIT|PVF1|MATL|ALaw"
    rb"|d\xa3.\0|....ftyp|\x1aE\xdf\xa3|0&\xb2u\x8ef\xcf\x11|wvpk|\0\0\x01\xba"
)
# MP3, AAC and HTK begin as samples could too.
ANY_SIGNATURE = re.compile(SIGNATURE.pattern + rb"|\xff[\xe2-\xe5\xf0-\xf5\xf8-\xfd]|.{8}\0\x02\0\0")

_FOR_FFMPEG = re.compile(
    rb"(?s)(?P<mov>....ftyp)|(?P<matroska>\x1aE\xdf\xa3)|(?P<aac>\xff[\xf0\xf1\xf8\xf9])|(?P<asf>0&\xb2u\x8ef\xcf\x11)"
    rb"|(?P<wv>wvpk)|(?P<ogg>OggS.{24}(?:\x7fFLAC|Speex))|(?P<caf>caff.{24}(?:aac |opus|flac))|(?P<mpeg>\0\0\x01\xba)"
)
_BLOCK_SAMPLES = 1 << 20  # a header's length may be unknown or wrong, so it never sizes an allocation alone


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Else soundfile seeks after each read, which is needless, and fails in a FLAC of unknown length."""
        return False


class _Copy(io.BytesIO):
    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """A damaged header may point anywhere, and an exception cannot pass through libsndfile."""
        with suppress(ValueError, OverflowError):
            return super().seek(offset, whence)
        return -1


@contextmanager
def open_file(source: Path | BinaryIO) -> Iterator[_Sequential]:
    with ExitStack() as stack:
        try:
            sound = stack.enter_context(_Sequential(_readable(source, stack)))
        except soundfile.LibsndfileError as error:
            raise AtrosError("this is not audio that atros can read, or is cut off; save it as WAV or FLAC") from error
        check_rate(sound.samplerate)
        yield sound


def read_file(source: Path | BinaryIO, span: Span | None = None) -> tuple[NDArray[Any], int]:
    """A file's samples, or those of one span, as [samples] or [samples, channels], and their rate."""
    blocks, rates = zip(*file_blocks(source, span), strict=True)
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks), rates[0]


def file_blocks(source: Path | BinaryIO, span: Span | None = None) -> Generator[tuple[NDArray[Any], int], None, None]:
    """The same, a block at a time."""
    with open_file(source) as sound:
        wanted = sample_range(span, sound.samplerate, sound.frames) if span else slice(0, sound.frames)
        length = wanted.stop - wanted.start
        found = 0
        try:
            _advance(sound, wanted.start)
            for block in _blocks(sound, length):
                found += len(block)
                yield block, sound.samplerate
        except soundfile.LibsndfileError as error:
            raise AtrosError(CUT_OFF) from error
        # Other formats have been checked above, or only estimate their length.
        is_exact = sound.format == "FLAC" and sound.frames < UNKNOWN_SIZE
        require(not is_exact or found == length, CUT_OFF)
        require(found or not wanted.start, "this audio ends before that stretch begins; correct the times")
        require(found, "this file holds no samples; record it again")


def _advance(sound: _Sequential, count: int) -> None:
    """Some codecs, such as GSM, cannot seek, and MP3 frames lean on those before. These are decoded up to there."""
    if count and sound.format != "MP3" and soundfile.SoundFile.seekable(sound):
        sound.seek(count)
    else:
        for _ in _blocks(sound, count):
            pass


def _blocks(sound: _Sequential, count: int) -> Iterator[NDArray[Any]]:
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"  # the stored type is the fastest to read
    while count and len(block := sound.read(min(count, _BLOCK_SAMPLES // sound.channels), dtype)):
        count -= len(block)
        yield block


def _readable(source: Path | BinaryIO, stack: ExitStack) -> bytes | int | BinaryIO:
    """A file's name where it has one, so that decoding needs no Python; else a copy that libsndfile can seek in."""
    require(not isinstance(source, io.TextIOBase), "this file is open as text; open it with mode 'rb'")
    file = stack.enter_context(source.open("rb")) if isinstance(source, Path) else source
    path = source if isinstance(source, Path) and file.seekable() else None
    file = file if path else _Copy(file.read())
    head = file.read(36)
    require(head, "this file is empty; copy or record it again")
    # libsndfile would take the mark of UTF-16 for an MPEG frame, and its decoder would print complaints.
    require(not head.startswith(b"\xff\xfe"), "this is not audio but UTF-16 text; check the path")
    size = file.seek(0, io.SEEK_END)
    check_length(file, size)
    if foreign := _FOR_FFMPEG.match(head):
        from atros.audio.ffmpeg import unpacking

        file.seek(len(head))
        # libsndfile closes a descriptor that it fails to open, even if told not to.
        return os.dup(stack.enter_context(unpacking(path or head + file.read(), str(foreign.lastgroup))).fileno())
    if data := mended(file, size):
        return _Copy(data)
    file.seek(0)
    return os.fsencode(path) if path else file
