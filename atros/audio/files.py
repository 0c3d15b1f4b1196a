"""Audio containers, decoded by libsndfile."""

import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from atros.audio.samples import Span, sample_range
from atros.base.errors import AtrosError, require

AUDIO_SUFFIXES = frozenset(
    {".aif", ".aifc", ".aiff", ".au", ".caf", ".flac", ".mp3", ".oga", ".ogg", ".opus", ".sph", ".w64", ".wav"}
)

_CUT_OFF = "this audio is cut off or damaged; copy or record it again"
_BLOCK_SAMPLES = 1 << 20  # a header's length may be unknown or wrong, so it never sizes an allocation alone
_UNKNOWN_SIZE = 0x7F000000  # programs that write to a pipe put this or more where the size belongs
_SIZE_SLACK = 64  # some programs count the header in
_SIZE_MISMATCH = re.compile(r"(?m)^ *(?:data|SSND|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)")


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Else soundfile seeks after each read, which is needless, and fails in a FLAC of unknown length."""
        return False


def open_file(source: Path | BinaryIO) -> _Sequential:
    try:
        return _Sequential(_readable(source))
    except soundfile.LibsndfileError as error:
        raise AtrosError("this is not audio that atros can read, or is cut off; save it as WAV or FLAC") from error


def read_file(source: Path | BinaryIO, span: Span | None = None) -> tuple[NDArray[Any], int]:
    """A file's samples, or those of one span, as [samples] or [samples, channels], and their rate."""
    blocks, rates = zip(*file_blocks(source, span), strict=True)
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks), rates[0]


def file_blocks(source: Path | BinaryIO, span: Span | None = None) -> Iterator[tuple[NDArray[Any], int]]:
    """The same, a block at a time."""
    with open_file(source) as sound:
        require(not _lacks_its_end(sound.extra_info), _CUT_OFF)
        wanted = sample_range(span, sound.samplerate, sound.frames) if span else slice(0, sound.frames)
        length, found = wanted.stop - wanted.start, 0
        try:
            _advance(sound, wanted.start)
            for block in _blocks(sound, length):
                found += len(block)
                yield block, sound.samplerate
        except soundfile.LibsndfileError as error:
            raise AtrosError(_CUT_OFF) from error
        # Other formats have been checked above, or only estimate their length.
        is_exact = sound.format == "FLAC" and sound.frames < _UNKNOWN_SIZE
        require(not is_exact or found == length, _CUT_OFF)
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


def _readable(source: Path | BinaryIO) -> bytes | BinaryIO:
    """A file's name where it has one, so that decoding needs no Python; else a copy that libsndfile can seek in."""
    if isinstance(source, Path):
        with source.open("rb") as file:
            return os.fsencode(source) if file.seekable() and file.read(1) else _readable(file)
    require(not isinstance(source, io.TextIOBase), "this file is open as text; open it with mode 'rb'")
    data = source.read()
    require(data, "this file is empty; copy or record it again")
    return io.BytesIO(data)


def _lacks_its_end(log: str) -> bool:
    """libsndfile reads what is left of a file that was cut off, and says so only in its log."""
    sizes = _SIZE_MISMATCH.findall(log)
    short = any(int(found) + _SIZE_SLACK < int(promised) < _UNKNOWN_SIZE for promised, found in sizes)
    return short or "Junk after the last page" in log  # a part of an Ogg page
