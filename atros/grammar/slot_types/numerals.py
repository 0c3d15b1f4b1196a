"""Grammars for ranges of numbers. Each path adds its number, times a `unit`, to the slot's sum.

The unit is what lets one grammar serve for thousands, for minutes as seconds, and for negative numbers.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from atros.grammar.slot_types.combinators import Part, add, either, maybe, say
from atros.language.grammar import EMPTY, VOID, Emit, Expression, Weighted
from atros.language.meaning import REFUSE
from atros.lexicon.number_words import number_words
from atros.lexicon.wording import WORDINGS

Unit = int | Decimal

LARGEST = 10**12 - 1
AND_A_HALF = {"en": "and a half", "es": "y medio|y media"}
LARGE_SCALES = {"en": "thousand|million|billion", "es": "mil|millón|millones"}

NAMED_BELOW = {"en": 20, "es": 30}
# For each size, its word if it is counted, and what joins the rest on. Without a word, each multiple has a name.
_SCALES = {
    "en": {
        10**9: ("billion", "and|"),
        10**6: ("million", "and|"),
        1000: ("thousand", "and|"),
        100: ("hundred", "and|"),
        10: ("", ""),
    },
    "es": {10**6: ("millón|millones", ""), 1000: ("mil", ""), 100: ("", ""), 10: ("", "y")},
}


def named(number: int, language: str, purpose: Literal["CARDINAL", "ORDINAL"] = "CARDINAL") -> str:
    return "|".join(map(" ".join, number_words(number, language, purpose)))


def digit(number: int, language: str) -> str:
    return "zero|oh" if (number, language) == (0, "en") else " ".join(number_words(number, language)[0])


def ordinals(low: int, high: int, language: str) -> Expression:
    return either(*(say(named(number, language, "ORDINAL"), add(number)) for number in range(low, high + 1)))


def cardinals(low: int, high: int, language: str, unit: Unit = 1) -> Expression:
    """The whole numbers from `low` to `high`, neither of them negative."""
    usual = _cardinals(low, high, language, unit)
    if language != "en":
        return usual
    in_hundreds = [  # fifteen hundred
        say(_cardinals(first, last, "en", unit * 100), "hundred", _rest(least, most, "en", unit, "and|"))
        for first, last, least, most in runs(max(low, 1100), min(high, 9999), 100)
    ]
    return either(usual, *in_hundreds)


def decimals(low: int, high: int, places: int, language: str, unit: Unit = 1) -> Expression:
    """Numbers of either sign with up to so many decimals. The limits count in the last place: 215 for 21.5."""
    negative = _magnitudes(max(-high, 1), -low, places, language, -unit)
    return either(_magnitudes(max(low, 0), high, places, language, unit), say(WORDINGS[language].minus, negative))


def half_of_a_scale(language: str, after: Part = "") -> Expression:
    """As in "a million and a half". It is refused, and outweighs the reading in which a half is added."""
    count = either(cardinals(1, 999, language), "a|" if language == "en" else "")
    refusal = Emit((REFUSE + "that number is not said in full",))
    return Weighted(say(count, LARGE_SCALES[language], AND_A_HALF[language], after, refusal), 0.1)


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
    floor = NAMED_BELOW[language]
    ways = [say(named(number, language), add(number * unit)) for number in range(low, min(high + 1, floor))]
    for size, (word, joint) in _SCALES[language].items():
        for first, last, least, most in runs(max(low, size, floor), high, size):
            multiples = _multiples(first, last, size, word, language, unit)
            ways.append(say(multiples, _rest(least, most, language, unit, joint)))
        high = min(high, size - 1)
    return either(*ways)


def _multiples(first: int, last: int, size: int, word: str, language: str, unit: Unit) -> Expression:
    if not word:
        numbers = range(first * size, last * size + 1, size)
        return either(*(say(named(n, language) + ("|ciento" if n == 100 else ""), add(n * unit)) for n in numbers))
    counted = say(_cardinals(first, last, language, unit * size), word)
    if first == 1 and (language == "en" or word == "mil"):
        return either(counted, say("a" if language == "en" else "", word, add(size * unit)))
    return counted


def _rest(least: int, most: int, language: str, unit: Unit, joint: str) -> Expression:
    rest = say(joint, _cardinals(max(least, 1), most, language, unit))
    return rest if least else maybe(rest)


def _magnitudes(low: int, high: int, places: int, language: str, unit: Unit) -> Expression:
    if not places:
        return cardinals(low, high, language, unit)
    ways = []
    size = 10**places
    for first, last, least, most in runs(low, high, size):
        has_half = least <= size // 2 <= most
        half = add(Decimal(unit) / 2)
        after_point = say(WORDINGS[language].point, fraction(least, most, places, language, Decimal(unit)))
        halves = say(AND_A_HALF[language], half) if has_half else VOID
        ways.append(say(cardinals(first, last, language, unit), either(after_point, halves, VOID if least else EMPTY)))
        if first == 0 and language == "en":
            ways += [after_point, say("a half|one half|half", half) if has_half else VOID]
    return either(*ways)


def fraction(low: int, high: int, places: int, language: str, unit: Decimal) -> Expression:
    """What follows the point: single digits, or for the last two places a number, as in "coma veinticinco"."""
    ways = [_cardinals(max(low, 10), high, language, unit / 100)] if places == 2 else []
    for first, last, least, most in runs(low, high, 10 ** (places - 1)):
        digits = either(*(say(digit(n, language), add(n * unit / 10)) for n in range(first, last + 1)))
        rest = fraction(least, most, places - 1, language, unit / 10) if places > 1 else VOID
        ways.append(say(digits, rest if least else maybe(rest)))
    return either(*ways)
