"""What training takes from its arguments, or finds out for itself: pronunciations, a language, a sample rate."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce

from atros.audio import native_rate
from atros.base.errors import AtrosError
from atros.cli import console
from atros.formats.corpora.manifest import Utterance
from atros.formats.dictionary import read_dictionary
from atros.language.tokens import words_of
from atros.lexicon import english
from atros.lexicon.guessing import language_of
from atros.lexicon.lexicon import Lexicon
from atros.model import Model

_SHARE_KNOWN_IN_ENGLISH = 0.85
_FILES_TO_SAMPLE = 50


def lexicon_and_language(
    paths: Sequence[str], language: str | None, utterances: list[Utterance]
) -> tuple[Lexicon | None, str]:
    if paths:
        lexicon = reduce(Lexicon.updated, map(_dictionary, paths))
        return lexicon, language or language_of(lexicon.phone_names) or "en" * (
            {*lexicon.phone_names} <= english.PHONES
        )
    if language and language[:2] != "en":
        return None, language
    lexicon = Model.load().lexicon
    words = [word for utterance in utterances[:1000] for word in words_of(utterance.text or "")]
    if language or len(lexicon.lacks(words)) <= (1 - _SHARE_KNOWN_IN_ENGLISH) * len(words):
        return lexicon, "en"
    console.warning("the transcripts are not English, so letters will serve as phones; --language or --lexicon helps")
    return None, ""


def _dictionary(path: str) -> Lexicon:
    """CMUdict's stress marks would share the data out among three times as many vowels."""
    lexicon = read_dictionary(path)
    is_cmudict = {phone.rstrip("012") for phone in lexicon.phone_names} <= english.PHONES
    return read_dictionary(path, sorted(english.PHONES)) if is_cmudict else lexicon


def commonest_rate(utterances: list[Utterance]) -> int:
    rates = Counter({16000: 0})
    for utterance in utterances[:: 1 + len(utterances) // _FILES_TO_SAMPLE]:
        with suppress(AtrosError):  # it will be reported when it is read
            rates[native_rate(utterance.audio) if utterance.audio else 16000] += 1
    return rates.most_common(1)[0][0]
