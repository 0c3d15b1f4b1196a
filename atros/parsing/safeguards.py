"""Which changes to a text are no corrections, because they could turn what was said into something else."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from atros.language.negation import negations
from atros.lexicon.number_words import number_words
from atros.parsing.nearest_paths import Change, NearestPaths, Path
from atros.parsing.sounds import plain_letters
from atros.result import Result


class _Language(NamedTuple):
    articles: str = ""
    opposites: str = ""  # only those that are spelt alike or are short; the distance keeps the others apart
    prefixes: str = ""  # two words that differ only by these are taken for opposites


_LANGUAGES = {
    "en": _Language(
        "a an the",
        """on/off in/out up/down to/from and/or yes/no am/pm left/right start/stop more/less high/low higher/lower
        min/max minimum/maximum first/last next/last east/west north/south hot/cold buy/sell all/any push/pull""",
        "un in im en de dis ex out up down over under non re mis anti",
    ),
    "es": _Language(
        "el la los las un una",
        "sí/no y/o con/sin más/menos sube/baja mínimo/máximo mayor/menor este/oeste abre/cierra antes/después",
        "des de in im en ex re anti sub",
    ),
    "de": _Language(
        "der die das den dem des ein eine einen einem einer",
        "an/aus ein/aus auf/zu auf/ab auf/aus an/ab ja/nein und/oder mit/ohne vor/nach rauf/runter ost/west min/max",
        "un an aus ein auf zu ab ent ver de vor nach hoch runter",
    ),
    "fr": _Language(
        "le la les l un une des du",
        "oui/non et/ou avec/sans plus/moins sur/sous dessus/dessous est/ouest minimum/maximum",
        "de des in im en ex re",
    ),
    "it": _Language(
        "il lo la i gli le l un uno una",
        "sì/no e/o con/senza su/giù più/meno sopra/sotto est/ovest minimo/massimo accendi/spegni",
        "s dis de in im ri",
    ),
    "pt": _Language("o a os as um uma", "sim/não e/ou com/sem mais/menos leste/oeste mínimo/máximo", "des de in im re"),
}
_NUMBERS = [*range(32), *range(40, 100, 10), *range(100, 1001, 100), 10**6]
_VOWELS = "aeiou"
_ALIKE = str.maketrans("bdgmv", "ptknf")  # consonants that are easily heard for each other
_SHORT_WORD, _SHORT_SENTENCE = 3, 5  # letters; words
_LETTERS_FOR_A_STRAY_ONE = 15
_FIRST_IDEOGRAPH = "\u2e80"


class Safeguards:
    def __init__(self, nearest: NearestPaths, vocabulary: Container[str], language: str) -> None:
        self._nearest, self._vocabulary = nearest, vocabulary
        self._is_known_language = language in _LANGUAGES
        self._capitals_mark_names = language != "de"
        table = _LANGUAGES.get(language, _Language())
        self._articles = _plain(table.articles.split())
        self._opposites = [_plain(pair.split("/")) for pair in table.opposites.split()]
        self._prefixes = ["", *map(nearest.sounds_of, table.prefixes.split())]
        self._negations = _plain(negations(language, set()))
        self._numbers = _numbers(language)
        parts = [word for word in sorted(self._numbers - self._articles, key=len)[::-1] if len(word) > _SHORT_WORD]
        self._number_parts: Callable[[str], list[str]] = re.compile("|".join(parts) or "$^").findall
        protected = self._numbers | self._negations | set[str]().union(*self._opposites)
        self._protected = {word: nearest.sounds_of(word) for word in protected}

    def objection(self, path: Path, result: Result, text: str, is_checked: bool = False) -> str | None:
        """To reading `text` as `path`, which gives `result`. Less is forbidden if the path is checked against audio."""
        values = {plain_letters(word) for entity in result.entities for word in entity.text.split()}
        for change in path.changes:
            if not self._is_safe(change, values, text.split(), is_checked):
                heard, words = " ".join(change.heard).strip('.,;:!?¿¡"'), " ".join(change.words)
                if heard and words:
                    return f"'{heard}' may not mean '{words}'"
                return f"'{heard}' cannot be left out" if heard else f"'{words}' is missing"
        # A word more or fewer costs a recogniser's score too little, and may be all that matters: "the garage light".
        surplus = sum(self._length(change.heard) - self._length(change.words) for change in path.changes)
        if abs(surplus) >= _SHORT_WORD + path.letters // _LETTERS_FOR_A_STRAY_ONE:
            return "a word would have to be left out or added"
        return None

    def excess(self, change: Change) -> float:
        """The edits beyond those of a slip in spelling. A word that is simply another one has some."""
        heard, words = self._differing(change)
        if heard | words <= self._articles:
            return 0
        if not heard or not words or any(word in self._vocabulary for word in heard - self._articles):
            return change.distance
        heard_sounds, sounds = (self._nearest.sounds_of(" ".join(side)) for side in change[:2])
        if sorted(plain_letters("".join(change.heard))) == sorted(plain_letters("".join(change.words))):
            return max(change.distance - 1, 0)
        allowance = min(len(sounds) // 4, 2 * len(change.words)) if heard_sounds[0] == sounds[0] else 0
        return max(change.distance - allowance, 0)

    def _length(self, words: Iterable[str]) -> int:
        return sum(len(self._nearest.sounds_of(word)) for word in words if plain_letters(word) not in self._articles)

    def _differing(self, change: Change) -> tuple[set[str], set[str]]:
        heard, words = (_plain(self._nearest.said(" ".join(side))) for side in (change.heard, change.words))
        return heard - words, words - heard

    def _is_safe(self, change: Change, values: Container[str], sentence: Sequence[str], is_checked: bool) -> bool:
        heard_letters, letters = (plain_letters(" ".join(self._nearest.said(" ".join(side)))) for side in change[:2])
        if heard_letters == letters:
            return True
        heard, words = self._differing(change)
        heard_sounds, sounds = (self._nearest.sounds_of(" ".join(side)) for side in change[:2])
        is_value = any(word in values for word in words) or bool(words & self._numbers - self._articles)
        is_short = len(sentence) <= _SHORT_SENTENCE
        if any(heard & pair and words & pair for pair in self._opposites):
            return False
        if not words and any(token.isdecimal() for token in change.heard):  # "1" may be said as an article is
            return False
        if heard | words <= self._articles and not is_value:
            return True
        if (heard & self._negations and not words & self._negations) or heard & self._numbers - self._articles:
            return False
        if (is_value or is_short) and any(word in self._vocabulary for word in heard - self._articles):
            return False
        if not change.distance:
            return True
        pairs = {(heard_sounds, sounds)}
        if is_short and change.words:  # "unlock" is not "on lock"
            pairs.add((heard_sounds, self._nearest.sounds_of(change.words[-1])))
        if any(self._differ_by_prefix(*pair) for pair in pairs) or self._is_another_number(heard_letters, letters):
            return False
        has_rival = self._has_rival(heard_sounds, change, words)
        has_capital = any(token.istitle() for token in set(change.heard) - {sentence[0]})
        adds_negation = words & self._negations and not heard & self._negations
        must_be_a_slip = adds_negation or (has_capital and (is_value or (is_short and self._capitals_mark_names)))
        if must_be_a_slip or (is_value and not heard) or ((is_value or not self._is_known_language) and not is_checked):
            return _is_a_slip(heard_sounds, sounds, change.distance) and not has_rival
        return is_checked or not (is_short and has_rival)

    def _differ_by_prefix(self, heard: str, wanted: str) -> bool:
        """As "unlock" and "lock" do, even if one is misspelt."""
        distance = OSA.distance(heard, wanted)
        return any(
            OSA.distance(heard[len(one) :], wanted[len(other) :]) < min(distance, 2)
            for one in self._prefixes
            for other in self._prefixes
            if one != other and heard.startswith(one) and wanted.startswith(other)
            if min(len(heard) - len(one), len(wanted) - len(other)) >= _SHORT_WORD
        )

    def _is_another_number(self, heard: str, wanted: str) -> bool:
        """Some languages write a whole number as one word."""
        parts = Counter(self._number_parts(wanted))
        return bool(parts and Counter(self._number_parts(heard)) - parts)

    def _has_rival(self, heard: str, change: Change, words: set[str]) -> bool:
        """Whether it is as near to a number, a negation or an opposite, which the task need not have."""
        reach = min(change.distance, len(heard) // 3)
        others = (sounds for word, sounds in self._protected.items() if word not in words)
        return bool(heard) and any(OSA.distance(heard, other) <= reach for other in others)


def _is_a_slip(heard: str, wanted: str, distance: int) -> bool:
    """Whether they can only be two spellings of one word, unlike Mario and Maria, or Marvin and Martin."""
    shortest = min(len(heard), len(wanted))
    if distance > shortest // 4 or heard[0] != wanted[0] or max(heard + wanted) >= _FIRST_IDEOGRAPH:
        return False
    if heard[-1] != wanted[-1] and {heard[-1], wanted[-1]} & set(_VOWELS):
        return False
    if distance > 1 and (heard.startswith(wanted) or wanted.startswith(heard)):  # some languages negate by an ending
        return False
    if shortest == 4 and Counter(heard) - Counter(wanted) and Counter(wanted) - Counter(heard):
        return False
    one, other = (
        Counter(sound for sound in side.translate(_ALIKE) if sound not in _VOWELS) for side in (heard, wanted)
    )
    return not (one - other and other - one)


def _plain(words: Iterable[str]) -> set[str]:
    return set(map(plain_letters, words))


@cache
def _numbers(language: str) -> set[str]:
    """The words from which its cardinals and ordinals are made. Those of several words add only "and" and the like."""
    ways = (
        way for number in _NUMBERS for kind in ("CARDINAL", "ORDINAL") for way in number_words(number, language, kind)
    )
    return _plain(way[-1] for way in ways if way)
