"""The keywords, names and numbers of an HTK model file. Text and binary differ only here, and may be mixed."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from atros.base.errors import AtrosError, require
from atros.base.native import Floats
from atros.formats.htk.text import unquoted

_IN_ORDER = """BEGINHMM USE ENDHMM NUMMIXES NUMSTATES STREAMINFO VECSIZE NULLD POISSOND GAMMAD RELD GEND DIAGC FULLC
    XFORMC STATE TMIX MIXTURE STREAM SWEIGHTS MEAN VARIANCE INVCOVAR XFORM GCONST DURATION INVDIAGC TRANSP DPROB LLTC
    LLTCOVAR"""
_KEYWORDS = dict(enumerate(_IN_ORDER.split())) | {110: "RCLASS", 119: "HMMSETID"}
_CODES = {keyword: code for code, keyword in _KEYWORDS.items()}

_TOKEN = re.compile(rb"\s*(?:<(\w+)>|(~[A-Za-z])|:(.)|\Z)", re.DOTALL)
_NAME = re.compile(rb'\s*("(?:\\.|[^"\\\n])*"|(?:\\.|[^\s<])+)')
_NUMBERS = re.compile(rb"[^<~:]*")
_CUT_OFF = "the file stops in the middle of a definition; copy it again"
END = "the end of the file"


class Scanner:
    """Numbers are binary if the keyword before them was."""

    def __init__(self, data: bytes) -> None:
        self._data, self._place, self._is_binary = data, 0, False
        self._numbers: list[bytes] = []  # those of a run of text that are still to be taken

    @property
    def line(self) -> int | None:
        return None if b"\0" in self._data else self._data.count(b"\n", 0, self._place) + 1

    def peek(self) -> str:
        """The next keyword in capitals, or a macro's mark such as ~h."""
        require(not self._numbers, "there are more numbers here than announced; correct their count")
        if not (token := _TOKEN.match(self._data, self._place)):
            raise AtrosError("expected a <KEYWORD> or a ~ macro after this; correct the file")
        self._token = token
        if token[3]:
            return _KEYWORDS.get(token[3][0], f"binary keyword {token[3][0]}")
        return token[1].decode().upper() if token[1] else token[2].decode().lower() if token[2] else END

    def take(self) -> str:
        keyword = self.peek()
        self._place, self._is_binary = self._token.end(), bool(self._token[3])
        return keyword

    def accept(self, keyword: str) -> bool:
        return self.peek() == keyword and bool(self.take())

    def expect(self, keyword: str) -> None:
        found = self.take()
        require(found != END, _CUT_OFF)
        require(found == keyword, f"expected <{keyword}> and found {found}; use a model of diagonal Gaussians")

    def name(self) -> str:
        if not (name := _NAME.match(self._data, self._place)):
            raise AtrosError(_CUT_OFF)
        self._place = name.end()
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
                self._numbers[:1] = parts = b"".join(self._numbers[:1]).split(b"*", 1)
                weights += self.floats(1).tolist() * (self.count() if parts[1:] else 1)
        require(len(weights) == count, f"there are more than {count} weights here; correct them")
        return np.array(weights, np.float32)

    def _read_numbers(self) -> None:
        if not self._numbers and (run := _NUMBERS.match(self._data, self._place)):
            self._numbers, self._place = run[0].split(), self._place + len(run[0].rstrip())

    def _binary(self, dtype: str, count: int) -> np.ndarray:
        start, self._place = self._place, self._place + count * np.dtype(dtype).itemsize
        require(self._place <= len(self._data), _CUT_OFF)
        return np.frombuffer(self._data, dtype, count, start)


def tagged(keyword: str, *counts: int, values: ArrayLike = (), binary: bool) -> bytes:
    """A keyword with its numbers."""
    if binary:
        return b":" + bytes([_CODES[keyword]]) + np.array(counts, ">i2").tobytes() + np.array(values, ">f4").tobytes()
    rows = ["".join(f" {value:.8e}" for value in row) for row in np.atleast_2d(values).tolist() if row]
    head = " ".join([f"<{keyword}>", *map(str, counts)])
    return (("\n" if np.ndim(values) else "").join([head, *rows]) + "\n").encode()
