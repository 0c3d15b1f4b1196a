"""The grammar of times of day, which adds up minutes since midnight."""

from collections.abc import Container

from atros.grammar.slot_types.combinators import add, either, maybe, rare, refused, say, unfinished
from atros.grammar.slot_types.numerals import cardinals
from atros.language.grammar import EMPTY, Emit, Expression
from atros.language.values import DOUBT

# The hours that each part of the day may stand for.
_AM, _PM, _NIGHT = range(12), range(12, 24), (*range(18, 24), *range(6))
_PERIODS = {
    "en": {"a. m.|in the morning": _AM, "p. m.|in the afternoon|in the evening": _PM, "at night|tonight": _NIGHT},
    "es": {
        "a eme|de la madrugada": _AM,
        "de la mañana": range(1, 13),
        "pe eme|de la tarde|del mediodía": _PM,
        "de la noche": _NIGHT,
    },
}
_TWELVE_HOUR_MARKS = "a. m.", "p. m.", "a eme", "pe eme"  # no hour over twelve takes these
_TONIGHT = {"en": "tonight at", "es": "esta noche a"}
_NAMED_HOURS = {
    "en": {
        "noon|noontime|midday|twelve noon|twelve o'clock noon": 12,
        "midnight|twelve midnight|twelve o'clock midnight": 0,
    },
    "es": {"mediodía|el mediodía": 12, "medianoche|la medianoche": 0},
}
_ALIKE_HOURS = (0, 0), (1, 5), (6, 11), (12, 12), (13, 23)  # no part of the day cuts through any of these
_NO_SUCH_TIME = "there is no such time"
_FAR_FROM_THE_HOUR = "that is over 29 minutes from the hour"


def time_of_day(language: str) -> Expression:
    clock = _english_clock if language == "en" else _spanish_clock
    named = either(*(say(name, add(hour * 60)) for name, hour in _NAMED_HOURS[language].items()))
    ways = [named, say(_english_offset(1), named), say(_english_offset(-1), named)] if language == "en" else [named]
    for first, last in _ALIKE_HOURS:
        past, before = clock(cardinals(first, last, language, 60))
        unsaid = Emit((DOUBT,)) if 1 <= last <= 12 else EMPTY
        # A quarter to twelve in the morning belongs to the morning's eleventh hour.
        for said, hour in [(past, last), (before, last - 1)] if last else [(past, last)]:
            ways.append(say(said, either(unsaid, _period(hour, language))))
            if (shift := _shift(hour, _NIGHT)) is not None and first >= 6:
                ways.append(rare(rare(_TONIGHT[language]), said, shift))  # a date slot beside it has the first claim
        if language == "en":
            ways.append(say(cardinals(first, last, "en", 60), "hundred hours", maybe(_period(last, "en"))))
    if language == "en":
        ways.append(rare("oh|zero", cardinals(1, 9, "en", 60), either("hundred|hundred hours", _english_minutes())))
    too_late = say(either(*clock(cardinals(24, 99, language))), maybe(either(*_PERIODS[language])))
    return either(*ways, unfinished(too_late, _NO_SUCH_TIME))  # "twenty five" may go on with "past six"


def _period(hour: int, language: str) -> Expression:
    ways = []
    for phrases, hours in _PERIODS[language].items():
        for words in phrases.split("|"):
            shift = None if hour > 12 and words in _TWELVE_HOUR_MARKS else _shift(hour, hours)
            ways.append(refused(words, _NO_SUCH_TIME) if shift is None else say(words, shift))
    return either(*ways)


def _shift(hour: int, hours: Container[int]) -> Expression | None:
    """What brings the hour into a part of the day, if anything can."""
    if hour in hours:
        return EMPTY
    return add(12 * 60) if 1 <= hour <= 12 and (hour + 12) % 24 in hours else None


def _english_clock(hour: Expression) -> tuple[Expression, Expression]:
    """The times on or past the hour, and those before it."""
    minutes = either("|o'clock|hundred", _english_minutes())
    return either(say(hour, minutes), say(_english_offset(1), hour)), say(_english_offset(-1), hour)


def _english_minutes() -> Expression:
    too_many = refused(cardinals(60, 99, "en"), _NO_SUCH_TIME)
    return either(say("oh|zero", cardinals(1, 9, "en")), cardinals(10, 59, "en"), too_many)


def _english_offset(sign: int) -> Expression:
    count = either(cardinals(1, 29, "en", sign), refused(cardinals(30, 99, "en"), _FAR_FROM_THE_HOUR))
    minutes = either(say(count, "minute|minutes|"), say("a quarter|quarter", add(15 * sign)))
    return either(say(minutes, "past|after"), say("half past", add(30))) if sign > 0 else say(minutes, "to|till|before")


def _spanish_clock(hour: Expression) -> tuple[Expression, Expression]:
    minutes = either(
        "|en punto|horas",
        say("y|cero", cardinals(1, 9, "es")),
        say("y|", cardinals(10, 59, "es")),
        refused(say("y|", cardinals(60, 99, "es")), _NO_SUCH_TIME),
        say("y cuarto", add(15)),
        say("y media", add(30)),
    )
    too_many = refused(cardinals(30, 99, "es"), _FAR_FROM_THE_HOUR)
    lack = either(cardinals(1, 29, "es", -1), say("cuarto|un cuarto", add(-15)), too_many)
    hour = say("la|las|", hour)
    return say(hour, minutes), either(say(hour, "menos", lack), say(lack, "para", hour))
