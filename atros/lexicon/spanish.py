"""Spanish spelling rules: Castilian, without stress, in the phones of the Sphinx Spanish model."""

import re
import unicodedata

PHONES = frozenset([*"abdefgijklmnoprstuxyz", "ch", "gn", "ll", "rr"])

# The first rule that fits applies. Any other letter is the phone of its own name.
_RULES = {
    "ch": "ch",
    "c(?=[eiy])": "z",
    "qu(?=[ei])|ck|[cq]": "k",
    "gu(?=[ei])": "g",
    "g(?=[ei])": "j",
    "ll(?=[aeiouy])": "ll",
    "rr|^r|(?<=[lns])r": "rr",
    "y(?![aeiou])": "i",
    "ph": "f",
    "(?<=^me)x(?=ic)": "j",
    "ñ": "gn",
    "v": "b",
    "[wü]": "u",
    r"[h']|b(?=b)|f(?=f)|l(?=l)|m(?=m)|p(?=p)|s(?=s)|t(?=t)|z(?=z)": "",
}
_SOUNDS = tuple(_RULES.values())
_PIECE = re.compile("|".join(f"({pattern})" for pattern in _RULES) + "|.")
_FOREIGN_OR_STRESS_MARK = re.compile("(?<!n)\u0303|(?<!u)\u0308|[\u0300-\u0302\u0304-\u0307\u0309-\u036f]")


def say(word: str) -> tuple[str, ...]:
    """The phones of a word in lower case; none if it has a letter from another script."""
    plain = _FOREIGN_OR_STRESS_MARK.sub("", unicodedata.normalize("NFD", word.replace("ç", "s")))
    pieces = _PIECE.finditer(unicodedata.normalize("NFC", plain))
    phones = tuple(filter(None, (_SOUNDS[piece.lastindex - 1] if piece.lastindex else piece[0] for piece in pieces)))
    return phones if PHONES.issuperset(phones) else ()
