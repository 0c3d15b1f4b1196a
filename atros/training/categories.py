"""Word categories, such as cities: each is one token to an n-gram, and a sub-transducer over its members."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Self

from atros.base.errors import StrPath, blame, require
from atros.base.text import read_text
from atros.language.linking import with_callees
from atros.language.meaning import OPEN
from atros.language.transducer import END, END_LABEL, EPSILON, NONE, SYMBOL_SEPARATOR, Transducer
from atros.language.values import CLOSE, value
from atros.lexicon.spoken import readings

Phrase = tuple[str, ...]

_MOST_READINGS = 8


def token_of(name: str) -> str:
    """What stands for a category in a sentence."""
    return f"{{{name}}}"


def link_categories(transducer: Transducer, names: Iterable[str], build: Callable[[str], Transducer]) -> Transducer:
    """Make the token of each category that the transducer uses call the sub-transducer of its members."""
    callees = {token_of(name): build(name) for name in names if token_of(name) in transducer.labels}
    return with_callees(transducer, callees) if callees else transducer


class Categories:
    def __init__(self, members: Mapping[str, Sequence[str]], language: str = "en") -> None:
        """From the members of each category as they are written."""
        self.members = {name: _spoken(written, language) for name, written in members.items()}
        for name, phrases in self.members.items():
            require(phrases, f"the category {name} has no members; write one on each line")
        self._name_of = {phrase: name for name, phrases in reversed(self.members.items()) for phrase in phrases}
        self._longest = {phrase[0]: len(phrase) for phrase in sorted(self._name_of, key=len)}  # by first word

    @classmethod
    def read(cls, files: Mapping[str, StrPath], language: str = "en") -> Self:
        members = {}
        for name, path in files.items():
            lines = (" ".join(line.split()) for line in read_text(path).split("\n"))
            members[name] = [line for line in lines if line and not line.startswith("# ")]
            with blame(path):
                require(members[name], f"the category {name} has no members; write one on each line")
        return cls(members, language)

    def spans(self, words: Sequence[str]) -> Iterator[tuple[int, int, str | None]]:
        """Cut a sentence into members and other words. The longest member wins, and then the first category."""
        first = 0
        while first < len(words):
            ends = range(min(first + self._longest.get(words[first], 0), len(words)), first, -1)
            last = next((end for end in ends if tuple(words[first:end]) in self._name_of), first + 1)
            yield first, last, self._name_of.get(tuple(words[first:last]))
            first = last

    def replace(self, words: Sequence[str]) -> list[str]:
        """The sentence with its category's token in place of each member."""
        if not self.members:
            return list(words)
        return [token_of(name) if name else words[first] for first, _, name in self.spans(words)]

    def transducer(self, name: str) -> Transducer:
        """A prefix tree in which every phrase is as likely. It outputs the slot, with the member as written."""
        phrases = self.members[name]
        passing = Counter(phrase[:length] for phrase in phrases for length in range(len(phrase) + 1))
        state = {prefix: number for number, prefix in enumerate(passing)}
        labels = {EPSILON: 0, END: END_LABEL}
        outputs = {"": 0, OPEN + name: 1}
        arcs = []
        for prefix in islice(passing, 1, None):
            label = labels.setdefault(prefix[-1], len(labels))
            weight = math.log(passing[prefix] / passing[prefix[:-1]])
            arcs.append((state[prefix[:-1]], label, state[prefix], weight, int(len(prefix) == 1)))
        for phrase, written in phrases.items():
            closing = outputs.setdefault(value(written) + SYMBOL_SEPARATOR + CLOSE, len(outputs))
            arcs.append((state[phrase], END_LABEL, 0, -math.log(passing[phrase]), closing))
        columns = dict(zip(("source", "label", "target", "weight", "output"), zip(*arcs, strict=True), strict=True))
        columns |= {"backoff": (NONE,) * len(state), "backoff_weight": (0.0,) * len(state)}
        return Transducer.from_arcs(tuple(labels), 0, outputs=tuple(outputs), **columns)

    def link(self, transducer: Transducer) -> Transducer:
        return link_categories(transducer, self.members, self.transducer)


def _spoken(members: Sequence[str], language: str) -> dict[Phrase, str]:
    """The member that each phrase stands for."""
    phrases: dict[Phrase, str] = {}
    for member in members:
        ways = product(*(readings(token, language) or [()] for token in member.split()))
        for way in islice(ways, _MOST_READINGS):
            if phrase := sum(way, ()):
                phrases.setdefault(phrase, member)
    return phrases
