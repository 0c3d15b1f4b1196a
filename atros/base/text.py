"""The one place where text files are decoded."""

import codecs
import io
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from atros.base.errors import AtrosError, AtrosWarning, StrPath, blame, require

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UTF16_BY_ZEROS: dict[tuple[int, ...], str] = {(1, 3): "utf-16-le", (0, 2): "utf-16-be"}
_GZIP = b"\x1f\x8b"
_ALWAYS_UNPACKED = 1 << 26  # bytes
_MAX_GROWTH = 100  # real text shrinks to a tenth or so

_SOME_UTF8 = rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80"  # such a file is damaged UTF-8, not a code page
# What other code pages look like when they are read as the Western one.
_NOT_WESTERN = r"""(?x)
    [\ufffdƒˆ˜†‡‰¤¦¨¬¯¸ŠšŽžŸÐðÝýÞþ]                          # hardly ever meant
  | [À-ÿ]{3} | \b(?!çà)[À-ÿ]{2}\b | [^\0-\x7f]{4}             # another alphabet, or two bytes to a character
  | [a-zß-ÿ][À-ÖØ-Þ‚„‹¡¿¢£¥§±¹] | [ìù][a-z] | ø[áíì]           # a letter or a sign out of its place
  | [^\W\d][“”–›«»©®™•µ¶¼½¾÷][a-z] | [²³¹±][a-z]
"""  # noqa: RUF001


def read_bytes(path: StrPath) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    with blame(path):
        return _unpacked(Path(path).read_bytes())


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """A file's text with plain line ends and composed accents. A byte-order mark overrides `encoding`.

    With neither, it is UTF-8, or else Windows-1252 if that looks right.
    """
    return decode_text(read_bytes(path), path, encoding)


def read_lines(source: BinaryIO, name: str) -> Iterator[str]:
    """A pipe's lines as they arrive. A file is decoded whole, and so is a pipe of gzip, UTF-16 or UTF-32."""
    first = source.readline()
    if source.seekable() or b"\0" in first or first.startswith((_GZIP, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with blame(name):
            pieces = iter([_unpacked(first + source.read())])
    else:
        pieces = chain([first], source)
    for piece in pieces:
        yield from decode_text(piece, name).removesuffix("\n").split("\n")


def decode_text(data: bytes, path: StrPath, encoding: str | None = None) -> str:
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in data.rstrip(b"\0") or re.search(_SOME_UTF8, data):
            line = data.count(b"\n", 0, error.start) + 1
            cause = f"this is not {(encoding or 'utf-8').upper()} text; save the file as UTF-8"
            raise AtrosError(cause, path, line) from error
        text = _as_western(data, path)
    text = plain(text)
    if "\0" in text:
        raise AtrosError("this is a binary file where text is needed; check the path", path)
    return text


def plain(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(_GZIP):
        return data
    import gzip

    unpacked = io.BytesIO()
    limit = max(_ALWAYS_UNPACKED, _MAX_GROWTH * len(data))
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while unpacked.write(file.read(1 << 20)):
                require(unpacked.tell() <= limit, f"this grows over {_MAX_GROWTH}-fold as it unpacks; gunzip it first")
    except (EOFError, OSError, zlib.error) as error:
        raise AtrosError("the gzip data is cut off or damaged; copy the file again") from error
    return unpacked.getvalue()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows itself by the zero half of its first letters.
    zeros = tuple(place for place, byte in enumerate(data[:4]) if byte == 0)
    return _UTF16_BY_ZEROS.get(zeros)


def _as_western(data: bytes, path: StrPath) -> str:
    """The code page is only a guess, so the warning shows a word by which to check it."""
    text = plain(data.decode("cp1252", "replace"))
    if odd := re.search(_NOT_WESTERN, text):
        word, line = _word_at(text, odd.start())
        cause = f"this is not UTF-8, and as Windows-1252 it reads {word!r}, so it has another code page"
        raise AtrosError(f"{cause}; save the file as UTF-8", path, line)
    word, line = _word_at(text, next(re.finditer(r"[^\0-\x7f]", text)).start())
    guess = f"this is not UTF-8, so it is read as Windows-1252, with {word!r}; if that is wrong, save it as UTF-8"
    warnings.warn(f"{path}:{line}: {guess}", AtrosWarning, stacklevel=1)
    return text


def _word_at(text: str, place: int) -> tuple[str, int]:
    """The word and its line number."""
    before, after = (re.split(r'[ \t\n",;]', part) for part in (text[:place][-20:], text[place : place + 20]))
    return before[-1] + after[0], text.count("\n", 0, place) + 1
