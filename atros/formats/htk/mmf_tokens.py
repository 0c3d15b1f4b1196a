"""The keywords, names and numbers of an HTK model file. Text and binary differ only here, and may be mixed."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from atros.base.errors import AtrosError, require
from atros.base.native import Floats
from atros.formats.htk.text import unquoted

_BY_CODE = """BEGINHMM USE ENDHMM NUMMIXES NUMSTATES STREAMINFO VECSIZE NULLD POISSOND GAMMAD RELD GEND DIAGC FULLC
    XFORMC STATE TMIX MIXTURE STREAM SWEIGHTS MEAN VARIANCE INVCOVAR XFORM GCONST DURATION INVDIAGC TRANSP DPROB LLTC
    LLTCOVAR"""
_KEYWORDS = dict(enumerate(_BY_CODE.split())) | {110: "RCLASS", 119: "HMMSETID"}
_CODES = {keyword: code for code, keyword in _KEYWORDS.items()}

_TOKEN = re.compile(rb"\s*(?:<(\w+)>|(~[A-Za-z])|:(.)|\Z)", re.DOTALL)
_NAME = re.compile(rb'\s*("(?:\\.|[^"\\\n])*"|(?:\\.|[^\s<])+)')
_NUMBERS = re.compile(rb"[^<~:]*")
_CUT_OFF = "the file stops in the middle of a definition; copy it again"
END = "the end of the file"


class Scanner:
    """Numbers are binary if the keyword before them was."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._offset = 0
        self._is_binary = False
        self._numbers: list[bytes] = []  # those of a run of text that are still to be taken

    @property
    def line(self) -> int | None:
        return None if b"\0" in self._data else self._data.count(b"\n", 0, self._offset) + 1

    def peek(self) -> str:
        """The next keyword in capitals, or a macro's mark such as ~h."""
        require(not self._numbers, "there are more numbers here than announced; correct their count")
        token = _TOKEN.match(self._data, self._offset)
        if not token:
            raise AtrosError("expected a <KEYWORD> or a ~ macro after this; correct the file")
        self._token = token
        keyword, macro, code = token.groups()
        if code:
            return _KEYWORDS.get(code[0], f"binary keyword {code[0]}")
        if keyword:
            return keyword.decode().upper()
        return macro.decode().lower() if macro else END

    def take(self) -> str:
        keyword = self.peek()
        self._offset = self._token.end()
        self._is_binary = bool(self._token[3])
        return keyword

    def accept(self, keyword: str) -> bool:
        return self.peek() == keyword and bool(self.take())

    def expect(self, keyword: str) -> None:
        found = self.take()
        require(found != END, _CUT_OFF)
        require(found == keyword, f"expected <{keyword}> and found {found}; use a model of diagonal Gaussians")

    def name(self) -> str:
        name = _NAME.match(self._data, self._offset)
        if not name:
            raise AtrosError(_CUT_OFF)
        self._offset = name.end()
        return unquoted(name[1].decode(errors="replace"))

    def count(self) -> int:
        value = self._binary(">i2", 1)[0] if self._is_binary else self.floats(1)[0]
        require(0 <= value < 2**15 and value == int(value), f"{value:g} is not a count; correct it")
        return int(value)

    def floats(self, count: int) -> Floats:
        if self._is_binary:
            return self._binary(">f4", count).astype(np.float32)
        self._read_numbers()
        taken, self._numbers = self._numbers[:count], self._numbers[count:]
        with suppress(ValueError):
            return np.array(taken, np.float32).reshape(count)
        raise AtrosError(f"expected {count} numbers here; correct them, or copy the file again")

    def repeated_floats(self, count: int) -> Floats:
        """Tied weights. Text repeats one as WEIGHT*TIMES; binary lowers it by 2 and adds a byte."""
        weights: list[float] = []
        while len(weights) < count:
            if self._is_binary:
                weight = float(self.floats(1)[0])
                weights += [weight + 2] * int(self._binary("u1", 1)[0]) if weight < 0 else [weight]
            else:
                self._read_numbers()
                parts = b"".join(self._numbers[:1]).split(b"*", 1)
                self._numbers[:1] = parts
                weights += self.floats(1).tolist() * (self.count() if parts[1:] else 1)
        require(len(weights) == count, f"there are more than {count} weights here; correct them")
        return np.array(weights, np.float32)

    def _read_numbers(self) -> None:
        if not self._numbers and (run := _NUMBERS.match(self._data, self._offset)):
            self._numbers = run[0].split()
            self._offset += len(run[0].rstrip())

    def _binary(self, dtype: str, count: int) -> np.ndarray:
        start = self._offset
        self._offset += count * np.dtype(dtype).itemsize
        require(self._offset <= len(self._data), _CUT_OFF)
        return np.frombuffer(self._data, dtype, count, start)


def tagged(keyword: str, *counts: int, values: ArrayLike = (), binary: bool) -> bytes:
    """A keyword with its numbers."""
    if binary:
        return b":" + bytes([_CODES[keyword]]) + np.array(counts, ">i2").tobytes() + np.array(values, ">f4").tobytes()
    rows = ["".join(f" {value:.8e}" for value in row) for row in np.atleast_2d(values).tolist() if row]
    head = " ".join([f"<{keyword}>", *map(str, counts)])
    separator = "\n" if np.ndim(values) else ""
    return (separator.join([head, *rows]) + "\n").encode()
