"""What English spelling does regularly, in the phones of CMUdict."""

import unicodedata

_VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
_CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"
PHONES = frozenset(f"{_VOWELS} {_CONSONANTS}".split())

_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}
_UNDIVIDED = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th"})
_SHORTEST_STEM = 3  # "ios" is no plural of "io"


def unaccented(word: str) -> str:
    if word.isascii():
        return word
    letters = unicodedata.normalize("NFKD", word.translate(_UNDIVIDED).replace("\N{LATIN SMALL LETTER DOTLESS I}", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def stems(word: str) -> list[str]:
    """The words of which this could be the possessive or the plural."""
    if word.endswith("'s"):
        return [word[:-2]]
    found = [word[:-1]] if word.endswith("s") and not word.endswith("ss") else []
    if word.endswith(("ses", "xes", "zes", "ches", "shes")):
        found.append(word[:-2])
    if word.endswith("ies"):
        found.append(word[:-3] + "y")
    return [stem for stem in found if len(stem) >= _SHORTEST_STEM]


def with_s(phones: tuple[str, ...]) -> tuple[str, ...]:
    return phones + (("IH", "Z") if phones[-1] in _SIBILANTS else ("S",) if phones[-1] in _VOICELESS else ("Z",))
