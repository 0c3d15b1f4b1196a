"""Pronunciations for out-of-vocabulary words: by inflection, by spelling out, or by letter-to-sound (G2P)."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, islice, product
from typing import NamedTuple

from atros.base.bundled import bundled
from atros.base.collector import collector_paused
from atros.lexicon import english, spanish
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling
from atros.lexicon.number_words import Reading, phrases
from atros.lexicon.spoken import readings
from atros.lexicon.wording import WORDINGS

_MOST_VARIANTS = 8
_BATCH = 10_000  # words; it bounds the memory
_MARKER = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+")  # <unk> and [noise] are not said by their letters
_CONSONANTS = re.compile("[b-df-hj-np-tv-xzñ]+")


class _Way(NamedTuple):
    phones: tuple[str, ...]
    is_guess: bool = False


@collector_paused()
def guess(
    words: Sequence[str], lexicon: Lexicon, phones: Sequence[str], language: str, letters: LetterToSound | None = None
) -> tuple[Lexicon, list[str]]:
    """Pronunciations for the words that `lexicon` lacks, and those of the words that needed letter-to-sound.

    A word that cannot be said is left out.
    """
    guesser = _Guesser(lexicon, frozenset(phones), language, letters)
    unknown = [word for word in lexicon.lacks(words) if not _MARKER.fullmatch(word)]
    by_ending = sorted(unknown, key=lambda word: word[::-1])  # letter-to-sound shares the work on an ending
    found = dict[str, list[_Way]]()
    for first in range(0, len(unknown), _BATCH):
        found |= guesser.labels(by_ending[first : first + _BATCH])
    entries = ((word, Pronunciation(way.phones)) for word in unknown for way in found[word])
    return Lexicon.from_entries(entries), [word for word in dict.fromkeys(unknown) if _has_guess(found[word])]


def _has_guess(ways: Iterable[_Way]) -> bool:
    return any(way.is_guess for way in ways)


def language_of(phones: Iterable[str]) -> str:
    """The language whose usual speech sounds are exactly these, or nothing."""
    return {english.PHONES: "en", spanish.PHONES: "es"}.get(frozenset(phones), "")


class _Guesser:
    """Each step is taken for many words at once, since a list of names can have many thousands."""

    def __init__(self, lexicon: Lexicon, phones: frozenset[str], language: str, letters: LetterToSound | None) -> None:
        self._lexicon, self._phones, self._language, self._letters = lexicon, phones, language, letters
        self._is_english = language == "en" and phones >= english.PHONES
        # A small corpus may have lacked some of the phones, and then its model has only silence besides.
        self._is_spanish = language == "es" and (phones >= spanish.PHONES or len(phones - spanish.PHONES) <= 1)
        self._entries: dict[str, list[_Way]] = {}  # the part of the lexicon that may be of use

    def labels(self, labels: Sequence[str]) -> dict[str, list[_Way]]:
        """If some readings of a label need no guess, only they are kept."""
        read = {label: self._readings(label) for label in labels}
        said = self._words(list(dict.fromkeys(word for ways in read.values() for way in ways for word in way)))
        found = {}
        for label, choices in read.items():
            ways = [way for words in choices for way in _phrase([said[word] for word in words]) if way.phones]
            found[label] = [way for way in ways if not way.is_guess] or ways
        return found

    def _readings(self, label: str) -> list[Reading]:
        """Such as "lamp two" for `lamp_2`."""
        choices = product(*[readings(token, self._language) or [()] for token in label.split()])
        return [tuple(map(spelling, chain(*choice))) for choice in islice(choices, _MOST_VARIANTS)]

    def _words(self, words: list[str]) -> dict[str, list[_Way]]:
        plain = list(map(english.unaccented, words)) if self._language == "en" else words
        stems = [stem for word in plain for stem in english.stems(word)]
        self._entries = {}
        for key, variant in self._lexicon.only([*words, *plain, *stems, *set("".join(plain))]).entries():
            self._entries.setdefault(key, []).append(_Way(variant.phones))
        said = {
            word: self._known(word) or self._known(bare) or self._inflected(bare) or self._spelt(bare)
            for word, bare in zip(words, plain, strict=True)
        }
        unsaid = [word for word, ways in said.items() if not ways]
        for word, phones in zip(unsaid, self._sounded(unsaid), strict=True):
            if phones and self._phones.issuperset(phones):
                said[word] = [_Way(phones, is_guess=True)]
        return said

    def _known(self, word: str) -> list[_Way]:
        return self._entries.get(spelling(word), [])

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

    def _sounded(self, words: list[str]) -> list[tuple[str, ...]]:
        letters = self._letters or (_english_letters() if self._is_english and words else None)
        if not letters:
            return [spanish.say(word) if self._is_spanish else () for word in words]
        said = letters.say_all(words)
        unaccented = [english.unaccented(word) for word, phones in zip(words, said, strict=True) if not phones]
        second_tries = iter(letters.say_all(unaccented))
        return [phones or next(second_tries) for phones in said]


def _phrase(words: list[list[_Way]]) -> list[_Way]:
    """The first few ways to say words in a row, from the ways to say each."""
    if len(words) == 1:
        return words[0][:_MOST_VARIANTS]
    return [
        _Way(sum((way.phones for way in choice), ()), _has_guess(choice))
        for choice in islice(product(*words), _MOST_VARIANTS)
    ]


@cache
def _english_letters() -> LetterToSound:
    return LetterToSound.load(bundled("models/en/letters.g2p"))
