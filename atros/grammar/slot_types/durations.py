"""The grammar of durations, which adds up seconds."""

from collections.abc import Mapping
from typing import NamedTuple

from atros.grammar.slot_types.combinators import add, either, maybe, refused, say, unfinished
from atros.grammar.slot_types.numerals import cardinals, decimals
from atros.language.grammar import EMPTY, VOID, Expression
from atros.lexicon.numerals import NUMERALS

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_MOST = {1: 9999, _MINUTE: 999, _HOUR: 999, _DAY: 999}
_MOST_HEARD = 99_999


class _Words(NamedTuple):
    units: tuple[str, str, str, str]  # from seconds to days
    other_units: str
    joint: str
    half: str  # before a unit
    and_a_quarter: str  # after the hours
    idioms: Mapping[int, str]  # by their seconds
    article: str = ""  # if it is not the number one
    an_hour: str = ""  # if it is one word
    omits_one: bool = False  # "hora y media"


_WORDS = {
    "en": _Words(
        units=("second|seconds", "minute|minutes", "hour|hours", "day|days"),
        other_units="week|weeks|month|months|year|years",
        joint="and|",
        half="half a|half an",
        and_a_quarter="and a quarter",
        idioms={
            900: "a quarter of an hour|quarter of an hour|a quarter hour",
            2700: "three quarters of an hour",
        },
        article="a|an",
    ),
    "es": _Words(
        units=("segundo|segundos", "minuto|minutos", "hora|horas", "día|días"),
        other_units="semana|semanas|mes|meses|año|años",
        joint="y|",
        half="medio|media",
        and_a_quarter="y cuarto",
        idioms={900: "un cuarto de hora|cuarto de hora", 2700: "tres cuartos de hora"},
        omits_one=True,
    ),
    "de": _Words(
        units=("sekunde|sekunden", "minute|minuten", "stunde|stunden", "tag|tage|tagen"),
        other_units="woche|wochen|monat|monate|monaten|jahr|jahre|jahren",
        joint="und|",
        half="eine halbe|einer halben|einen halben|einem halben|ein halber|halbe",
        and_a_quarter="und eine viertelstunde",
        idioms={
            900: "eine viertelstunde|einer viertelstunde|viertelstunde|eine viertel stunde",
            2700: "eine dreiviertelstunde|einer dreiviertelstunde|dreiviertelstunde|eine dreiviertel stunde",
        },
    ),
    "fr": _Words(
        units=("seconde|secondes", "minute|minutes", "heure|heures", "jour|jours|journée|journées"),
        other_units="semaine|semaines|mois|an|ans|année|années",
        joint="et|",
        half="une demi|un demi|demi",
        and_a_quarter="et quart|un quart",
        idioms={900: "un quart d'heure", 2700: "trois quarts d'heure"},
    ),
    "it": _Words(
        units=("secondo|secondi", "minuto|minuti", "ora|ore", "giorno|giorni"),
        other_units="settimana|settimane|mese|mesi|anno|anni",
        joint="e|",
        half="mezzo|mezza",
        and_a_quarter="e un quarto",
        idioms={900: "un quarto d'ora", 1800: "mezz'ora|mezzora|una mezz'ora", 2700: "tre quarti d'ora"},
        an_hour="un'ora",
    ),
    "pt": _Words(
        units=("segundo|segundos", "minuto|minutos", "hora|horas", "dia|dias"),
        other_units="semana|semanas|mês|meses|ano|anos",
        joint="e|",
        half="meio|meia",
        and_a_quarter="e um quarto",
        idioms={900: "um quarto de hora", 2700: "três quartos de hora"},
        omits_one=True,
    ),
}


def duration(language: str) -> Expression:
    """Units from large to small. Only the first may have a fraction."""
    words = _WORDS[language]
    article = words.article or VOID
    ways = [say(idiom, add(seconds)) for seconds, idiom in words.idioms.items()]
    count = cardinals(0, 999, language)
    no_unit = unfinished(count, "that duration lacks a unit")
    smaller: Expression = EMPTY
    for (unit, most), name in zip(_MOST.items(), words.units, strict=True):
        one = say(either(say(article, name), words.an_hour if words.an_hour and unit == _HOUR else VOID), add(unit))
        whole = either(say(cardinals(0, 99, language, unit), name), one)
        rest = say(smaller, maybe(words.joint, no_unit)) if unit > 1 else EMPTY
        ways += [
            say(either(say(decimals(0, most * 100 + 99, 2, language, unit), name), one), rest),
            refused(say(cardinals(most + 1, _MOST_HEARD, language), name), f"that number is over {most}"),
        ]
        if unit > 1:
            counted = either(whole, say(name, add(unit))) if words.omits_one else whole
            ways += [say(words.half, name, add(unit // 2)), say(counted, NUMERALS[language].and_a_half, add(unit // 2))]
        if unit == _HOUR:
            ways.append(say(whole, words.and_a_quarter, add(_HOUR // 4)))
        too_many = refused(say(cardinals(100, 999, language), name), "a number after the first unit is over 99")
        smaller = say(maybe(words.joint, either(whole, too_many)), smaller)
    other_unit = say(either(count, article), words.other_units)
    return either(*ways, no_unit, refused(other_unit, "a duration is in days, hours, minutes or seconds"))
