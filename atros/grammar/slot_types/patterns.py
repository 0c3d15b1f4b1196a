"""The patterns of `code` slots, such as `AA?9X? 9AA`."""

import re
from collections.abc import Sequence
from itertools import chain, product
from math import prod
from string import ascii_uppercase, digits

from atros.base.errors import require
from atros.grammar.slot_types.codes import ASTRAY, appended
from atros.grammar.slot_types.combinators import refused, say, unfinished
from atros.language.grammar import EMPTY, Emit, Expression
from atros.language.values import LAYOUT

_SEPARATORS = " ", "-", "/", "."
_CLASSES = {"A": ascii_uppercase, "9": digits, "X": ascii_uppercase + digits}
_PIECE = re.compile(
    r"(?P<kind>\[[^\[\]]*\]|.)(?:(?P<optional>\?)|\{(?P<least>\d{1,3})(?:,(?P<most>\d{1,3}))?\})?", re.S
)
_NOTATION = "write A for a letter, 9 for a digit, X for either, or a set such as [B] or [A-F0-9]"
_MAX_LENGTH, _MAX_FORMATS, _MAX_PLACES = 40, 64, 300

_Format = tuple[str, ...]  # for each position, its separator or the characters that it allows
_Place = tuple[int, frozenset[int]]  # how many characters were said, and the formats that they fit


class Patterns:
    """The shape of a `code`. Each pattern is written out as its formats, which have no choice of length."""

    def __init__(self, patterns: Sequence[str], alphabet: str, check: Expression) -> None:
        formats = list(dict.fromkeys(chain.from_iterable(_formats(pattern, alphabet) for pattern in patterns)))
        require(len(formats) <= _MAX_FORMATS, f"these patterns have over {_MAX_FORMATS} forms; give fewer")
        self._allowed = [[kind for kind in one if kind not in _SEPARATORS] for one in formats]
        self._layouts = ["".join(kind if kind in _SEPARATORS else "_" for kind in one) for one in formats]
        self._check = check
        self._reason = f"that does not fit the pattern {' or '.join(patterns)}"
        self.start: _Place = 0, frozenset(range(len(formats)))
        self.characters = set("".join(chain(*self._allowed)))
        self._places = {self.start}

    def after(self, place: _Place, text: str) -> tuple[_Place | None, Expression]:
        count, formats = place
        end = count + len(text)
        long_enough = [number for number in formats if end <= len(self._allowed[number])]
        fitting = [number for number in long_enough if all(map(str.__contains__, self._allowed[number][count:], text))]
        if not fitting:
            return ASTRAY, refused(EMPTY, self._reason)
        self._places.add(after := (end, frozenset(fitting)))
        require(len(self._places) <= _MAX_PLACES, "these patterns are too many and too long; give fewer")
        return after, appended(text)

    def ending(self, place: _Place) -> Expression:
        count, formats = place
        for number in sorted(formats):
            if len(self._allowed[number]) == count:
                layout = self._layouts[number]
                return say(Emit((LAYOUT + layout,)) if len(layout) > count else EMPTY, self._check)
        return unfinished(EMPTY, self._reason)


def _formats(pattern: str, alphabet: str) -> list[_Format]:
    choices = []
    for piece in _PIECE.finditer(pattern):
        least = 0 if piece["optional"] else int(piece["least"] or 1)
        most = 1 if piece["optional"] else int(piece["most"] or least)
        require(0 < most >= least, f"the pattern '{pattern}' cannot repeat so; write a count such as {{3}} or {{2,4}}")
        kind = _kind(piece["kind"], pattern, alphabet)
        choices.append([(kind,) * times for times in range(least, most + 1)])
    longest = sum(len(choice[-1]) for choice in choices)
    require(longest <= _MAX_LENGTH, f"the pattern '{pattern}' is over {_MAX_LENGTH} characters long; shorten it")
    require(prod(map(len, choices)) <= _MAX_FORMATS, f"the pattern '{pattern}' has too many optional parts; drop some")
    formats = [tuple(chain(*parts)) for parts in product(*choices)]
    is_said = all(any(kind not in _SEPARATORS for kind in one) for one in formats)
    require(is_said, f"the pattern '{pattern}' can have nothing to say in it; {_NOTATION}")
    return formats


def _kind(written: str, pattern: str, alphabet: str) -> str:
    if written in _CLASSES or written in _SEPARATORS:
        return _CLASSES.get(written, written)
    members = re.findall(r"(.)(?:-(.))?", written[1:-1])
    ranges = ["".join(map(chr, range(ord(first), ord(last or first) + 1))) for first, last in members]
    is_a_set = ranges and all(ranges) and set("".join(ranges)) <= set(alphabet)
    require(is_a_set, f"the pattern '{pattern}' cannot have '{written}'; {_NOTATION}")
    return "".join(ranges)
