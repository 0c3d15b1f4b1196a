"""From Rhasspy's templates to what is said and what it means.

A tag's value is the text inside it after substitutions, which our symbols cannot build up word by word. So each way
to say it is listed with its value, but for a list or a range that is a whole alternative: that stays a call.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from atros.base.errors import AtrosError, blame, require
from atros.formats.assistants.rhasspy_template import Converted, Line, Substituted, Tagged
from atros.grammar.slot_lists import RANGE, listed, number_range
from atros.grammar.verbaliser import Verbaliser
from atros.language.grammar import EMPTY, Call, Choice, Emit, Expression, Reference, Sequence, Word
from atros.language.meaning import OPEN
from atros.language.transducer import LIST_PREFIX
from atros.language.values import CLOSE, value

_MAX_WAYS, _MAX_VALUE, _MAX_CHAIN = 200_000, 1000, 4
_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "int": int,
    "float": lambda given: _finite(float(given)),
    "bool": lambda given: str(given).lower() not in ("0", "false"),
    "lower": lambda given: str(given).lower(),
    "upper": lambda given: str(given).upper(),
}

Chain = tuple[str, ...]  # converters, in the order in which they act


class _Way(NamedTuple):
    said: Expression
    value: Any = ""


class Values:
    def __init__(
        self, verbaliser: Verbaliser, rules: Mapping[str, Line], read_slot: Callable[[str], list[Line]]
    ) -> None:
        self._verbaliser, self._written, self._read_slot = verbaliser, rules, read_slot
        self._listed: dict[Reference | Call, list[_Way] | None] = {}
        self._way_count = 0
        self.rules: dict[str, Expression] = {}
        self.callees: dict[str, Expression] = {}
        self.unknown_converters: set[str] = set()

    def of_line(self, line: Line, chain: Chain | None = None) -> Expression:
        """With a `chain`, even an empty one, every path ends in its value."""
        with blame(line.path, line.number):
            return self._said(line.body) if chain is None else self._valued(line.body, chain)

    def _said(self, written: Expression) -> Expression:
        match written:
            case Tagged(items, slot):
                return Sequence((Emit((OPEN + slot,)), self._valued(items[0], ()), Emit((CLOSE,))))
            case Sequence(items):
                return Sequence(tuple(map(self._said, items)))
            case Choice(items):
                return replace(written, items=tuple(map(self._said, items)))
            case Word(text):
                return Sequence(self._verbaliser.of_name(text))
            case Call(name):
                return self._call(name, ())
        return written

    def _valued(self, written: Expression, chain: Chain) -> Expression:
        match written:
            case Converted(items, converter):
                require(len(chain) < _MAX_CHAIN, f"over {_MAX_CHAIN} converters act on one value; remove some")
                return self._valued(items[0], (converter, *chain) if self._knows(converter) else chain)
            case Sequence((only,)) if type(written) is Sequence:
                return self._valued(only, chain)
            case Choice(items):
                return replace(written, items=tuple(self._valued(item, chain) for item in items))
            case Reference():
                name = "!".join((written.name, *chain, ""))
                if name not in self.rules:
                    self.rules[name] = EMPTY  # for a rule that comes back to itself
                    self.rules[name] = self.of_line(self._rule(written), chain)
                return replace(written, name=name)
            case Call(name) if not (RANGE.fullmatch(name) and set(chain) - {"int", "float"}):
                return self._call(name, () if RANGE.fullmatch(name) else chain)
        ways = [(said, reduce(self._converted, chain, given)) for said, given in self._ways(written)]
        return Choice(tuple(Sequence((said, Emit((value(given),)))) for said, given in ways))

    def _call(self, name: str, chain: Chain) -> Call:
        callee = LIST_PREFIX + "!".join((name, *chain))
        if callee not in self.callees:
            self.callees[callee] = EMPTY  # for a list that calls itself, which the compiler will refuse
            if bounds := RANGE.fullmatch(name):
                self.callees[callee] = number_range(self._verbaliser, *bounds.groups("1"))
            else:
                self.callees[callee] = Choice(tuple(self.of_line(line, chain) for line in self._read_slot(name)))
        return Call(callee)

    def _ways(self, written: Expression) -> list[_Way]:
        match written:
            case Word(text):
                return [_Way(self._said(written), int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text)]
            case Substituted(_, text):
                return [_Way(self._said(written), text)]
            case Converted(items, converter):
                return [_Way(said, self._converted(given, converter)) for said, given in self._ways(items[0])]
            case Tagged(items, slot):
                opening = Emit((OPEN + slot,))
                ways = self._ways(items[0])
                return [_Way(Sequence((opening, said, Emit((value(given), CLOSE)))), given) for said, given in ways]
            case Sequence(items):
                return reduce(self._product, map(self._ways, items)) if items else [_Way(EMPTY)]
            case Choice(items):
                return [way for item in items for way in self._ways(item)]
        assert isinstance(written, Reference | Call)
        return self._ways_of_name(written)

    def _ways_of_name(self, named: Reference | Call) -> list[_Way]:
        key = type(named)(named.name)
        if key not in self._listed:
            self._listed[key] = None
            if isinstance(named, Call) and (bounds := RANGE.fullmatch(named.name)):
                lines = [Line(Word(f"{n:f}")) for n in listed(*bounds.groups("1"))]
            else:
                lines = self._read_slot(named.name) if isinstance(named, Call) else [self._rule(named)]
            self._listed[key] = [way for line in lines for way in self._ways(line.body)]
        ways = self._listed[key]
        if ways is None:
            raise AtrosError(f"{named.name} comes back inside itself, so a tag has endless values; write it out")
        self._count(len(ways))
        return ways

    def _product(self, firsts: list[_Way], seconds: list[_Way]) -> list[_Way]:
        self._count(len(firsts) * len(seconds) - 1)
        return [_Way(Sequence((a.said, b.said)), _joined(a.value, b.value)) for a in firsts for b in seconds]

    def _count(self, ways: int) -> None:
        self._way_count += max(ways, 0)
        require(self._way_count <= _MAX_WAYS, f"the tags have over {_MAX_WAYS:,} values; give each part its own tag")

    def _rule(self, reference: Reference) -> Line:
        if reference.name not in self._written:
            raise reference.undefined(self._written)
        return self._written[reference.name]

    def _knows(self, converter: str) -> bool:
        if converter not in _CONVERTERS:
            self.unknown_converters.add(converter)
        return converter in _CONVERTERS

    def _converted(self, given: Any, converter: str) -> Any:
        try:
            return _CONVERTERS[converter](given) if self._knows(converter) and given != "" else given
        except (ValueError, OverflowError):
            raise AtrosError(f"!{converter} cannot convert '{given}'; substitute a number, as in ten:10") from None


def _finite(number: float) -> float:
    if not math.isfinite(number):  # JSON has no such numbers
        raise ValueError(number)
    return number


def _joined(first: Any, second: Any) -> Any:
    """A value that stands alone keeps its type."""
    if first == "" or second == "":
        return second if first == "" else first
    text = f"{first} {second}"
    require(len(text) <= _MAX_VALUE, f"a value has over {_MAX_VALUE} characters; shorten it")
    return text
