"""Chooses a lexicon, turns transcripts into its words, and finds a pronunciation for each."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

from atros.base.errors import AtrosWarning
from atros.formats.corpora.corpus import Utterance
from atros.formats.dictionary import read_dictionary
from atros.language.tokens import words_of
from atros.lexicon import english, spanish
from atros.lexicon.guessing import guess, language_of
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling
from atros.lexicon.spoken import readings
from atros.model import Model
from atros.training.gmm.shards import Problem
from atros.training.letters import learn_letters

_SHARE_KNOWN_IN_ENGLISH = 0.85
_FEWEST_WORDS_FOR_RULES, _MOST_WORDS_FOR_RULES = 500, 30_000
_RULE_PHONES = {"en": english.PHONES, "es": spanish.PHONES}


def lexicon_and_language(
    paths: Sequence[str], language: str | None, utterances: list[Utterance]
) -> tuple[Lexicon | None, str]:
    if paths:
        lexicon = reduce(Lexicon.updated, map(_dictionary, paths))
        fallback = "en" if {*lexicon.phone_names} <= english.PHONES else ""
        return lexicon, language or language_of(lexicon.phone_names) or fallback
    if language and language[:2] != "en":
        return None, language
    lexicon = Model.load().lexicon
    words = [word for utterance in utterances[:1000] for word in words_of(utterance.text or "")]
    if language or len(lexicon.lacks(words)) <= (1 - _SHARE_KNOWN_IN_ENGLISH) * len(words):
        return lexicon, "en"
    message = "the transcripts are not English, so letters will serve as phones; --language or --lexicon helps"
    warnings.warn(message, AtrosWarning, stacklevel=2)
    return None, ""


def _dictionary(path: str) -> Lexicon:
    """CMUdict's stress marks would share the data out among three times as many vowels."""
    lexicon = read_dictionary(path)
    is_cmudict = {phone.rstrip("012") for phone in lexicon.phone_names} <= english.PHONES
    return read_dictionary(path, sorted(english.PHONES)) if is_cmudict else lexicon


class Transcripts(NamedTuple):
    utterances: list[Utterance]  # with words of the lexicon as their texts
    lexicon: Lexicon
    letters: LetterToSound | None  # for the words that users of the model will bring
    guessed: list[str]
    problems: list[Problem]


def pronounce(
    utterances: Sequence[Utterance], lexicon: Lexicon | None, language: str, letters: LetterToSound | None = None
) -> Transcripts:
    """With no lexicon, Spanish has its spelling rules and any other language has letters for phones."""
    known = lexicon or Lexicon.from_entries([])

    @cache
    def said(token: str) -> tuple[str, ...]:
        return (spelling(token),) if token in known else next(iter(readings(token, language)), ())

    texts = [[word for token in (u.text or "").split() for word in said(token)] for u in utterances]
    words = sorted({word for text in texts for word in text})
    phones = spanish.PHONES if lexicon is None and language == "es" else frozenset(known.phone_names)
    if not phones:
        spellings = ((word, tuple(letter for letter in word if letter not in "'.-")) for word in words)
        known = Lexicon.from_entries((word, Pronunciation(letters)) for word, letters in spellings if letters)
        letters = learn_letters(known, order=1) if known.words else None
    elif not (letters or phones >= _RULE_PHONES.get(language, {""})) and len(known.words) >= _FEWEST_WORDS_FOR_RULES:
        sample = known.words[:: 1 + len(known.words) // _MOST_WORDS_FOR_RULES]
        letters = learn_letters(Lexicon.from_entries((word, way) for word in sample for way in known[word]), order=6)
    found, guessed = guess(words, known, sorted(phones) or known.phone_names, language, letters)
    known = known.updated(found)

    usable = []
    problems = []
    missing_words = set(known.lacks(words))
    for utterance, text in zip(utterances, texts, strict=True):
        if not text:
            problems.append(Problem(utterance.id, "it has no transcript; add its 'text'", ""))
        elif missing := sorted(missing_words.intersection(text)):
            cause = f"no pronunciation for {', '.join(missing)}; add it with --lexicon"
            problems.append(Problem(utterance.id, cause, utterance.text or ""))
        else:
            usable.append(replace(utterance, text=" ".join(text)))
    return Transcripts(usable, known, letters, guessed if lexicon else [], problems)
