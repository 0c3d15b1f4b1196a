"""The grammar of dates. One of the calendar adds up the number YYYYMMDD, and a relative one is put together as text."""

from calendar import isleap
from collections.abc import Iterable

from atros.grammar.slot_types.combinators import add, either, maybe, rare, refused, refusing, say, unfinished
from atros.grammar.slot_types.numerals import cardinals, ordinals, runs
from atros.language.grammar import VOID, Emit, Expression
from atros.language.values import APPEND, UNIT
from atros.lexicon.wording import WORDINGS

_YEAR, _MONTH = 10_000, 100
_FIRST_YEAR, _LAST_YEAR = 1900, 2099
_MONTHS = range(1, 13)
# The keys of these tables are values, which are English in every language so that one program serves them all.
_NEAR_DAYS = {
    "today": {"en": "today", "es": "hoy"},
    "tomorrow": {"en": "tomorrow", "es": "mañana"},
    "yesterday": {"en": "yesterday", "es": "ayer"},
    "day after tomorrow": {"en": "the day after tomorrow|day after tomorrow", "es": "pasado mañana"},
}
_NEAR_PARTS = {
    "this morning": {"en": "this morning", "es": "esta mañana|hoy por la mañana"},
    "this afternoon": {"en": "this afternoon", "es": "esta tarde|hoy por la tarde"},
    "this evening": {"en": "this evening"},
    "tonight": {"en": "tonight", "es": "esta noche|hoy por la noche"},
    "last night": {"en": "last night", "es": "anoche"},
}
_PARTS = {
    " morning": {"en": "morning|in the morning", "es": "por la mañana|en la mañana"},
    " afternoon": {"en": "afternoon|in the afternoon", "es": "por la tarde|en la tarde"},
    " evening": {"en": "evening|in the evening"},
    " night": {"en": "night|at night", "es": "por la noche|en la noche"},
}
_BEFORE_WEEKDAYS = {
    "this ": {"en": "this|this coming", "es": "este"},
    "next ": {"en": "next", "es": "el próximo|próximo|este próximo"},
    "last ": {"en": "last", "es": "el pasado"},
}
_AFTER_WEEKDAYS = {"next ": {"en": "next", "es": "que viene|próximo"}, "last ": {"es": "pasado"}}
_NEXT_WEEK = {"en": "next week|of next week", "es": "de la semana que viene|de la próxima semana"}
_UNITS = {
    "day": {"en": "day|days", "es": "día|días"},
    "week": {"en": "week|weeks", "es": "semana|semanas"},
    "month": {"en": "month|months", "es": "mes|meses"},
}
_LONGER_THAN_A_DAY = {
    "en": say("this|next|last", "week|weekend|month|year"),
    "es": either("esta semana|este mes|este fin de semana|la próxima semana|la semana que viene|el mes que viene"),
}
_NO_SUCH_DATE, _NO_DAY = "there is no such date", "that date has no day"


def date(language: str) -> Expression:
    return either(_of_the_calendar(language), _by_name(language), rare(_by_count(language)))


def _by_name(language: str) -> Expression:
    """Such as "tomorrow", "next tuesday" and "friday evening"."""
    article = "" if language == "en" else "el|"
    names = zip(WORDINGS["en"].weekdays, WORDINGS[language].weekdays, strict=True)
    weekday = _one_of({day: {language: word} for day, word in names}, language)
    marked = either(
        say(_one_of(_BEFORE_WEEKDAYS, language), weekday),
        *(
            say(article, Emit((APPEND + mark,)), weekday, words.get(language, VOID))
            for mark, words in _AFTER_WEEKDAYS.items()
        ),
        say(article, weekday, _NEXT_WEEK[language], Emit((APPEND + " next week",))),
    )
    other_days = {day: words for day, words in _NEAR_DAYS.items() if day != "today"}
    day = either(say(article, weekday), rare(marked), _one_of(other_days, language))
    return either(
        say(day, maybe(rare(_one_of(_PARTS, language)))),
        _one_of({"today": _NEAR_DAYS["today"]}, language),
        rare(_one_of(_NEAR_PARTS, language)),
        unfinished(_LONGER_THAN_A_DAY[language], _NO_DAY),
    )


def _one_of(table: dict[str, dict[str, str]], language: str) -> Expression:
    return either(*(say(words.get(language, VOID), Emit((APPEND + text,))) for text, words in table.items()))


def _by_count(language: str) -> Expression:
    """Such as "the third" and "in two weeks"."""
    weekday = either(*WORDINGS[language].weekdays)
    unit = either(*(say(words[language], Emit((UNIT + name,))) for name, words in _UNITS.items()))
    count = either(cardinals(1, 99, language), refused(cardinals(100, 999, language), "that number is over 99"))
    if language == "en":
        day = say(maybe(weekday), "the", refusing(ordinals(1, 31, "en"), ordinals(32, 99, "en"), _NO_SUCH_DATE))
        span = say(either(count, say("a", add(1))), unit)
        return either(day, say("in", span), say(span, "from now|from today"))
    number = refusing(either(cardinals(1, 31, "es"), ordinals(1, 1, "es")), cardinals(32, 99, "es"), _NO_SUCH_DATE)
    return either(say("el", either("día|", weekday), number), say("en|dentro de", count, unit))


def _of_the_calendar(language: str) -> Expression:
    article, of = ("", "") if language == "en" else ("el|el día|", "de|del|")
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
    return either(
        say(article, maybe(either(*WORDINGS[language].weekdays)), refusing(real, doubtful, _NO_SUCH_DATE)),
        unfinished(say(either(*WORDINGS[language].months), maybe(of, year)), _NO_DAY),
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
