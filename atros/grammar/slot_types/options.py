"""Typed slots: from the options in a task file to a grammar whose paths work out the value."""

from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from string import digits
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.grammar.slot_types.answers import yes_no
from atros.grammar.slot_types.codes import Lengths, code
from atros.grammar.slot_types.combinators import either, refused, refusing, say
from atros.grammar.slot_types.dates import date
from atros.grammar.slot_types.durations import duration
from atros.grammar.slot_types.money import CODES, money
from atros.grammar.slot_types.numerals import LARGEST, cardinals, decimals, half_of_a_scale, ordinals
from atros.grammar.slot_types.patterns import Patterns
from atros.grammar.slot_types.times import time_of_day
from atros.language.grammar import EMPTY, VOID, Emit, Expression, Repeat, Word
from atros.language.transducer import ANY_PHONE
from atros.language.values import CHECK, CHECKSUMS
from atros.lexicon.number_words import base_language
from atros.lexicon.numerals import NUMERALS
from atros.lexicon.wording import WORDINGS

Options = dict[str, str | list[str]]

_MAX_DECIMALS, _MAX_STEPS, _MAX_ORDINAL, _MAX_LENGTH = 6, 1000, 1000, 100
_MOST_MONEY, _USUAL_CURRENCIES = 999_999_999, ["USD", "EUR", "GBP"]
_NOT_WHOLE = "that number is not whole"


def _decimal(options: Options, name: str, default: int | Decimal, low: int, high: int) -> Decimal:
    try:
        number = Decimal(str(options.get(name, default)))
        if low <= number <= high:
            return number.normalize()
    except InvalidOperation:
        pass
    raise AtrosError(f"{name} cannot be {options.get(name)!r}; give a number from {low} to {high}")


def _integer(options: Options, name: str, default: int, low: int, high: int) -> int:
    number = _decimal(options, name, default, low, high)
    require(number == int(number), f"{name} cannot be {number}; give a whole number")
    return int(number)


def _list(options: Options, name: str, default: list[str]) -> list[str]:
    """One item may stand for a list of one."""
    items = options.get(name, default)
    return [items] if isinstance(items, str) else items


def _reach(limit: Decimal, size: int) -> int:
    """One more digit covers the likely confusions, such as fifteen with fifty and two hundred with two thousand."""
    return int(min(10 ** max(len(str(int(limit))) + 1, 3), LARGEST + 1) * size - 1)


def _number(options: Options, language: str) -> Expression:
    high = _decimal(options, "max", LARGEST, -LARGEST, LARGEST)
    low = _decimal(options, "min", 0, -LARGEST, LARGEST)
    step = _decimal(options, "step", 1, 0, LARGEST)
    require(low <= high, f"min, {low:f}, is above max, {high:f}; give a lower min")
    require(step, "step cannot be 0; give a number above it")
    needed = max(len(f"{number:f}".partition(".")[2]) for number in (low, high, step))
    require(needed <= _MAX_DECIMALS, f"there are too many decimals; round min, max and step to {_MAX_DECIMALS}")
    places = _integer(options, "decimals", needed, needed, _MAX_DECIMALS)

    size = 10**places
    first, last, stride = (int(number * size) for number in (low, high, step))
    reach = _reach(max(high, -low), size)
    misses = [(-reach if low < 0 else -100 * size, first - 1), (last + 1, reach)]
    spans = [(first, last)]
    reason = f"that number is not from {low:f} to {high:f}"
    if "step" in options and stride > 1:
        require(last - first <= _MAX_STEPS * stride, f"that is over {_MAX_STEPS} steps; narrow the range or drop step")
        spans = [(n, n) for n in range(first, last + 1, stride)]
        misses = [(misses[0][0], reach)]
        reason += f" in steps of {step:f}"
    allowed, missed = (either(*(decimals(*span, places, language) for span in part)) for part in (spans, misses))
    if places:
        return either(refusing(allowed, missed, reason), half_of_a_scale(language) if high > 1000 else VOID)
    numerals = NUMERALS[language]
    fraction = either(numerals.and_a_half, say(WORDINGS[language].point, cardinals(1, 9, language)))
    whole = say(refusing(allowed, missed, reason), refusing(EMPTY, fraction, _NOT_WHOLE))
    return either(whole, refused(numerals.one_and_a_half, _NOT_WHOLE)) if numerals.one_and_a_half else whole


def _ordinal(options: Options, language: str) -> Expression:
    low = _integer(options, "min", 1, 1, _MAX_ORDINAL)
    high = _integer(options, "max", max(low, 100), low, _MAX_ORDINAL)
    missed = either(ordinals(1, low - 1, language), ordinals(high + 1, max(100, high + 20), language))
    return refusing(ordinals(low, high, language), missed, f"that number is not from {low} to {high}")


