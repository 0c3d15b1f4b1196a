"""Common pronunciations of letters and numbers that CMUdict lacks, most of them non-rhotic."""

from atros.lexicon.lexicon import Lexicon, Pronunciation

_WEIGHT = -1.0  # the dictionary's own stay the likelier
_VARIANTS = {
    "r": ["AA"],
    "r.": ["AA"],
    "z": ["Z EH D"],
    "z.": ["Z EH D"],
    "h": ["HH EY CH"],
    "h.": ["HH EY CH"],
    "four": ["F AO"],
    "fourth": ["F AO TH"],
    "fourteen": ["F AO T IY N"],
    "fourteenth": ["F AO T IY N TH"],
    "forty": ["F AO T IY", "F AO R D IY"],
    "seventy": ["S EH V AH N D IY"],
    "eighty": ["EY D IY"],
    "ninety": ["N AY N D IY"],
    "quarter": ["K W AO T AH"],
    "half": ["HH AA F"],
}


def with_variants(lexicon: Lexicon) -> Lexicon:
    added = [(word, Pronunciation(tuple(way.split()), _WEIGHT)) for word, ways in _VARIANTS.items() for way in ways]
    return lexicon.updated(Lexicon.from_entries([*lexicon.only(_VARIANTS).entries(), *added]))
