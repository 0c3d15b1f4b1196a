"""Grammars for ranges of numbers. Each path adds its number, times a `unit`, to the slot's sum.

The unit is what lets one grammar serve for thousands, for minutes as seconds, and for negative numbers.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from atros.grammar.slot_types.combinators import Part, add, either, maybe, say
from atros.language.grammar import EMPTY, VOID, Emit, Expression, Weighted
from atros.language.meaning import REFUSE
from atros.lexicon.numerals import NUMERALS, Purpose, Scale, names
from atros.lexicon.wording import WORDINGS

Unit = int | Decimal

LARGEST = 10**12 - 1


def named(number: int, language: str, purpose: Purpose = "CARDINAL") -> str:
    return "|".join(map(" ".join, names(number, language, purpose)))


def digit(number: int, language: str) -> str:
    return "zero|oh" if (number, language) == (0, "en") else " ".join(names(number, language)[0])


def ordinals(low: int, high: int, language: str) -> Expression:
    return either(*(say(named(number, language, "ORDINAL"), add(number)) for number in range(low, high + 1)))


def cardinals(low: int, high: int, language: str, unit: Unit = 1) -> Expression:
    """The whole numbers from `low` to `high`, neither of them negative."""
    usual = _cardinals(low, high, language, unit)
    if not NUMERALS[language].counts_hundreds:
        return usual
    word, joint, *_ = NUMERALS[language].scales[100]
    in_hundreds = [  # fifteen hundred
        say(_cardinals(first, last, language, unit * 100), word, _rest(least, most, language, unit, joint))
        for first, last, least, most in runs(max(low, 1100), min(high, 9999), 100)
    ]
    return either(usual, *in_hundreds)


def decimals(low: int, high: int, places: int, language: str, unit: Unit = 1) -> Expression:
    """Numbers of either sign with up to so many decimals. The limits count in the last place: 215 for 21.5."""
    negative = _magnitudes(max(-high, 1), -low, places, language, -unit)
    return either(_magnitudes(max(low, 0), high, places, language, unit), say(WORDINGS[language].minus, negative))


def half_of_a_scale(language: str, after: Part = "") -> Expression:
    """As in "a million and a half". It is refused, and outweighs the reading in which a half is added."""
    numerals = NUMERALS[language]
    count = either(cardinals(1, 999, language), "a|" if language == "en" else "")
    refusal = Emit((REFUSE + "that number is not said in full",))
    return Weighted(say(count, numerals.large_scales, numerals.and_a_half, after, refusal), 0.1)


def runs(low: int, high: int, size: int) -> Iterator[tuple[int, int, int, int]]:
    """Cuts a range into at most three blocks: `first` to `last` times the size, plus `least` to `most`."""
    while low <= high:
        first, least = divmod(low, size)
        last = first if least else max(first, (high + 1) // size - 1)
        most = min(size - 1, high - last * size)
        yield first, last, least, most
        low = (last + 1) * size


@lru_cache(1024)
def _cardinals(low: int, high: int, language: str, unit: Unit) -> Expression:
    floor = NUMERALS[language].named_below
    ways = [say(named(number, language), add(number * unit)) for number in range(low, min(high + 1, floor))]
    for size, scale in NUMERALS[language].scales.items():
        for first, last, least, most in runs(max(low, size, floor), high, size):
            multiples = _multiples(first, last, size, scale, language, unit)
            ways.append(say(multiples, _rest(least, most, language, unit, scale.joint)))
        high = min(high, size - 1)
    return either(*ways)


def _multiples(first: int, last: int, size: int, scale: Scale, language: str, unit: Unit) -> Expression:
    alone = [say(scale.alone, add(size * unit))] if scale.alone and first == 1 else []
    if scale.word:
        return either(say(_cardinals(max(first, scale.least_count), last, language, unit * size), scale.word), *alone)
    numbers = range(first * size, last * size + 1, size)
    return either(*(say(named(number, language), add(number * unit)) for number in numbers), *alone)


def _rest(least: int, most: int, language: str, unit: Unit, joint: str) -> Expression:
    rest = say(joint, _cardinals(max(least, 1), most, language, unit))
    return rest if least else maybe(rest)


def _magnitudes(low: int, high: int, places: int, language: str, unit: Unit) -> Expression:
    if not places:
        return cardinals(low, high, language, unit)
    ways = []
    numerals = NUMERALS[language]
    size = 10**places
    for first, last, least, most in runs(low, high, size):
        has_half = least <= size // 2 <= most
        half = add(Decimal(unit) / 2)
        after_point = say(WORDINGS[language].point, fraction(least, most, places, language, Decimal(unit)))
        halves = say(numerals.and_a_half, half) if has_half else VOID
        ways.append(say(cardinals(first, last, language, unit), either(after_point, halves, VOID if least else EMPTY)))
        if first == 0 and language == "en":
            ways += [after_point, say("a half|one half|half", half) if has_half else VOID]
        if first <= 1 <= last and has_half and numerals.one_and_a_half:
            ways.append(say(numerals.one_and_a_half, add(unit), half))
    return either(*ways)


def fraction(low: int, high: int, places: int, language: str, unit: Decimal, is_first: bool = True) -> Expression:
    """What follows the point: single digits, or for the last two places a number, as in "coma veinticinco".

    "Virgule quatre vingt" is .80 and never .420, so there the number stands for the first two places instead.
    """
    has_pair = is_first and places >= 2 if NUMERALS[language].is_vigesimal else places == 2
    step = 10 ** max(places - 2, 0)
    ways = [_cardinals(max(-(-low // step), 10), high // step, language, unit / 100)] if has_pair else []
    for first, last, least, most in runs(low, high, 10 ** (places - 1)):
        digits = either(*(say(digit(n, language), add(n * unit / 10)) for n in range(first, last + 1)))
        rest = fraction(least, most, places - 1, language, unit / 10, is_first=False) if places > 1 else VOID
        ways.append(say(digits, rest if least else maybe(rest)))
    return either(*ways)
