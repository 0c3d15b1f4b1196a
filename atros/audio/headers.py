"""What libsndfile does not check: headers that tell of more sound than there is, or of less."""

import io
import re
from typing import BinaryIO

from atros.base.errors import require

CUT_OFF = "this audio is cut off or damaged; copy or record it again"
UNKNOWN_SIZE = 0x7F000000  # programs that write to a pipe put this or more where the size belongs
SIZE_SLACK = 64  # some programs count the header in

_HEAD_BYTES, _TAG_BYTES = 4096, 1024
_LONGEST_OGG_PAGE = 65307
_AFTER_SAMPLES = re.compile(rb"(?s)\0{0,3}([A-Za-z_][\w ]{3}...\0|ID3|TAG|APETAG)")  # another chunk, or a tag
_LAYER_THREE = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_MPEG_RATES, _FEWEST_FRAME_BYTES = (44100, 48000, 32000, 0), 24


def mended(file: BinaryIO, size: int) -> bytes | None:
    """The whole file with a true header, if its own would hide the end of the sound."""
    head = _read(file, 0, _HEAD_BYTES)
    if head.startswith(b"RIFF"):
        return _mended_wav(file, head, size)
    if head.startswith(b"caff"):
        return _mended_caf(file, size)
    if head.startswith(b"NIST_1A"):
        _check_sphere(head, size)
        return None
    return _mended_mp3(file, head, size)


def check_ogg(file: BinaryIO) -> None:
    """ffmpeg passes over a last page that is not whole."""
    tail = _read(file, max(0, file.seek(0, io.SEEK_END) - _LONGEST_OGG_PAGE), _LONGEST_OGG_PAGE)
    page = tail[tail.rfind(b"OggS\0") :]
    require(len(page) > 26 and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]]), CUT_OFF)


def _mended_wav(file: BinaryIO, head: bytes, size: int) -> bytes | None:
    """A recorder that was killed, or that could not seek, leaves a length of zero or that of its first write."""
    start = 12
    while start < len(head):
        name, length = head[start : start + 4], int.from_bytes(head[start + 4 : start + 8], "little")
        start, end = start + 8, start + 8 + length + length % 2
        if name == b"data":
            if size - end <= SIZE_SLACK or _AFTER_SAMPLES.match(_read(file, start + length, 16)):
                return None
            unknown = b"\xff" * 4
            return b"RIFF" + unknown + head[8 : start - 4] + unknown + _read(file, start, size)
        start = end
    return None


def _mended_caf(file: BinaryIO, size: int) -> bytes | None:
    """One that was written to a pipe gives -1 as its length, which the format allows and libsndfile does not."""
    start = 8
    while start < size and len(header := _read(file, start, 12)) == 12 and header[:4].isalpha():
        if header == b"data" + b"\xff" * 8:
            return _read(file, 0, start + 4) + (size - start - 12).to_bytes(8) + _read(file, start + 12, size)
        start += 12 + int.from_bytes(header[4:])
    return None


def _check_sphere(head: bytes, size: int) -> None:
    require(b"embedded-" not in head, "this SPHERE file is compressed; unpack it with sph2pipe")
    fields = {name: int(value) for name, value in re.findall(rb"\n(\w+) -(?:i|s1) (\d{1,18})\b", head)}
    promised = fields.get(b"sample_count", 0) * fields.get(b"sample_n_bytes", 1)
    found = size - (int(head[8:16]) if head[8:16].strip().isdigit() else 0)
    # Some corpora count the samples of all channels together.
    require(found == promised or found >= promised * fields.get(b"channel_count", 1), CUT_OFF)


def _mended_mp3(file: BinaryIO, head: bytes, size: int) -> bytes | None:
    """Only a Xing frame tells the length. Without one libsndfile stops where it guesses, so one is put in front."""
    start = 10 + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1])) if head.startswith(b"ID3") else 0
    if len(frame := _read(file, start, 52)) < 52 or not _LAYER_THREE.match(frame):
        return None
    version, is_mono = frame[1] >> 3 & 3, frame[3] >> 6 == 3
    side = (17 if is_mono else 32) if version == 3 else (9 if is_mono else 17)
    xing = frame[4 + side :]
    if xing.startswith((b"Xing", b"Info")) and xing[7] & 3 == 3 and (promised := int.from_bytes(xing[12:16])):
        require(promised <= size + SIZE_SLACK, CUT_OFF)
        if size - start <= promised + _TAG_BYTES:  # else files have been joined
            return None
    if not (rate := _MPEG_RATES[frame[2] >> 2 & 3] >> min(3 - version, 2)):
        return None
    header = bytes([0xFF, frame[1] | 1, 0x90 | frame[2] & 0x0C, frame[3]])  # the ninth bit rate, and no checksum
    length = (144 * 128_000 if version == 3 else 72 * 80_000) // rate
    ours = header + bytes(side) + b"Xing\0\0\0\1" + min(size // _FEWEST_FRAME_BYTES, UNKNOWN_SIZE).to_bytes(4)
    return ours.ljust(length, b"\0") + _read(file, start, size)


def _read(file: BinaryIO, start: int, count: int) -> bytes:
    file.seek(start)
    return file.read(count)
