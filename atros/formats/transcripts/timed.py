"""What the formats of timed words share. They lie below `atros.Result`, so the protocols say what they need of one."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

# Control codes, line separators, overrides of the writing direction, and what UTF-8 or XML cannot hold.
_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")


class TimedPhone(Protocol):
    @property
    def phone(self) -> str: ...
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


class TimedWord(Protocol):
    @property
    def word(self) -> str: ...
    @property
    def start(self) -> float | None: ...
    @property
    def end(self) -> float | None: ...
    @property
    def confidence(self) -> float: ...
    @property
    def phones(self) -> Sequence[TimedPhone]: ...


class TimedResult(Protocol):
    """All its times count from the start of the recording."""

    @property
    def words(self) -> Sequence[TimedWord]: ...
    @property
    def translation(self) -> str | None: ...
    @property
    def accepted(self) -> bool: ...
    @property
    def start(self) -> float: ...
    @property
    def duration(self) -> float: ...


class Interval(NamedTuple):
    start: float
    end: float
    text: str

    @classmethod
    def of(cls, word: TimedWord) -> Self:
        return cls(word.start or 0.0, word.end or 0.0, one_line(word.word))


def one_line(text: str) -> str:
    return _BREAKS.sub(" ", text).strip()
