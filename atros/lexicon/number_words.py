"""Numbers in words, in any language that Unicode has rules for: quantities, ordinals, times of day and dates."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import chain, islice, product
from typing import TYPE_CHECKING, Literal

from atros.language.tokens import words_of
from atros.lexicon.wording import WORDINGS

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

Reading = tuple[str, ...]

MAX_READINGS = 8
_LONGEST_QUANTITY = 12  # digits; anything longer is a code


def base_language(tag: str) -> str:
    """`es` for `es-MX`. A task that names no language is English."""
    return tag.replace("_", "-").partition("-")[0].lower() or "en"


@cache
def _engine(language: str) -> "RbnfEngine | None":
    from unicode_rbnf import RbnfEngine  # most tasks have no digits, and need not wait for it

    return RbnfEngine.for_language(language) if language in RbnfEngine.get_supported_languages() else None


@lru_cache(4096)
def number_words(
    number: int, language: str, purpose: Literal["CARDINAL", "ORDINAL", "YEAR"] = "CARDINAL"
) -> tuple[Reading, ...]:
    """The number in each gender and case, the plainest first; nothing if the language has no rule for it."""
    from unicode_rbnf import FormatPurpose
    from unicode_rbnf.engine import RbnfError

    if not (engine := _engine(language)):
        return ()
    try:
        spelt = engine.format_number(number, FormatPurpose[purpose])
    except (RbnfError, ValueError):
        return ()
    rulesets = sorted((name for name in spelt.text_by_ruleset if "plural" not in name), key=_plainest_first)
    forms = [tuple(words_of(spelt.text_by_ruleset[name])) for name in rulesets]
    if language == "en" and number > 100 and number % 100 and purpose != "YEAR":
        last = len(number_words(number % 100, language)[0])
        forms.append((*forms[0][:-last], "and", *forms[0][-last:]))
    return tuple(dict.fromkeys(forms))


def _plainest_first(ruleset: str) -> tuple[bool, bool, int, str]:
    return "numbering" not in ruleset, "feminine" in ruleset, len(ruleset), ruleset


def phrases(alternatives: str) -> list[Reading]:
    return [tuple(phrase.split()) for phrase in alternatives.split("|")]


def joined(*parts: Sequence[Reading]) -> list[Reading]:
    """The first few ways to say the parts in turn, and the last, in which figures go digit by digit."""
    ways = [*islice(product(*parts), MAX_READINGS - 1), [part[-1] for part in parts]] if all(parts) else []
    return list(dict.fromkeys(tuple(chain.from_iterable(way)) for way in ways))


def digit_by_digit(digits: str, language: str) -> Reading:
    return tuple(word for digit in digits for word in (number_words(int(digit), language) or [(digit,)])[0])


def whole(digits: str, language: str) -> list[Reading]:
    """As a quantity, as a year or a room number, and as a code."""
    if not number_words(0, language):
        return [(digits,)]
    code = digit_by_digit(digits, language)
    if len(digits) > _LONGEST_QUANTITY:
        return [code]
    number = int(digits)
    quantity = list(number_words(number, language))
    if len(digits) > 1 and digits[0] == "0":
        ohs = tuple("oh" if word == "zero" and language == "en" else word for word in code)
        double = [("double", *ohs[1:])] if ohs[:2] == ("oh", "oh") else []
        return [ohs, *double, *(quantity if len(digits) == 2 else []), code]
    if language == "en" and 100 < number < 10_000 and number % 1000:
        pairs = joined(number_words(number // 100, language), _last_pair(number % 100, "hundred"))
        quantity = pairs + quantity if 1100 <= number < 2100 and number // 10 != 200 else quantity + pairs
    if language == "en" and number in (100, 1000):
        quantity.append(("a", quantity[0][1]))
    return quantity if number < 10 else [*quantity[: MAX_READINGS - 1], code]


def quantity(digits: str, fraction: str, language: str) -> list[Reading]:
    """A number that was written with a decimal mark or in groups of three, and so is no code."""
    plain = len(digits) <= _LONGEST_QUANTITY and number_words(int(digits or "0"), language)
    before = list(plain or whole(digits or "0", language))
    if not fraction:
        return before
    point = phrases(WORDINGS[language].point)[:2] if language in WORDINGS else [_decimal_point(language)]
    ways = joined(before[:1], point, [digit_by_digit(fraction, language)])
    if fraction.endswith("0"):  # 21.50 must suit a slot that has one decimal
        ways += quantity(digits, fraction.rstrip("0"), language)
    return ways


@cache
def _decimal_point(language: str) -> Reading:
    """Without its word, 20.5 would be said as 25 in French. It is what the language puts between the digits of 2.5."""
    from unicode_rbnf.engine import RbnfError

    engine = _engine(language)
    try:
        words = words_of(engine.format_number("2.5").text) if engine else []
    except (RbnfError, ValueError):
        return ()
    return tuple(words[1:-1])


def ordinal(digits: str, language: str) -> list[Reading]:
    said = number_words(int(digits), language, "ORDINAL") if len(digits) <= _LONGEST_QUANTITY else ()
    return list(said) or whole(digits, language)


def clock(hour: int, minute: int, language: str) -> list[Reading]:
    if language == "en":
        hours = number_words(hour, language)
        minutes = _last_pair(minute, "o'clock|" if 1 <= hour <= 12 else "hundred|o'clock")
    else:
        hours = (("una",),) if hour == 1 else number_words(hour, language)[:1]
        plain = number_words(minute, language)[:1]
        named = {0: "|en punto", 15: "y cuarto|y quince", 30: "y media|y treinta"}.get(minute)
        minutes = phrases(named) if named else joined(phrases("y|cero" if minute < 10 else "y|"), plain)
    return joined(hours, minutes)


def calendar_date(year: str, month: int, day: str, language: str) -> list[Reading]:
    name = WORDINGS[language].months[month - 1]
    years = whole(year, language)[:1]
    if language == "en":
        return joined([(name,)], ordinal(day, language), years)
    return joined(number_words(int(day), language)[:1], [("de", name, "de")], years)


def _last_pair(number: int, zero: str) -> list[Reading]:
    """The end of an English year or time: nineteen *oh five*, nineteen *hundred*."""
    return joined([("oh",) if number < 10 else ()], number_words(number, "en")) if number else phrases(zero)
