"""Slot lists, of names or of a range of numbers, and the expression that accepts any one entry."""

import re
from array import array
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from atros.base.collector import collector_paused
from atros.base.errors import AtrosError, require
from atros.grammar.hand_written import literal, numbered_lines
from atros.grammar.slot_types.options import typed_slot
from atros.grammar.template import MARKS, ListLookup, Template
from atros.grammar.verbaliser import Verbaliser
from atros.language.grammar import Call, Choice, Emit, Expression, Listing, Sequence, Word, filled_weights, one_of
from atros.language.meaning import OPEN
from atros.language.transducer import LIST_PREFIX, SYMBOL_SEPARATOR, Output
from atros.language.values import CLOSE, plain_number
from atros.language.values import value as value_symbol

RANGE = re.compile(r"(?P<min>-?\d+)\.\.(?P<max>-?\d+)(?:,(?P<step>\d+))?")

_MAX_LISTED = 10_000
_TYPED_RANGES = "en", "es"  # elsewhere a user's own dictionary may lack the words of near misses
_MOST_TYPED_STEPS = 1000
_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*)"')  # as a spreadsheet may save it


class Entry(NamedTuple):
    say: str
    value: Any = None  # without one, a name stands for itself as written, and a template for what was said
    weight: float | None = None
    is_template: bool = False
    path: Path | None = None  # with the line, for messages
    line: int | None = None
    translation: Output = ()


def filling(slot: str, lists: Iterable[str], form: str = "") -> Expression:
    """An entry of any of the lists, as the slot's value."""
    calls = one_of((Call(LIST_PREFIX + name), None) for name in lists)
    return Sequence((Emit((OPEN + slot,)), calls, Emit((CLOSE + form,))))


@collector_paused()
def list_expression(entries: Iterable[Entry], verbaliser: Verbaliser, lists: ListLookup) -> Expression:
    items: list[Expression | str] = []
    ends, weights = array("i"), []
    for entry in entries:
        try:  # `blame` would be a tenth of the work on a long list
            items += _items(entry, verbaliser, lists)
        except AtrosError as error:
            raise (error if error.path else AtrosError(error.cause, entry.path, entry.line)) from None
        if entry.translation:
            items.append(SYMBOL_SEPARATOR.join(entry.translation))
        ends.append(len(items))
        weights.append(entry.weight)
    return Listing(items, ends, filled_weights(weights))


def read_names(path: Path) -> Iterator[Entry]:
    """A name on each line, and after tabs perhaps its value and its weight."""
    for line, text in numbered_lines(path):
        if "\t" not in text and '"' not in text and "#" not in text:  # most lines are only a name
            yield Entry(" ".join(text.split()), None, None, False, path, line)
            continue
        say, value, weight, *extra = (*map(_cell, text.split("\t")), "", "")
        if (say or value) and not say.startswith("# "):
            if any(extra):
                raise AtrosError("this line has too many tabs; write a name, a value and a weight at most", path, line)
            share = weight_of(weight, path, line) if weight else None
            yield Entry(say, literal(value) if value else None, share, False, path, line)


def weight_of(text: str, path: Path | None, line: int) -> float:
    if not re.fullmatch(r"([0-9]*+\.)?[0-9]++([eE][-+]?[0-9]{1,2})?", text):
        raise AtrosError(f"'{text}' is not a weight; write a number from zero up, such as 0.5 or 3", path, line)
    return float(text)


def _cell(text: str) -> str:
    text = " ".join(text.split())
    quoted = _QUOTED_CELL.fullmatch(text)
    return quoted[1].replace('""', '"').strip() if quoted else text


def _items(entry: Entry, verbaliser: Verbaliser, lists: ListLookup) -> tuple[Expression | str, ...]:
    """The value comes last, so that entries share their beginnings."""
    name = entry.say
    if entry.is_template and MARKS.search(name):
        written = Template(lists).parse(name, entry.path, entry.line)
        parts = written.items if isinstance(written, Sequence) else (written,)
        texts = [part.text for part in parts if isinstance(part, Word)]
        if len(texts) < len(parts):
            said = verbaliser.of_template(written, entry.path, entry.line)
            if entry.value is not None:
                return said, value_symbol(entry.value)
            return said.items if isinstance(said, Sequence) and said.items else (said,)
        name = "".join(texts)  # its only notation was escapes
    words = verbaliser.of_name(name)
    if not words:
        raise AtrosError(f"'{name}' has nothing to say in it; write it in words, and give it a value")
    value = name if entry.value is None else entry.value
    if _is_as_said(value, words):
        return words
    return *words, SYMBOL_SEPARATOR.join((value_symbol(value), *verbaliser.note_on(name)))


def _is_as_said(value: Any, words: tuple[Expression, ...]) -> bool:
    if not (type(value) is str and type(words[0]) is Word and value.startswith(words[0].text)):  # a quick first test
        return False
    return value == " ".join([word.text if type(word) is Word else "\0" for word in words])


def number_range(verbaliser: Verbaliser, low: str, high: str, step: str, multiplier: str = "1") -> Expression:
    """The type `number` if it fits, since it hears near misses. Otherwise, as in other languages, each is listed."""
    first, last, stride, factor = map(_decimal, (low, high, step, multiplier))
    is_typed = verbaliser.language in _TYPED_RANGES
    if is_typed and factor == 1 and (stride == 1 or last - first <= _MOST_TYPED_STEPS * stride):
        return typed_slot({"type": "number", "min": low, "max": high, "step": step}, verbaliser.language)[0]
    numbers = listed(low, high, step)
    return Choice(
        tuple(
            Sequence((*verbaliser.of_name(f"{n:f}"), Emit((value_symbol(plain_number(n * factor)),)))) for n in numbers
        )
    )


def listed(low: str, high: str, step: str) -> list[Decimal]:
    first, last, stride = map(_decimal, (low, high, step))
    require(first <= last and stride > 0, "this range is empty; put the lower end first, and use a step above 0")
    count = int((last - first) / stride) + 1
    require(count <= _MAX_LISTED, f"this range must be listed, and has over {_MAX_LISTED:,} numbers; narrow it")
    return [(first + index * stride).normalize() for index in range(count)]


def _decimal(text: str) -> Decimal:
    if not re.fullmatch(r"[-+]?[0-9]{1,12}(\.[0-9]{1,6})?", text):
        raise AtrosError(f"'{text[:20]}' cannot be in a range; write a number of up to 12 digits, such as 100 or 0.5")
    return Decimal(text)
