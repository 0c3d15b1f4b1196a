"""Rhasspy's notation for a sentence, a rule or a line of a slot file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.grammar.slot_lists import RANGE
from atros.grammar.template import Template
from atros.language.grammar import EMPTY, Call, Choice, Expression, Sequence

_LETTER = r"(?:[^\s()\[\]{}<>|:!]|!(?!\w))"
_SUFFIX = re.compile(
    rf""":(?:\((?P<phrase>[^()]*)\)|(?P<word>(?::|{_LETTER})*+))
      | !(?P<converter>\w[-\w/]*)(?:,[^\s()\[\]{{}}<>|!]*)?
      | \s*+\{{(?P<tag>[^{{}}]*)\}}""",
    re.VERBOSE,
)
_MAX_SUFFIXES = 10


@dataclass(frozen=True, slots=True)
class Substituted(Sequence):
    text: str


@dataclass(frozen=True, slots=True)
class Converted(Sequence):
    converter: str


@dataclass(frozen=True, slots=True)
class Tagged(Sequence):
    slot: str


class Line(NamedTuple):
    """Its words are as written, and its calls name slot files and ranges."""

    body: Expression
    path: Path | None = None
    number: int | None = None


def parse_line(text: str, section: str, path: Path, number: int) -> Line:
    def full_name(rule: str) -> str:
        return rule if "." in rule or not section else f"{section}.{rule}"

    notation = _Notation(lambda name, _: Call(name), full_name)
    return Line(notation.parse(re.sub(r"^\\\[", "[", text.strip()), path, number), path, number)


class _Notation(Template):
    TOKEN = re.compile(
        rf"\s*+(?:<(?P<rule>[^()\[\]{{}}<>|]+)>|\$(?P<list>{_LETTER}++)|(?P<text>{_LETTER}++|(?=:))|(?P<mark>.))"
    )

    def _leaf(self, token: re.Match[str]) -> Expression:
        return Call(token["text"]) if RANGE.fullmatch(token["text"] or "") else super()._leaf(token)

    def _finished(self, item: Expression) -> Expression:
        for _ in range(_MAX_SUFFIXES + 1):
            if not (suffix := _SUFFIX.match(self._text, self._position)):
                return item
            self._position = suffix.end()
            if isinstance(item, Choice) and item.items[-1] is EMPTY:  # what is left unsaid has no value
                item = Choice((_with_suffix(item.items[0], suffix), EMPTY))
            else:
                item = _with_suffix(item, suffix)
        raise AtrosError(f"one item has over {_MAX_SUFFIXES} tags and converters; remove some")


def _with_suffix(item: Expression, suffix: re.Match[str]) -> Expression:
    if suffix["converter"]:
        return Converted((item,), suffix["converter"])
    if suffix["tag"] is None:
        return Substituted((item,), " ".join((suffix["phrase"] or suffix["word"] or "").split()))
    head, *converters = (part.strip() for part in suffix["tag"].split("!"))
    slot, colon, text = (part.strip() for part in head.partition(":"))
    require(slot, "this tag has no name; write it as {name}")
    require(len(converters) <= _MAX_SUFFIXES, f"this tag has over {_MAX_SUFFIXES} converters; remove some")
    if colon:
        item = Substituted((item,), text.removeprefix("(").removesuffix(")") if text[:1] == "(" else text)
    for converter in converters:
        item = Converted((item,), converter.partition(",")[0])
    return Tagged((item,), slot)
