"""Every way to read typed tokens as a task's words."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, combinations, compress, pairwise, product
from typing import NamedTuple

import numpy as np

from atros.language.tokens import is_unknown, unknown_words, words_of
from atros.language.transducer import ANY_PHONE, Transducer, phrase_of
from atros.language.walker import Edge
from atros.lexicon.contractions import OTHER_FORMS
from atros.lexicon.english import unaccented
from atros.lexicon.lexicon import spelling
from atros.lexicon.number_words import Reading
from atros.lexicon.spoken import readings
from atros.lexicon.typed_numbers import names_a_quantity, run_together, typed_readings
from atros.lexicon.wording import wording_of
from atros.result import WILDCARD

# Costs that only order the readings of a token: as written, as said, and last as something to pass over.
_SAID, _SPELT, _WILD, _IGNORED = -0.01, -0.1, -3.0, -4.0
_OTHER_FORM = -3.0  # a learnt task must find the other form of a contraction much likelier than the one typed
_CAPITAL = -2.5  # for each letter of a word such as MIKE, so that a slot of letters spells it and does not give M
_AS_UNKNOWN = -6.0  # likewise for a word of a list that is taken for a new name
_ZERO_DROPPED = -4.5  # for "05" as "five", which a slot of digits would prefer for being shorter
_CUT, _LONGEST_CUT = -0.2, 40  # for a token that is read as several, and its most letters
_DASHES = "-", "\N{MINUS SIGN}", "\N{EN DASH}"
_TOKENS_REMEMBERED = 10_000


class TokenLattice(NamedTuple):
    edges: list[Edge]  # sorted by source
    typed: dict[Edge, str]  # the edges that keep a token as it was typed
    bounds: list[int]  # the node before each token, and then the last node
    breaks: set[int]  # the nodes after a comma or a figure
    joints: set[int]  # the nodes where a token was cut in two


class _Way(NamedTuple):
    words: tuple[str, ...]
    weight: float
    typed: str  # what a wildcard or an unknown word among them stands for
    joints: tuple[int, ...] = ()  # the places of the words that follow a cut


class TokenReader:
    def __init__(
        self,
        transducer: Transducer,
        language: str,
        ignored: Sequence[str],
        is_learnt: bool,
        translates: bool,
        reads_unknown: bool = True,
    ) -> None:
        self._language = language
        self._open_ended = transducer.is_open_ended
        self._translates = translates
        self._phrases: dict[tuple[str, ...], list[range]] = {_plain_words(phrase): [range(0)] for phrase in ignored}
        for word, labels in transducer.word_labels.items():
            if phrase := phrase_of(word):
                self._phrases.setdefault(_plain_words(phrase), []).append(labels)
        self._longest_phrase = max(map(len, self._phrases), default=0)
        self._ways = lru_cache(_TOKENS_REMEMBERED)(lambda token: list(self._ways_to_read(token)))
        self._cut_ways = lru_cache(_TOKENS_REMEMBERED)(lambda token: list(self._ways_to_cut(token)))
        self._in_figures = {} if self._open_ended else _in_figures(transducer, language)

        self.labels: dict[str, list[range]] = {}
        for word, labels in transducer.word_labels.items():
            if reads_unknown or not is_unknown(word):
                self.labels.setdefault(spelling(word), []).append(labels)
        for word in [word for word in self.labels if not word.isascii()]:  # people often type without accents
            self.labels.setdefault(unaccented(word), self.labels[word])
        self._in_slots, self._only_in_slots = (
            _slot_words(transducer) if is_learnt and not translates else (set(), set())
        )
        has_forms = language.startswith("en") and (is_learnt or not self._open_ended)
        code_words = "|".join([*wording_of(language).code_words.values(), "zed", "ray"]).split("|")
        spells = {*code_words[:3]} <= (self._in_slots if is_learnt else self.labels.keys())
        self._code_words = {*code_words} if spells else set()
        self._other_forms = {
            form: known
            for form, others in (OTHER_FORMS.items() if has_forms else ())
            if (known := [other for other in others if all(word in self.labels for word in other)])
        }

    def lattice(self, tokens: list[str], cuts_tokens: bool = False) -> TokenLattice:
        edges = []
        typed = {}
        bounds = [0]
        joints = set[int]()
        in_digits = set() if self._open_ended else run_together(tokens, self._language)
        signs = self.possible_signs(tokens)
        for place, token in enumerate(tokens):
            ways = [_Way(words, weight, token) for words, weight in self._ways(token)]
            if place in in_digits:
                ways = [way for way in ways if not names_a_quantity(way.words, self._language)]
            if place in signs:
                ways = [way for way in ways if way.words]
            ways += self._cut_ways(token) if cuts_tokens else ()
            start = inner = bounds[-1]
            end = start + 1 + sum(len(way.words) - 1 for way in ways if way.words)
            for words, weight, text, cuts in ways:
                nodes = [start, *range(inner + 1, inner + len(words)), end]
                inner += len(nodes) - 2
                joints.update(nodes[place] for place in cuts)
                for word, (source, target) in zip(words or [None], pairwise(nodes), strict=True):
                    for labels in self.labels.get(word, []) if word else [range(0)]:
                        edges.append(Edge(source, target, labels, weight))
                        if word and word[0] == "<" and word != spelling(token):
                            typed[edges[-1]] = text.strip('.,;:!?¿¡"') or text
            bounds.append(end)
        for edge, text in self._asides(tokens, bounds):
            edges.append(edge)
            typed[edge] = text
        edges += [*self._spelt_out(tokens, bounds), *self._contracted(tokens, bounds)]
        breaks = {node for token, node in zip(tokens, bounds[1:], strict=True) if not token[-1].isalpha()}
        return TokenLattice(sorted(edges, key=lambda edge: edge.source), typed, bounds, breaks, joints)

    def possible_signs(self, tokens: list[str]) -> list[int]:
        """The places of lone dashes before figures. If the task has negative numbers, they must not be passed over."""
        if self._open_ended or self.labels.keys().isdisjoint(wording_of(self._language).minus.split("|")):
            return []
        return [place for place, pair in enumerate(pairwise(tokens)) if pair[0] in _DASHES and pair[1][0].isdecimal()]

    def _ways_to_read(self, token: str) -> Iterator[tuple[tuple[str, ...], float]]:
        written = spelling(token)
        known = next((form for form in (written, written.strip('.,;:!?¿¡"()')) if form in self.labels), None)
        others = self._other_forms.get((written.strip('.,;:!?"()'),), [])
        if known:
            yield (known,), _CAPITAL * len(known) if token.isupper() and known in self._code_words else 0.0
        yield from ((words, _OTHER_FORM if known else _SAID) for words in others)
        if self._in_slots:  # a tagger's lists and types have words alone, and its plain slots take any token
            said = [words for words in typed_readings(token, self._language) if words != (known,)]
            yield from ((words, _SAID) for words in said if self._in_slots.issuperset(words))
            if known in self._only_in_slots:
                yield from [((word,), _AS_UNKNOWN) for word in unknown_words(token) if word in self.labels][:1]
        if not (known and self._open_ended):
            said = [words for words in typed_readings(token, self._language) or [()] if words != (known,)]
            said = [words for words in said if all(word in self.labels for word in words)]
            unknown = [] if known or others else [word for word in unknown_words(token) if word in self.labels]
            # A tagger learns from the shapes of unknown words, but a translator could only copy "305".
            if unknown and said != [()] and not (said and self._translates):
                yield (unknown[0],), 0.0
            else:
                yield from ((words, _ZERO_DROPPED if self._drops_zero(token, words) else _SAID) for words in said)
        if ANY_PHONE in self.labels and (words_of(token) or token == WILDCARD):
            yield (ANY_PHONE,), _WILD

    def _drops_zero(self, token: str, words: Reading) -> bool:
        return token[0] == "0" and len(words) == 1 and token[1:2].isdecimal() and not self._open_ended

    def _ways_to_cut(self, token: str) -> Iterator[_Way]:
        """As two or three pieces, such as "l'" and "interrupteur". One of them may be for a wildcard."""
        places = range(1, len(token) if len(token) <= _LONGEST_CUT else 0)
        places_between = [place for place in places if not token[place - 1 : place + 1].isdigit()]
        for cuts in chain(combinations(places_between, 1), combinations(places_between, 2)):
            pieces = [token[first:last] for first, last in pairwise([0, *cuts, None])]
            for said in product(*([words for words, _ in self._ways(piece) if words] for piece in pieces)):
                wild = [piece for piece, words in zip(pieces, said, strict=True) if words == (ANY_PHONE,)]
                if len(wild) <= 1:
                    joints = tuple(accumulate(map(len, said[:-1])))
                    yield _Way(tuple(chain(*said)), _WILD if wild else _CUT, "".join(wild), joints)

    def _asides(self, tokens: list[str], bounds: list[int]) -> Iterator[tuple[Edge, str]]:
        """Phrases that are passed over, and those that the transducer has a label for. Each comes with its text."""
        words = tuple([" ".join(_plain_words(token)) for token in tokens]) if self._phrases else ()
        for first in range(len(words)):
            for last in range(first + 1, min(first + self._longest_phrase, len(words)) + 1):
                for labels in self._phrases.get(words[first:last], ()):
                    edge = Edge(bounds[first], bounds[last], labels, 0 if labels else _IGNORED * (last - first))
                    yield edge, " ".join(tokens[first:last]).lower()

    def _contracted(self, tokens: list[str], bounds: list[int]) -> Iterator[Edge]:
        """Two tokens as one of the task's words, as "do not" says "don't"."""
        for place, (first, second) in enumerate(pairwise(tokens if self._other_forms else ())):
            form = spelling(first.lstrip('"(')), spelling(second.rstrip('.,;:!?")'))
            weight = _OTHER_FORM if all(word in self.labels for word in form) else _SAID
            for (word,) in self._other_forms.get(form, ()):
                yield from (Edge(bounds[place], bounds[place + 2], labels, weight) for labels in self.labels[word])

    def _spelt_out(self, tokens: list[str], bounds: list[int]) -> Iterator[Edge]:
        """Runs of tokens that say one of the task's words, as "twenty one" says 21."""
        begun: list[tuple[int, Reading]] = []
        for place, token in enumerate(tokens if self._in_figures else ()):
            ways = readings(token, self._language)
            longer = ((first, said + way) for first, said in [*begun, (place, ())] for way in ways)
            begun = [run for run in dict.fromkeys(longer) if run[1] in self._in_figures]
            for first, said in begun:
                yield from (Edge(bounds[first], bounds[place + 1], labels, _SPELT) for labels in self._in_figures[said])


def _plain_words(text: str) -> tuple[str, ...]:
    return tuple(words_of(text if text.isascii() else unaccented(text)))


def _slot_words(tagger: Transducer) -> tuple[set[str], set[str]]:
    """The words of its callees, and those of them that it can read elsewhere only as unknown."""
    _, arcs = tagger.reached(tagger.callee)
    inside = np.bincount(tagger.label[arcs], minlength=len(tagger.words))
    is_only = inside == np.bincount(tagger.label, minlength=len(inside))
    words = list(map(spelling, tagger.words))
    return set(compress(words, inside)), set(compress(words, is_only))


def _in_figures(transducer: Transducer, language: str) -> dict[Reading, list[range]]:
    """The labels of words with figures or symbols, by how they are said. The beginning of a reading is a key too."""
    found: dict[Reading, list[range]] = {}
    for word, labels in transducer.word_labels.items():
        if not (word.replace("'", "").isalpha() or word.startswith("<")):
            for said in readings(word, language):
                for length in range(1, len(said)):
                    found.setdefault(said[:length], [])
                found.setdefault(said, []).append(labels)
    return found
