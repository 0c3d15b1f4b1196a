"""Typed numbers as the grammars of typed slots have them: `zweihundertdrei` in its parts, and `2 150` as one."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import pairwise

from atros.language.tokens import words_of
from atros.lexicon.english import unaccented
from atros.lexicon.number_words import Reading, base_language, digit_by_digit, number_words, phrases
from atros.lexicon.numerals import NUMERALS, names, scale_words, seam_words
from atros.lexicon.spoken import readings

_GROUPED = re.compile(r"[-\N{MINUS SIGN}\N{EN DASH}]?[1-9][0-9]{0,2}(?:\s[0-9]{3})+(?![0-9])\S*|\S+")
_LONGEST_COMPOUND = 100  # letters


def typed_tokens(text: str, language: str) -> list[str]:
    numerals = NUMERALS.get(base_language(language))
    return _GROUPED.findall(text) if numerals and numerals.groups_with_spaces else text.split()


def typed_readings(token: str, language: str) -> list[Reading]:
    """Its `readings`, and those that only typed slots need."""
    code = base_language(language)
    if not (numerals := NUMERALS.get(code)):
        return readings(token, language)
    groups = token.split()
    ways = readings(".".join(groups), language)
    if len(groups) > 1 and (digits := "".join(groups).rstrip(".,;:!?")).isdecimal():
        ways = [*ways, digit_by_digit(digits, code)]
    suffix = numerals.ordinal_suffix
    if suffix and (ordinal := re.fullmatch(rf"([0-9]{{1,4}})(?:{suffix})[.,;:!?]?", token.lower())):
        ways = [*ways, *names(int(ordinal[1]), code, "ORDINAL")]
    if numerals.has_compounds:
        ways = [*ways, *(tuple(part for word in way for part in _parts(word, code)) for way in ways)]
    return list(dict.fromkeys(ways))


def run_together(tokens: list[str], language: str) -> set[int]:
    """The places of figures whose names in a row would make another number, as those of `4 20` make 80 in French."""
    code = base_language(language)
    if not (code in NUMERALS and NUMERALS[code].is_vigesimal):
        return set()
    places: set[int] = set()
    for place, (first, second) in enumerate(pairwise(tokens)):
        if re.fullmatch(r"[-0-9\s]*[0-9][.,;]?", first) and second[0].isdecimal():
            ends = {way[-1] for way in typed_readings(first, code)[:1]}
            starts = {way[0] for way in typed_readings(second, code)[:1]}
            if any((end, start) in _bigrams(code) for end in ends for start in starts):
                places |= {place, place + 1}
    return places


def names_a_quantity(words: Reading, language: str) -> bool:
    """Whether it has the name of a number over nine, and so is not said digit by digit."""
    code = base_language(language)
    digits = {word for digit in range(10) for name in names(digit, code) for word in name}
    return not (seam_words(code)[1] - digits).isdisjoint(words)


@cache
def _bigrams(language: str) -> frozenset[tuple[str, str]]:
    """The pairs of words that follow each other inside a number."""
    small = [name for number in range(1, 100) for name in number_words(number, language)]
    large = scale_words(language)
    pairs = {pair for name in small for pair in pairwise(name)}
    pairs |= {(name[-1], scale) for name in small for scale in large}
    return frozenset(pairs | {(scale, word) for scale in large for word in large | {name[0] for name in small}})


def _parts(word: str, language: str) -> Reading:
    """The word itself, unless it is a compound number."""
    letters = unaccented(word)
    for elided, in_full in NUMERALS[language].elisions.items():
        letters = letters.replace(elided, in_full)
    parts = _split(letters, _vocabulary(language)) if len(letters) <= _LONGEST_COMPOUND else None
    heads = scale_words(language).union(words_of(NUMERALS[language].and_a_half)[-1:])
    return parts if parts and not heads.isdisjoint(parts) else (word,)


def _split(letters: str, vocabulary: Mapping[str, str]) -> Reading | None:
    """Longer words come first, so that "achtzehn" is never "acht zehn"."""
    splits: dict[int, Reading] = {len(letters): ()}
    for start in reversed(range(len(letters))):
        for end in splits:  # the furthest first
            if word := vocabulary.get(letters[start:end]):
                splits[start] = (word, *splits[end])
                break
    return splits.get(0)


@cache
def _vocabulary(language: str) -> dict[str, str]:
    """The parts of compounds, by their letters without accents: "ventitremila" has "ventitré" in it."""
    numerals = NUMERALS[language]
    said = [name for number in range(1, numerals.named_below) for name in names(number, language)]
    said += [joint for scale in numerals.scales.values() for joint in phrases(scale.joint)]
    words = scale_words(language).union(*said, *phrases(numerals.and_a_half))
    return {unaccented(word): word for word in sorted(words)}
