"""The one place where text files are decoded."""

import codecs
import gzip
import unicodedata
import zlib
from pathlib import Path

from atros.base.errors import AtrosError, StrPath, blame

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: StrPath) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    with blame(path):
        data = Path(path).read_bytes()
    try:
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (EOFError, OSError, zlib.error) as error:
        raise AtrosError("the gzip data is cut off or damaged; copy the file again", path) from error


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """A file's text with plain line ends and composed accents. A byte-order mark overrides `encoding`."""
    data = read_bytes(path)
    encoding = _marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise AtrosError(f"this is not {encoding.upper()} text; save the file as UTF-8", path, line) from error
    if "\0" in (text := plain(text)):
        raise AtrosError("this is a binary file where text is needed; check the path", path)
    return text


def plain(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows itself by the zero half of its first letters.
    zeros = tuple(place for place, byte in enumerate(data[:4]) if byte == 0)
    return "utf-16-le" if zeros == (1, 3) else "utf-16-be" if zeros == (0, 2) else None