def _lengths(options: Options) -> tuple[int, int | None]:
    if "length" in options:
        require(
            not options.keys() & {"min_length", "max_length"},
            "length is exact; drop it, or drop min_length and max_length",
        )
        length = _integer(options, "length", 1, 1, _MAX_LENGTH)
        return length, length
    shortest = _integer(options, "min_length", 1, 1, _MAX_LENGTH)
    return shortest, _integer(options, "max_length", 1, shortest, _MAX_LENGTH) if "max_length" in options else None


def _digits(options: Options, language: str) -> Expression:
    return code(Lengths(*_lengths(options), "digit", _check(options)), language, digits=True)


def _letters(options: Options, language: str) -> Expression:
    return code(Lengths(*_lengths(options), "letter"), language, letters=True)


def _code(options: Options, language: str) -> Expression:
    patterns = _list(options, "pattern", [])
    require(patterns, "a code needs a pattern; declare the slot with one, such as {type: code, pattern: AA999}")
    shape = Patterns(patterns, "".join(WORDINGS[language].letters).upper() + digits, _check(options))
    has_digits = not shape.characters.isdisjoint(digits)
    return code(shape, language, digits=has_digits, letters=not shape.characters.issubset(digits))


def _check(options: Options) -> Expression:
    if "checksum" not in options:
        return EMPTY
    name = str(options["checksum"])
    require(name in CHECKSUMS, f"there is no checksum {name!r}; {_suggestion(name, CHECKSUMS)}")
    return Emit((CHECK + name,))


def _money(options: Options, language: str) -> Expression:
    high = _decimal(options, "max", _MOST_MONEY, 0, LARGEST)
    low = _decimal(options, "min", 0, 0, LARGEST)
    require(low <= high, f"min, {low:f}, is above max, {high:f}; give a lower min")
    require(not (low * 100 % 1 or high * 100 % 1), "there are too many decimals; round min and max to 2")
    codes = _list(options, "currencies", _USUAL_CURRENCIES)
    require(codes, "there are no currencies; list some, such as [USD, EUR]")
    for name in codes:
        require(name in CODES, f"there is no currency {name!r}; use one of {', '.join(CODES)}")
    return money(int(low * 100), int(high * 100), _reach(high, 100), codes, language)


class SlotType(NamedTuple):
    grammar: Callable[[Options, str], Expression]
    options: tuple[str, ...] = ()
    form: str = ""  # the one of `values.FORMS` that turns the sum into the value
    languages: tuple[str, ...] | None = tuple(NUMERALS)  # None for any


SLOT_TYPES = {
    "number": SlotType(_number, ("min", "max", "step", "decimals")),
    "ordinal": SlotType(_ordinal, ("min", "max")),
    "digits": SlotType(_digits, ("length", "min_length", "max_length", "checksum")),
    "letters": SlotType(_letters, ("length", "min_length", "max_length")),
    "code": SlotType(_code, ("pattern", "checksum")),
    "money": SlotType(_money, ("min", "max", "currencies"), "money", ("en", "es")),
    "duration": SlotType(lambda _, language: duration(language)),
    "time": SlotType(lambda _, language: time_of_day(language), form="time", languages=("en", "es")),
    "date": SlotType(lambda _, language: date(language), form="date", languages=("en", "es")),
    "yes_no": SlotType(lambda _, language: yes_no(language)),
    "wildcard": SlotType(lambda *_: Repeat(Word(ANY_PHONE), 1), languages=None),
}


def typed_slot(options: Options, language: str) -> tuple[Expression, str]:
    """The slot's grammar, and the text for the symbol that closes it."""
    name = str(options.get("type", ""))
    language = base_language(language)
    require(name in SLOT_TYPES, f"there is no slot type {name!r}; {_suggestion(name, SLOT_TYPES)}")
    grammar, known, form, languages = SLOT_TYPES[name]
    for option in options:
        require(option in ("type", *known), f"the type {name} has no option {option!r}; {_suggestion(option, known)}")
    if languages and language not in languages:
        choices = f"{', '.join(languages[:-1])} or {languages[-1]}"
        raise AtrosError(f"the type {name} has no words in {language!r}; list the values, or use {choices}")
    return grammar(options, language), form


def _suggestion(wrong: str, known: Iterable[str]) -> str:
    if near := get_close_matches(wrong, known, n=1, cutoff=0.5):
        return f"did you mean {near[0]}?"
    return f"use one of {', '.join(known)}" if known else "remove it"
