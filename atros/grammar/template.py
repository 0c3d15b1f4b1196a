"""Home Assistant's template notation, parsed to an expression whose words are still as they were written."""

import re
from collections.abc import Callable
from pathlib import Path

from atros.base.errors import AtrosError, blame, require
from atros.language.grammar import (
    EMPTY,
    MAX_NESTING,
    Choice,
    Expression,
    Permutation,
    Reference,
    Sequence,
    Weighted,
    Word,
    one_of,
)

SPACE = Word(" ")  # kept, since items with none between them make one word
MARKS = re.compile(r"[()\[\]{}<>|;\\]|^/")  # text without these is only words

_MAX_LENGTH = 1_000_000
_TOO_LONG = f"this template has over {_MAX_LENGTH:,} characters; move some into a list"
_WEIGHT = re.compile(r"\s*+/(-?(?:[0-9]*+\.)?[0-9]++)/")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}

ListLookup = Callable[[str, str], Expression]  # from the names of a list and of the slot that it fills


class Joinable(Weighted):
    """A slot that may be part of a written word, as in `{name}'s`."""


class Template:
    """Subclasses are other assistants' notations. `rules` gives the full name of a rule, where rules have scopes."""

    TOKEN = re.compile(
        r"""(?P<space>\s+)
          | <(?P<rule>[^()\[\]{}<>|]+)>
          | \{(?P<list>[^()\[\]{}<>|]+)\}
          | (?P<text>(?:\\\S|[^\s()\[\]{}<>|;\\])++)
          | (?P<mark>.)""",
        re.VERBOSE,
    )
    OPTIONAL, BAR = "[", "|"

    def __init__(self, lists: ListLookup, rules: Callable[[str], str] = str) -> None:
        self._lists, self._rules = lists, rules

    def parse(self, text: str, path: Path | None, line: int | None) -> Expression:
        self._text, self._path, self._line = text, path, line
        self._position = 0
        with blame(path, line):
            require(len(text) <= _MAX_LENGTH, _TOO_LONG)
            return self._group("", depth=0)

    def _group(self, opener: str, depth: int) -> Expression:
        """All up to the bracket that closes `opener`. A bar binds more tightly than a semicolon."""
        require(depth <= MAX_NESTING, f"brackets nest over {MAX_NESTING} deep; move the inner ones into a rule")
        opened = self._position
        parts, alternatives = [], []
        mark = None
        while mark is None or self._separates(mark, depth):
            weight = self._weight()
            sequence, mark = self._sequence(depth)
            alternatives.append((sequence, weight))
            if mark != self.BAR:
                parts.append(one_of(alternatives))
                alternatives = []
        if mark != _CLOSERS.get(opener, ""):
            is_unclosed = opener and mark in ("", ")", "]")
            raise self._stray(opener, opened) if is_unclosed else self._stray(mark, self._position)
        return parts[0] if len(parts) == 1 else Permutation(tuple(parts))

    def _separates(self, mark: str, depth: int) -> bool:
        return mark in (self.BAR, ";")

    def _weight(self) -> float | None:
        if not (found := _WEIGHT.match(self._text, self._position)):
            return None
        self._position = found.end()
        return float(found[1])

    def _sequence(self, depth: int) -> tuple[Expression, str]:
        """The items, and the mark that ended them."""
        items: list[Expression] = []
        while token := self.TOKEN.match(self._text, self._position):
            self._position = token.end()
            mark = token["mark"]
            if mark is None:
                item = self._leaf(token)
            elif mark in "([":
                inner = self._group(mark, depth + 1)
                item = Choice((inner, EMPTY)) if mark == self.OPTIONAL else inner
            else:
                return Sequence(tuple(items)), mark
            items.append(self._finished(item))
        return Sequence(tuple(items)), ""

    def _leaf(self, token: re.Match[str]) -> Expression:
        match token.lastgroup:
            case "text":
                return Word(re.sub(r"\\(.)", r"\1", token["text"]))
            case "rule":
                return Reference(self._rules(token["rule"].strip()), self._path, self._line)
            case "list":
                name, _, slot = (part.strip() for part in token["list"].partition(":"))
                return self._lists(name, slot or name)
        return SPACE

    def _finished(self, item: Expression) -> Expression:
        """The item with whatever a notation attaches to its end."""
        return item

    def _stray(self, mark: str, end: int) -> AtrosError:
        if mark in _CLOSERS:
            needs = _CLOSERS[mark] if mark in "([" else f"name and {_CLOSERS[mark]}"
            cause = f"the {mark} of '{self._text[end - 1 : end + 24]}' is not closed; add its {needs}"
        else:
            cause = f"the {mark} of '{self._text[max(end - 25, 0) : end]}' belongs to nothing; remove it"
        return AtrosError(f"{cause}, or write \\{mark} for the character itself")
