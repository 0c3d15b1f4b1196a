"""How each language builds large numbers from small ones. Unicode's rules name the small ones.

A bar separates alternatives. A compound such as "zweihundertdrei" is taken in its parts, since no vocabulary could
list them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

from atros.lexicon.number_words import Reading, number_words, phrases

Purpose = Literal["CARDINAL", "ORDINAL"]


class Scale(NamedTuple):
    word: str = ""  # follows a count. Without it, each multiple has a name in the rules
    joint: str = ""  # joins the rest on
    alone: str = ""  # one of it, without a count
    least_count: int = 1  # "un cent" is a coin and not 100


@dataclass(frozen=True)
class Numerals:
    named_below: int
    scales: Mapping[int, Scale]  # the largest first
    and_a_half: str
    large_scales: str
    one_and_a_half: str = ""
    regions: tuple[str, ...] = ()  # their rules hold too
    cardinals: Mapping[int, str] = field(default_factory=dict)  # forms that the rules lack
    ordinals: Mapping[int, str] = field(default_factory=dict)
    digits: Mapping[int, str] = field(default_factory=dict)  # forms that only strings of digits have
    ordinal_suffix: str = ""  # a pattern for what follows the figures
    counts_hundreds: bool = False  # "fifteen hundred"
    has_compounds: bool = False
    elisions: Mapping[str, str] = field(default_factory=dict)  # inside a compound, and in full
    is_vigesimal: bool = False  # "quatre vingt" is 80, so numbers in a row easily make another
    groups_with_spaces: bool = False  # 2 150


NUMERALS = {
    "en": Numerals(
        named_below=20,
        scales={
            10**9: Scale("billion", "and|", "a billion"),
            10**6: Scale("million", "and|", "a million"),
            1000: Scale("thousand", "and|", "a thousand"),
            100: Scale("hundred", "and|", "a hundred"),
            10: Scale(),
        },
        and_a_half="and a half",
        large_scales="thousand|million|billion",
        counts_hundreds=True,
    ),
    "es": Numerals(
        named_below=30,
        scales={
            10**6: Scale("millón|millones"),
            1000: Scale("mil", alone="mil"),
            100: Scale(alone="ciento"),
            10: Scale(joint="y"),
        },
        and_a_half="y medio|y media",
        large_scales="mil|millón|millones",
    ),
    "de": Numerals(
        named_below=100,
        scales={
            10**9: Scale("milliarde|milliarden", "und|"),
            10**6: Scale("million|millionen", "und|"),
            1000: Scale("tausend", "und|", "tausend"),
            100: Scale("hundert", "und|", "hundert"),
        },
        and_a_half="einhalb|und einhalb",
        large_scales="tausend|million|millionen|milliarde|milliarden",
        one_and_a_half="anderthalb",
        cardinals={2: "zwo"},
        ordinals={
            100: "hundertste|hundertsten|hundertster|hundertstes|hundertstem",
            1000: "tausendste|tausendsten|tausendster|tausendstes|tausendstem",
        },
        ordinal_suffix=r"\.",
        counts_hundreds=True,
        has_compounds=True,
    ),
    "fr": Numerals(
        named_below=100,
        scales={
            10**9: Scale("milliard|milliards"),
            10**6: Scale("million|millions"),
            1000: Scale("mille", "et|", "mille", least_count=2),
            100: Scale("cent|cents", "", "cent", least_count=2),
        },
        and_a_half="et demi|et demie",
        large_scales="mille|million|millions|milliard|milliards",
        regions=("fr_BE", "fr_CH"),
        cardinals={71: "soixante onze", 80: "quatre vingt|octante"},
        ordinals={2: "second|seconde"},
        ordinal_suffix="er|[eè]?re|[eè]me|nde?|e|ᵉ",
        counts_hundreds=True,
        is_vigesimal=True,
        groups_with_spaces=True,
    ),
    "it": Numerals(
        named_below=100,
        scales={
            10**9: Scale("miliardo|miliardi", "e|"),
            10**6: Scale("milione|milioni", "e|"),
            1000: Scale("mila", "e|", "mille", least_count=2),
            100: Scale(),
        },
        and_a_half="e mezzo|e mezza",
        large_scales="mille|mila|milione|milioni|miliardo|miliardi",
        ordinal_suffix="[°oa]",
        has_compounds=True,
        elisions={"centott": "centoott", "centun": "centoun"},
    ),
    "pt": Numerals(
        named_below=20,
        scales={
            10**9: Scale("bilhão|bilhões|mil milhões", "e|", "mil milhões"),
            10**6: Scale("milhão|milhões", "e|"),
            1000: Scale("mil", "e|", "mil"),
            100: Scale(joint="e", alone="cento"),
            10: Scale(joint="e"),
        },
        and_a_half="e meio|e meia",
        large_scales="mil|milhão|milhões|bilhão|bilhões",
        regions=("pt_PT",),
        cardinals={14: "catorze|quatorze"},
        digits={6: "meia"},
        ordinal_suffix="[°oa]",
    ),
}


@cache
def names(number: int, language: str, purpose: Purpose = "CARDINAL") -> tuple[Reading, ...]:
    """The number in each gender, case and region, the plainest first."""
    numerals = NUMERALS[language]
    forms = [form for locale in (language, *numerals.regions) for form in number_words(number, locale, purpose)]
    others = (numerals.cardinals if purpose == "CARDINAL" else numerals.ordinals).get(number)
    return tuple(dict.fromkeys([*forms, *(phrases(others) if others else ())]))


@cache
def seam_words(language: str) -> tuple[frozenset[str], frozenset[str]]:
    """The words after which a number may go on, and the words with which it may do so."""
    numerals = NUMERALS[language]
    small = [name for number in range(1, 100) for name in names(number, language)]
    joints = {word for scale in numerals.scales.values() for joint in phrases(scale.joint) for word in joint}
    inner = {word for name in small for word in name[:-1]}
    starts = {word for name in small for word in name}
    return frozenset((inner | scale_words(language)) - joints), frozenset(starts | scale_words(language))


@cache
def scale_words(language: str) -> frozenset[str]:
    """The words for a hundred and more."""
    said: list[Reading] = []
    for size, scale in NUMERALS[language].scales.items():
        said += phrases(scale.word) + phrases(scale.alone)
        if size >= 100 and not scale.word:
            said += [name for count in range(1, 10) for name in names(count * size, language)]
    return frozenset(word for words in said for word in words)
