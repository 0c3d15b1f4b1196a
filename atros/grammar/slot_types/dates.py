"""The grammar of dates, which adds up the number YYYYMMDD."""

from calendar import isleap
from collections.abc import Iterable

from atros.grammar.slot_types.combinators import add, either, maybe, refused, refusing, say, unfinished
from atros.grammar.slot_types.numerals import cardinals, ordinals, runs
from atros.language.grammar import VOID, Emit, Expression
from atros.language.values import value
from atros.lexicon.wording import WORDINGS

_YEAR, _MONTH = 10_000, 100
_FIRST_YEAR, _LAST_YEAR = 1900, 2099
_MONTHS = range(1, 13)
_NEAR_DAYS = {  # their values are English in every language, so that one program serves them all
    "today": {"en": "today", "es": "hoy"},
    "tomorrow": {"en": "tomorrow", "es": "mañana"},
    "yesterday": {"en": "yesterday", "es": "ayer"},
    "day after tomorrow": {"en": "the day after tomorrow|day after tomorrow", "es": "pasado mañana"},
}


def date(language: str) -> Expression:
    article, of = ("", "") if language == "en" else ("el|", "de|del|")
    year = _years(_FIRST_YEAR, _LAST_YEAR, language)
    far_year = either(_years(1000, _FIRST_YEAR - 1, language), _years(_LAST_YEAR + 1, 2999, language))
    any_year = maybe(of, either(year, refused(far_year, f"that year is not from {_FIRST_YEAR} to {_LAST_YEAR}")))
    leap_years = (_years(number, number, language) for number in range(_FIRST_YEAR, _LAST_YEAR + 1) if isleap(number))
    every_year = either(
        _days(1, 28, _MONTHS, language),
        _days(29, 30, (month for month in _MONTHS if month != 2), language),
        _days(31, 31, (1, 3, 5, 7, 8, 10, 12), language),
    )
    real = either(say(every_year, any_year), say(_days(29, 29, [2], language), maybe(of, either(*leap_years))))
    never = either(
        _days(30, 30, [2], language),
        _days(31, 31, (2, 4, 6, 9, 11), language),
        _days(32, 99, _MONTHS, language),
        _days(0, 0, _MONTHS, language),
    )
    doubtful = either(say(never, any_year), say(_days(29, 29, [2], language), of, either(year, far_year)))
    weekdays = zip(WORDINGS[language].weekdays, WORDINGS["en"].weekdays, strict=True)
    return either(
        say(article, maybe(either(*WORDINGS[language].weekdays)), refusing(real, doubtful, "there is no such date")),
        unfinished(say(either(*WORDINGS[language].months), maybe(of, year)), "that date has no day"),
        *(say(article, word, Emit((value(day),))) for word, day in weekdays),
        *(say(words[language], Emit((value(day),))) for day, words in _NEAR_DAYS.items()),
    )


def _days(first: int, last: int, months: Iterable[int], language: str) -> Expression:
    month = either(*(say(WORDINGS[language].months[number - 1], add(number * _MONTH)) for number in months))
    day = either(cardinals(first, last, language), ordinals(max(first, 1), last if language == "en" else 1, language))
    if language == "en":
        return either(say(month, "the|", day), say("the|", day, "of|", month))
    return say(day, "de|", month)


def _years(first: int, last: int, language: str) -> Expression:
    ways = [cardinals(first, last, language, _YEAR)]
    for earliest, latest, low, high in runs(first, last, 100) if language == "en" else ():  # nineteen oh five
        early = say("oh", cardinals(max(low, 1), min(high, 9), language, _YEAR)) if low < 10 else VOID
        late = cardinals(max(low, 10), high, language, _YEAR)
        ways.append(say(cardinals(earliest, latest, language, 100 * _YEAR), either(early, late)))
    return either(*ways)
