"""Cuts a sentence into words and a translation into tokens."""

import re
import unicodedata

UNKNOWN = "<unk>"

# `\w` leaves out the marks that join a letter: accents, and the vowel signs of Hebrew, Arabic, Indic scripts and Thai.
MARKS = r"[\u0300-\u036f\u05b0-\u05bd\u064b-\u065f\u0900-\u0963\u0971-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e]"
_WORD = re.compile(rf"(?:[^\W_]|{MARKS})+(?:'[^\W_]+)*")
_LONG_RUN = re.compile(r"(.)\1{4,}")  # the length of a short word or number tells much; that of a long one little
_TARGET_TOKEN = re.compile(
    r"""(?:[^\W\d]\.){2,}                       # p.m.
      | (?:(?<!\S)-(?=\d))? \w+                 # a word, or a number with its sign,
        (?:(?:['\N{RIGHT SINGLE QUOTATION MARK}/-] | (?<=\d)[.,:](?=\d)) \w+)*  # and what is tied to it: l'eau, 10:30
      | \.{3} | \S""",
    re.VERBOSE,
)


def folded(text: str) -> str:
    """In lower case, and with plain apostrophes."""
    return text.lower().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")


def words_of(text: str) -> list[str]:
    """The words as speech has them: no capitals and no punctuation, but for the apostrophe inside a word."""
    return _WORD.findall(unicodedata.normalize("NFC", folded(text)))


def unknown_words(token: str) -> list[str]:
    """The words that a learnt task may have for a token that it has never seen, the most telling first."""
    token = token.lower()
    kinds = "".join("0" if char.isdigit() else "a" if char.isalpha() else "-" for char in token)
    shape = _LONG_RUN.sub(r"\1+", kinds)
    endings = [token[-3:], token[-1:]] if shape == "a+" else []
    return [*(f"<unk:{shape}:{ending}>" for ending in endings), f"<unk:{shape}>", UNKNOWN]


def is_unknown(word: str) -> bool:
    """Whether it is one of those that `unknown_words` gives."""
    return word.startswith("<unk")


def split_target(text: str) -> list[str]:
    """Words with their case, and each mark of punctuation by itself."""
    return _TARGET_TOKEN.findall(text)
