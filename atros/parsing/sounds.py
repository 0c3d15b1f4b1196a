"""Spellings folded, so that those that sound alike are near each other."""

import re
from functools import cache

from atros.language.tokens import words_of
from atros.lexicon.english import unaccented

# Each is a pattern and its replacement, applied in order. A capital stands for a sound that has no letter of its own.
_HARD_AND_SOFT_C = "c(?=[eiy])>s c>k"
_RULES = {
    "en": f"ch(?=[lr])>k t?ch>C sh>S ph>f (?<=[aeiouw])h(?![aeiouy])> {_HARD_AND_SOFT_C} q>k x>ks z>s y>i",
    "es": f"ch>C ph>f h> qu>k {_HARD_AND_SOFT_C} g(?=[ei])>j gu(?=[ei])>g ll>i y>i v>b x>ks z>s",
    "de": "sch>S ch>C ph>f th>t dt>t (?<=[aeiou])h> (?<=[aoui])e> [ae][iy]>ei qu>kw c>k x>ks tz>z v>f y>i",
    "fr": f"ch>S ph>f h> e?au>o qu>k {_HARD_AND_SOFT_C} x>ks z>s y>i",
    "it": "c(?=[ei])>C h> [cq]>k [jy]>i",
    "pt": f"ch>x qu(?=[ei])>k {_HARD_AND_SOFT_C} ^h> z>s y>i",
}
_DOUBLED = re.compile(r"([A-Za-z])\1+")


def plain_letters(text: str) -> str:
    """Without case, accents, punctuation or spaces."""
    letters = "".join(words_of(text)).replace("'", "")
    return letters if letters.isascii() else unaccented(letters)


def sounds(text: str, language: str) -> str:
    letters = plain_letters(text)
    for pattern, replacement in _rules(language):
        letters = pattern.sub(replacement, letters)
    return _DOUBLED.sub(r"\1", letters)


@cache
def _rules(language: str) -> list[tuple[re.Pattern[str], str]]:
    rules = (rule.rpartition(">") for rule in _RULES.get(language, "").split())
    return [(re.compile(pattern), replacement) for pattern, _, replacement in rules]
