"""Bilingual categories: each is one token on both sides of a pair, and a sub-transducer that translates its members."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

from atros.base.errors import AtrosError
from atros.grammar.slot_types.combinators import say, without_refusals
from atros.grammar.slot_types.options import Options, typed_slot
from atros.language.builder import Builder
from atros.language.compiler import compile_grammar
from atros.language.grammar import Emit
from atros.language.meaning import COPY, OPEN, PLACE, target
from atros.language.tokens import UNKNOWN, split_target
from atros.language.transducer import NONE, Output, Transducer
from atros.language.values import CLOSE
from atros.language.walker import Walker
from atros.parsing.results import assemble
from atros.training.categories import Phrase, link_categories, token_of
from atros.training.translator.alignment import Alignment
from atros.training.translator.pairs import Pair

_LONGEST_MEMBER = 16  # words
_PRIOR = 0.5  # added to each member's count
_FEWEST_FOUND = 3  # different members, for a category to be worth making
_TIME = re.compile(r"([01]?\d|2[0-3]):[0-5]\d")


def is_category(token: str) -> bool:
    return len(token) > 2 and token[0] == "{"


def output_symbols(tokens: Phrase, alignment: Alignment) -> Output:
    return tuple(
        PLACE + token[1:-1] if is_category(token) else target(token, sources)
        for token, sources in zip(tokens, alignment, strict=True)
    )


class Listed:
    """Members with their translations. If some are copied, as names are, so is any unknown word in their place."""

    def __init__(self, members: Iterable[Pair]) -> None:
        self._targets = defaultdict[Phrase, list[Phrase]](list)
        for source, written in dict.fromkeys(members):
            self._targets[source].append(written)
        self.words = {word for source in self._targets for word in source}

    def translations(self, words: Phrase) -> list[Phrase]:
        return self._targets.get(words, [])

    def transducer(self, name: str, seen: Counter[Pair]) -> Transducer:
        """A prefix tree, weighted by how often each member was seen."""
        members = [Pair(source, written) for source, targets in self._targets.items() for written in targets]
        counts = {member: seen[member] + _PRIOR for member in members}
        if copied := [member for member in members if is_copied(member)]:
            counts[Pair((UNKNOWN,), ())] = _PRIOR * len(copied)
        passing = defaultdict[Phrase, float](float)
        for (source, _), count in counts.items():
            for length in range(len(source) + 1):
                passing[source[:length]] += count
        builder = Builder()
        state = {prefix: builder.state() for prefix in passing}
        for prefix in filter(None, passing):
            output = (OPEN + name,) if len(prefix) == 1 else ()
            copy = (COPY,) if prefix == (UNKNOWN,) else ()
            weight = math.log(passing[prefix] / passing[prefix[:-1]])
            builder.arc(state[prefix[:-1]], prefix[-1], state[prefix], weight, output + copy)
        for (source, written), count in counts.items():
            builder.end(state[source], math.log(count / passing[source]), (*map(target, written), CLOSE))
        return builder.build(state[()])


class Typed:
    """A slot type, such as number. The translation of a member is its value.

    A time has a leading zero only if the pairs write one.
    """

    def __init__(self, options: Options, language: str) -> None:
        grammar, self._form = typed_slot(options, language)
        self._grammar = without_refusals(grammar)
        self._walker = Walker(self.transducer("", Counter()))
        self._read = cache(self._value)
        self.words = set(self._walker.transducer.word_labels)

    def translations(self, words: Phrase) -> list[Phrase]:
        return self._read(words)

    def transducer(self, name: str, seen: Counter[Pair]) -> Transducer:
        is_padded = any(member.target[0].startswith("0") for member in seen)
        form = "unpadded time" if self._form == "time" and seen and not is_padded else self._form
        return compile_grammar(say(Emit((OPEN + name,)), self._grammar, Emit((CLOSE + form,))))

    def _value(self, words: Phrase) -> list[Phrase]:
        arcs = [arc for _, arc in self._walker.walk_words(words).moves if arc != NONE]
        outputs = [*map(self._walker.transducer.output_of, arcs), (PLACE,)]
        written = assemble([], ((0, output) for output in outputs)).translation
        values = [written] if written else []
        if self._form == "time":
            values += [value[1:] for value in values if value.startswith("0")]
        return [tuple(split_target(value)) for value in values]


Category = Listed | Typed


def is_copied(member: Pair) -> bool:
    """Whether it is a name: the same words on both sides, with a capital."""
    return member.source == tuple(map(str.lower, member.target)) and member.source != member.target


def find_categories(pairs: Sequence[Pair], language: str) -> dict[str, Category]:
    """Names, which are copied with their capitals, and numbers and times, which are written in figures."""
    names = dict[Pair, None]()
    figures = set()
    for source, written in pairs:
        # The capital of a first word says nothing.
        candidates = (Pair((token.lower(),), (token,)) for token in written[1:] if token.lower() in source)
        names |= dict.fromkeys(filter(is_copied, candidates))
        figures |= {token for token in written if token.isdecimal()}
    found: dict[str, Category] = {"name": Listed(names)} if len(names) >= _FEWEST_FOUND else {}
    with suppress(AtrosError):  # not every language has number words
        if len(figures) >= _FEWEST_FOUND:
            found["number"] = Typed({"type": "number", "max": "9" * min(max(map(len, figures)) + 1, 9)}, language)
        if any(_TIME.fullmatch(token) for pair in pairs for token in pair.target):  # one is unmistakable
            found["time"] = Typed({"type": "time"}, language)
    return found


class Categoriser:
    """Puts tokens in place of members, and later makes those tokens call the members."""

    def __init__(self, categories: Mapping[str, Category]) -> None:
        self._categories = categories
        self._words = set[str]().union(*(category.words for category in categories.values()))
        self.seen = {name: Counter[Pair]() for name in categories}

    def replace(self, pair: Pair) -> Pair:
        """A member counts only if its translation is there too. The longest wins, and then the first category."""
        source = list(pair.source)
        written = list(pair.target)
        first = 0
        while first < len(source):
            for name, member in self._members(source[first:]):
                size = len(member.target)
                places = (at for at in range(len(written)) if tuple(written[at : at + size]) == member.target)
                place = next(places, None)
                if place is not None:
                    source[first : first + len(member.source)] = written[place : place + size] = [token_of(name)]
                    self.seen[name][member] += 1
                    break
            first += 1
        return Pair(tuple(source), tuple(written))

    def link(self, transducer: Transducer) -> Transducer:
        categories = self._categories
        return link_categories(transducer, categories, lambda name: categories[name].transducer(name, self.seen[name]))

    def _members(self, words: list[str]) -> Iterator[tuple[str, Pair]]:
        """Those that the words begin with."""
        reach = next((place for place, word in enumerate(words) if word not in self._words), len(words))
        for length in range(min(reach, _LONGEST_MEMBER), 0, -1):
            phrase = tuple(words[:length])
            for name, category in self._categories.items():
                yield from ((name, Pair(phrase, written)) for written in category.translations(phrase))
