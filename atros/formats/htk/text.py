"""HTK's way of writing a name: bare or in quotes, with backslashes and octal bytes."""

import math
import re
import unicodedata

from atros.base.errors import AtrosError, require

# A quote that is not closed at the end of a field is taken as it is, as in 'EM.
STRING = r"""(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\s])*')(?!\S)|(?:\\.|\S)+"""
TICKS_PER_SECOND = 1e7  # HTK's unit of time

_STRING = re.compile(STRING)
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)", re.DOTALL)


def fields(line: str) -> list[str]:
    return [unquoted(field) for field in _STRING.findall(line)]


def unquoted(field: str) -> str:
    if len(field) > 1 and field[0] == field[-1] and field[0] in "\"'":
        field = field[1:-1]
    if "\\" not in field:
        return field
    data = _ESCAPE.sub(lambda code: bytes([int(code[1], 8)]) if len(code[1]) == 3 else code[1], field.encode())
    try:
        return unicodedata.normalize("NFC", data.decode())
    except UnicodeDecodeError:
        raise AtrosError(f"the octal codes in {field} are not UTF-8; write the name in UTF-8") from None


def escaped(name: str) -> str:
    return re.sub(r"""^['"]|[\\"\s]""", r"\\\g<0>", name)


def number(field: str) -> float:
    try:
        value = float(field)
    except ValueError:
        value = math.nan
    require(math.isfinite(value), f"expected a number where {field!r} stands; correct it")
    return value
