"""HTK's feature files, and the parameter kinds that say what they hold."""

import struct
from typing import NamedTuple, Self

import numpy as np

from atros.base.errors import StrPath, blame, require
from atros.base.native import Floats
from atros.base.storage import replacing
from atros.base.text import read_bytes
from atros.formats.htk.text import TICKS_PER_SECOND

BASES = "WAVEFORM LPC LPREFC LPCEPSTRA LPDELCEP IREFC MFCC FBANK MELSPEC USER DISCRETE PLP".split()  # noqa: SIM905
_QUALIFIERS = {letter: 64 << place for place, letter in enumerate("ENDACZK0VT")}
_HEADER = struct.Struct(">IIHH")
_CHECKSUM_MODULUS = 36897
_LARGEST = 32767
_SCALE_ROWS = 4  # a compressed file counts its two rows of floats as four frames


class Kind(NamedTuple):
    """Such as MFCC_0_D_A."""

    base: str
    qualifiers: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, text: str) -> Self:
        base, *qualifiers = text.upper().replace("_O", "_0").split("_")
        require(base in BASES and {*qualifiers} <= {*_QUALIFIERS}, f"{text} is no parameter kind, such as MFCC_0_D_A")
        return cls(base, frozenset(qualifiers) - {"C", "K"})

    def __str__(self) -> str:
        return "_".join([self.base, *(letter for letter in _QUALIFIERS if letter in self.qualifiers)])


class Features(NamedTuple):
    frames: Floats
    frame_seconds: float
    kind: Kind


def read_features(path: StrPath) -> Features:
    data = read_bytes(path)
    with blame(path):
        count, period, size, code = _HEADER.unpack_from(data.ljust(_HEADER.size, b"\0"))
        qualifiers = {letter for letter, bit in _QUALIFIERS.items() if code & bit}
        end = _HEADER.size + count * size
        body, checksum = data[_HEADER.size : end], data[end:]
        require(
            size
            and code % 64 < len(BASES)
            and len(body) == count * size
            and len(checksum) == (2 if "K" in qualifiers else 0),
            "this is not a whole big-endian HTK feature file; check the path, or copy it again",
        )
        kind = Kind(BASES[code % 64], frozenset(qualifiers - {"C", "K"}))
        require(
            kind.base not in ("WAVEFORM", "IREFC", "DISCRETE") and "V" not in qualifiers,
            f"this file holds {kind}, which is not vectors of real numbers; convert it with HCopy",
        )
        require(not checksum or checksum == _checksum(body), "the checksum is wrong; copy the file again")
        is_whole = size % 2 == 0 and count >= _SCALE_ROWS if "C" in qualifiers else size % 4 == 0
        require(is_whole, "the header does not fit the frames; make the file again")
        if "C" in qualifiers:
            scale, offset = np.frombuffer(body, ">f4", size).reshape(2, -1)
            require(scale.all(), "a compression factor is zero; make the file again")
            frames = (np.frombuffer(body, ">i2").reshape(-1, size // 2)[_SCALE_ROWS:] + offset) / scale
        else:
            frames = np.frombuffer(body, ">f4").reshape(-1, size // 4)
    return Features(frames.astype(np.float32), period / TICKS_PER_SECOND, kind)


def write_features(features: Features, path: StrPath, *, compressed: bool = False, checksum: bool = False) -> None:
    frames, seconds, kind = features
    compressed &= len(frames) > 0
    body = _compressed(frames) if compressed else frames.astype(">f4").tobytes()
    size = frames.shape[1] * (2 if compressed else 4)
    qualifiers = kind.qualifiers.union("C" if compressed else "", "K" if checksum else "")
    code = BASES.index(kind.base) + sum(_QUALIFIERS[letter] for letter in qualifiers)
    header = _HEADER.pack(len(body) // size, round(seconds * TICKS_PER_SECOND), size, code)
    with replacing(path) as draft:
        draft.write_bytes(header + body + (_checksum(body) if checksum else b""))


def _compressed(frames: Floats) -> bytes:
    """Each column is stretched over the range of 16 bits."""
    low, high = frames.min(axis=0).astype(float), frames.max(axis=0).astype(float)
    scale = (2 * _LARGEST / np.where(high > low, high - low, 2 * _LARGEST)).astype(np.float32)
    offset = (scale * (high + low) / 2).astype(np.float32)
    shorts: np.ndarray = np.rint(frames.astype(float) * scale - offset).clip(-_LARGEST, _LARGEST)
    return np.array([scale, offset], ">f4").tobytes() + shorts.astype(">i2").tobytes()


def _checksum(body: bytes) -> bytes:
    return (int.from_bytes(body, "big") % _CHECKSUM_MODULUS).to_bytes(2, "big")
