"""What libsndfile does not check: headers that tell of more sound than there is, or of less."""

import re
import struct
from typing import BinaryIO

from atros.base.errors import require

CUT_OFF = "this audio is cut off or damaged; copy or record it again"
UNKNOWN_SIZE = 0x7F000000  # programs that write to a pipe put this or more where the size belongs
_SIZE_SLACK = 64  # some programs count the header in

_HEAD_BYTES, _TAG_BYTES = 4096, 1024
_MOST_CHUNKS = 1000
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
        return _mended_caf(file, head, size)
    return _mended_mp3(file, head, size)


def check_length(file: BinaryIO, size: int) -> None:
    """Decoders read what is left of a file that was cut off, and do not say so."""
    head = _read(file, 0, _HEAD_BYTES)
    if head.startswith(b"OggS"):
        _check_ogg(file, size)
    elif head.startswith(b"NIST_1A"):
        _check_sphere(head, size)
    else:
        start, length = _promised_span(file, head)
        require(length >= UNKNOWN_SIZE or start + length <= size + _SIZE_SLACK, CUT_OFF)


def _promised_span(file: BinaryIO, head: bytes) -> tuple[int, int]:
    """The start and the length that the header gives to the samples, or else to the whole file."""
    match head[:4]:
        case b"RIFF":
            return _chunk(file, b"data", first=12, layout="<4sI")
        case b"RIFX":
            return _chunk(file, b"data", first=12, layout=">4sI")
        case b"FORM":
            return _chunk(file, b"SSND", first=12, layout=">4sI")
        case b"caff":
            return _chunk(file, b"data", first=8, layout=">4sQ", padded=False)
        case b".snd":
            return int.from_bytes(head[4:8]), int.from_bytes(head[8:12])
        case b"dns.":
            return int.from_bytes(head[4:8], "little"), int.from_bytes(head[8:12], "little")
        case b"riff":  # Wave64
            return 0, int.from_bytes(head[16:24], "little")
        case b"RF64":
            return 8, int.from_bytes(head[20:28], "little")
    return 0, 0


def _chunk(file: BinaryIO, name: bytes, first: int, layout: str, padded: bool = True) -> tuple[int, int]:
    """The start and the length of its content; zeros if there is no such chunk."""
    header_bytes, start = struct.calcsize(layout), first
    for _ in range(_MOST_CHUNKS):
        if start >= UNKNOWN_SIZE or len(header := _read(file, start, header_bytes)) < header_bytes:
            break
        found, length = struct.unpack(layout, header)
        start += header_bytes
        if found == name:
            return start, length
        start += length + padded * (length % 2)
    return 0, 0


def _check_ogg(file: BinaryIO, size: int) -> None:
    """Its last page must be whole."""
    tail = _read(file, max(0, size - _LONGEST_OGG_PAGE), _LONGEST_OGG_PAGE)
    page = tail[tail.rfind(b"OggS\0") :]
    require(len(page) > 26 and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]]), CUT_OFF)


def _mended_wav(file: BinaryIO, head: bytes, size: int) -> bytes | None:
    """A recorder that was killed, or that could not seek, leaves a length of zero or that of its first write."""
    start, length = _promised_span(file, head)
    if not start or size - start - length <= _SIZE_SLACK or _AFTER_SAMPLES.match(_read(file, start + length, 16)):
        return None
    unknown = b"\xff" * 4
    return b"RIFF" + unknown + _read(file, 8, start - 12) + unknown + _read(file, start, size)


def _mended_caf(file: BinaryIO, head: bytes, size: int) -> bytes | None:
    """One that was written to a pipe gives -1 as its length, which the format allows and libsndfile does not."""
    start, length = _promised_span(file, head)
    if length != 2**64 - 1:
        return None
    return _read(file, 0, start - 8) + (size - start).to_bytes(8) + _read(file, start, size)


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
        require(promised <= size + _SIZE_SLACK, CUT_OFF)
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
