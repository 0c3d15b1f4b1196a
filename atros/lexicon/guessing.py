"""Pronunciations for out-of-vocabulary words: by inflection, by spelling out, or by letter-to-sound (G2P)."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from atros.base.bundled import bundled
from atros.lexicon import english, spanish
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling
from atros.lexicon.number_words import phrases
from atros.lexicon.spoken import readings
from atros.lexicon.wording import WORDINGS

_MOST_VARIANTS = 8
_MARKER = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+")  # <unk> and [noise] are not said by their letters
_CONSONANTS = re.compile("[b-df-hj-np-tv-xzñ]+")


class _Way(NamedTuple):
    phones: tuple[str, ...]
    is_guess: bool = False


def guess(
    words: Sequence[str], lexicon: Lexicon, phones: Sequence[str], language: str, letters: LetterToSound | None = None
) -> tuple[Lexicon, list[str]]:
    """Pronunciations for the words that `lexicon` lacks, and those of the words that needed letter-to-sound.

    A word that cannot be said is left out.
    """
    guesser = _Guesser(lexicon, frozenset(phones), language, letters)
    found = {word: guesser.label(word) for word in words if word not in lexicon and not _MARKER.fullmatch(word)}
    entries = ((word, Pronunciation(way.phones)) for word, ways in found.items() for way in ways)
    return Lexicon.from_entries(entries), [word for word, ways in found.items() if any(way.is_guess for way in ways)]


def language_of(phones: Iterable[str]) -> str:
    """The language whose usual speech sounds are exactly these, or nothing."""
    return {english.PHONES: "en", spanish.PHONES: "es"}.get(frozenset(phones), "")


class _Guesser:
    def __init__(self, lexicon: Lexicon, phones: frozenset[str], language: str, letters: LetterToSound | None) -> None:
        self._lexicon, self._phones, self._language, self._letters = lexicon, phones, language, letters
        self._is_english = language == "en" and phones >= english.PHONES
        # A small corpus may have lacked some of the phones, and then its model has only silence besides.
        self._is_spanish = language == "es" and (phones >= spanish.PHONES or len(phones - spanish.PHONES) <= 1)

    def label(self, label: str) -> list[_Way]:
        """Readings such as "lamp two" for `lamp_2`. If some need no guess, only they are kept."""
        choices = product(*(readings(token, self._language) or [()] for token in label.split()))
        ways = [way for choice in islice(choices, _MOST_VARIANTS) for way in self._phrase(sum(choice, ()))]
        ways = [way for way in ways if way.phones]
        return [way for way in ways if not way.is_guess] or ways

    def _phrase(self, words: Sequence[str]) -> list[_Way]:
        return [
            _Way(sum((way.phones for way in choice), ()), any(way.is_guess for way in choice))
            for choice in islice(product(*(self._word(spelling(word)) for word in words)), _MOST_VARIANTS)
        ]

    def _word(self, word: str) -> list[_Way]:
        plain = english.unaccented(word) if self._language == "en" else word
        ways = self._known(word) or self._known(plain) or self._inflected(plain)
        return ways or self._spelt(plain) or self._sounded(word)

    def _known(self, word: str) -> list[_Way]:
        return [_Way(variant.phones) for variant in self._lexicon[word]]

    def _inflected(self, word: str) -> list[_Way]:
        for stem in english.stems(word) if self._is_english else ():
            if ways := self._known(stem) or (self._spelt(stem) if word.endswith("'s") else []):
                return [_Way(english.with_s(way.phones)) for way in ways]
        return []

    def _spelt(self, word: str) -> list[_Way]:
        if not _CONSONANTS.fullmatch(word):
            return []
        if self._is_spanish:
            names = [spanish.say("".join(phrases(WORDINGS["es"].letters[letter])[0])) for letter in word]
        else:
            names = [ways[0].phones if ways else () for ways in map(self._known, word)]
        return [_Way(sum(names, ()))] if all(names) and self._phones.issuperset(sum(names, ())) else []

    def _sounded(self, word: str) -> list[_Way]:
        if letters := self._letters or (_english_letters() if self._is_english else None):
            phones = letters.say(word) or letters.say(english.unaccented(word))
        else:
            phones = spanish.say(word) if self._is_spanish else ()
        return [_Way(phones, is_guess=True)] if phones and self._phones.issuperset(phones) else []


@cache
def _english_letters() -> LetterToSound:
    return LetterToSound.load(bundled("models/en/letters.g2p"))
