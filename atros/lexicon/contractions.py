"""English contractions and their long forms, in text and in sound."""

from collections.abc import Collection, Iterator

from atros.lexicon.lexicon import Lexicon, Pronunciation

_Form = tuple[str, ...]

_PRONOUNS = "i you he she it we they that there who"
_SINGULARS = "he she it that there here what where when who how why"
_NEGATED = "do does did is are was were has have had could should would must need"
_ENDINGS = [
    ("n't", "not", _NEGATED),
    ("'m", "am", "i"),
    ("'re", "are", "you we they what who there"),
    ("'s", "is", _SINGULARS),
    ("'s", "has", _SINGULARS),
    ("'s", "us", "let"),
    ("'ve", "have", "i you we they who could should would"),
    ("'ll", "will", _PRONOUNS),
    ("'d", "would", _PRONOUNS),
    ("'d", "had", _PRONOUNS),
]
_CONTRACTIONS: list[tuple[str, _Form]] = [
    *((host + ending, (host, word)) for ending, word, hosts in _ENDINGS for host in hosts.split()),
    ("won't", ("will", "not")),
    ("shan't", ("shall", "not")),
    ("can't", ("can", "not")),
    ("can't", ("cannot",)),
    ("cannot", ("can", "not")),
]
_BORROWED = -0.5  # the log probability of a sound that a word has only as part of another form


def _other_forms() -> dict[_Form, list[_Form]]:
    forms: dict[_Form, list[_Form]] = {}
    for short, long in _CONTRACTIONS:
        forms.setdefault((short,), []).append(long)
        forms.setdefault(long, []).append((short,))
    return forms


OTHER_FORMS = _other_forms()  # in both directions; a form has one word or two


def with_other_forms(lexicon: Lexicon, vocabulary: Collection[str], dictionary: Lexicon) -> Lexicon:
    """Lets the words of a vocabulary be said as the forms that it lacks, whose sounds are in `dictionary`."""
    extra = list(_borrowed(vocabulary, dictionary))
    own = [(word, way) for word in dict(extra) for way in lexicon[word]]
    return lexicon.updated(Lexicon.from_entries(own + extra)) if extra else lexicon


def _borrowed(vocabulary: Collection[str], dictionary: Lexicon) -> Iterator[tuple[str, Pronunciation]]:
    for short, long in _CONTRACTIONS:
        if short in vocabulary:
            ways = [dictionary[word] for word in long]
            if all(ways):
                yield short, Pronunciation(tuple(phone for way in ways for phone in way[0].phones), _BORROWED)
        elif all(word in vocabulary for word in long) and (said := dictionary[short]):
            # An arc reads one word, so the two share the sound. "Not" takes two phones, since a lone T is too common.
            phones = said[0].phones
            cut = -2 if long[-1] == "not" else -1
            parts = [phones[:cut], phones[cut:]] if len(long) == 2 else [phones]
            if all(parts):
                yield from ((word, Pronunciation(part, _BORROWED)) for word, part in zip(long, parts, strict=True))
