"""What the readers of hand-written files share: how a value is read, and how a misspelt name is answered."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TypeAlias

from atros.base.errors import AtrosError
from atros.base.text import read_text
from atros.language.transducer import SYMBOL_SEPARATOR

Literal: TypeAlias = str | int | float | bool

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?")
_MOST_NAMES_LISTED = 15
_MAX_LINES = 1_000_000


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Those that are not blank."""
    text = read_text(path)
    if text.count("\n") > _MAX_LINES:
        raise AtrosError(f"this file has over {_MAX_LINES:,} lines; shorten it, or use atros learn ngram", path)
    text = text.replace(SYMBOL_SEPARATOR, " ")  # a kind of space, which inside a name would forge a symbol
    return ((number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip())


def language_code(text: str) -> str:
    if not (code := re.fullmatch(r"([a-z]{2,3})([-_][-\w]+)?", text.lower())):
        raise AtrosError(f"'{text}' is not a language code; write one such as en or es")
    return code[1]


def literal(text: str) -> Literal:
    """Only true, false and plain numbers are anything but text, so `007`, `on` and `null` stay as they are."""
    if number := _NUMBER.fullmatch(text):
        return float(text) if number[2] else int(text)
    return {"true": True, "false": False}.get(text, text)


def suggestion(name: str, known: Collection[str]) -> str:
    from difflib import get_close_matches

    if near := get_close_matches(name, known, n=1):
        return f"did you mean '{near[0]}'?"
    return f"use one of {', '.join(known)}" if 0 < len(known) <= _MOST_NAMES_LISTED else "define it or correct the name"
