"""Typed text through a task's transducer."""

import difflib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, repeat

from atros.language.judge import Judge
from atros.language.meaning import VALUE, Meaning, interpret
from atros.language.negation import Token, lost_negation, negations
from atros.language.tokens import unknown_words, words_of
from atros.language.transducer import ANY_PHONE, EPSILON_LABEL, NONE, Output, Transducer
from atros.language.walker import Edge, Walk, Walker
from atros.lexicon.contractions import OTHER_FORMS
from atros.lexicon.english import unaccented
from atros.lexicon.lexicon import spelling
from atros.lexicon.number_words import Reading
from atros.lexicon.spoken import readings
from atros.result import AMBIGUOUS, WILDCARD, Result, Word, assemble, rejected

# A task that accepts anything has far too many paths to follow them all.
_OPEN_ENDED_BEAM, _TRANSLATOR_BEAM = 25.0, 9.0
# Costs that only order the readings of a token: as written, as said, and last as something to pass over.
_SAID, _SPELT, _WILD, _IGNORED = -0.01, -0.1, -3.0, -4.0
_OTHER_FORM = -3.0  # a learnt task must find the other form of a contraction much likelier than the one typed
_SUGGESTIONS, _REMEMBERED = 12, 10_000


class Parser:
    def __init__(
        self, transducer: Transducer, judge: Judge, language: str, ignored: Sequence[str], open_ended: bool
    ) -> None:
        self._transducer, self._language, self._open_ended = transducer, language, open_ended
        self._judge, self._translates = judge, judge.translates
        self._walker = Walker(transducer, _OPEN_ENDED_BEAM) if open_ended else Walker(transducer)
        self._first_try = Walker(transducer, _TRANSLATOR_BEAM) if self._translates else self._walker
        self._ways = lru_cache(_REMEMBERED)(lambda token: list(self._ways_to_read(token)))
        self._output_of = lru_cache(_REMEMBERED)(transducer.output_of)
        self._share = lru_cache(_REMEMBERED)(self._share_of_its_words)
        self._ignored = [words_of(phrase) for phrase in ignored]
        self._labels: dict[str, list[range]] = {}
        for word, labels in transducer.word_labels.items():
            self._labels.setdefault(spelling(word), []).append(labels)
        for word in [word for word in self._labels if not word.isascii()]:  # people often type without accents
            self._labels.setdefault(unaccented(word), self._labels[word])
        has_forms = language.startswith("en") and (judge.is_learnt or not open_ended)
        self._other_forms = {
            form: known
            for form, others in (OTHER_FORMS.items() if has_forms else ())
            if (known := [other for other in others if all(word in self._labels for word in other)])
        }
        self._negations = negations(language, self._labels.keys())
        self._in_figures = {} if open_ended else _in_figures(transducer, language)

    def parse(self, text: str) -> Result:
        tokens = text.split()
        edges, typed, bounds = self._lattice(tokens)
        walk = self._first_try.walk(edges, bounds[-1] + 1)
        if not walk.moves and self._first_try is not self._walker:  # all that was left ended inside a category
            walk = self._walker.walk(edges, bounds[-1] + 1)
        if not walk.moves:
            words = [Word(word=word) for word in words_of(text)]
            return assemble(
                words, Meaning(), self._explain(tokens, edges, bounds, walk), complete=False, confidence=0.0
            )
        arcs, texts, outputs, said = [], list[str](), [], []
        for edge, arc in walk.moves:
            if arc != NONE:
                arcs.append(arc)
                outputs.append((len(texts), self._output_of(arc)))
                if edge != NONE:
                    texts.append(typed.get(edges[edge]) or self._transducer.words[edges[edge].labels.start])
                    said.append(self._token(edges[edge], texts[-1]))
        verdict, meaning = self._judge.verdict(arcs, texts), interpret(outputs)
        words = list(map(_word, texts, verdict.word_supports or repeat(1.0)))
        reason = (lost_negation(said) or verdict.reason) if words else "there are no words"
        share = math.prod(self._share(arc) for arc in arcs)
        result = assemble(words, meaning, reason, confidence=verdict.support * share)
        if result.accepted and share <= 0.5:
            return rejected(result, AMBIGUOUS)
        if verdict.false_names and result.accepted:  # they are still copied, but fill no slot
            meaning.spans = [span for span in meaning.spans if span.first not in verdict.false_names]
            known = assemble(words, meaning, None)
            return replace(result, slots=known.slots, entities=known.entities)
        return result

    def _share_of_its_words(self, arc: int) -> float:
        """Entries of a list that have the same words end in parallel arcs, each with its value."""
        transducer = self._transducer
        if transducer.label[arc] != EPSILON_LABEL or not _is_a_value(self._output_of(arc)):
            return 1.0
        state = int(transducer.first_arc.searchsorted(arc, "right")) - 1
        odds: dict[Output, float] = {}
        for other in range(transducer.first_arc[state], transducer.first_arc[state + 1]):
            if transducer.label[other] != EPSILON_LABEL:
                break
            if transducer.target[other] == transducer.target[arc] and _is_a_value(self._output_of(other)):
                odds[self._output_of(other)] = math.exp(min(transducer.weight[other] - transducer.weight[arc], 0))
        return round(1 / sum(odds.values()), 4)

    def _token(self, edge: Edge, text: str) -> Token:
        if self._transducer.words[edge.labels.start] != ANY_PHONE:
            return Token(is_fixed=True)
        return Token(is_fixed=False, negation=text if spelling(text) in self._negations else None)

    def _lattice(self, tokens: list[str]) -> tuple[list[Edge], dict[Edge, str], list[int]]:
        """Every way to read the tokens; the edges that keep a token as it was typed; the node before each token."""
        edges, typed, bounds = [], {}, [0]
        for token in tokens:
            ways = self._ways(token)
            start = inner = bounds[-1]
            end = start + 1 + sum(len(words) - 1 for words, _ in ways if words)
            for words, weight in ways:
                nodes = [start, *range(inner + 1, inner + len(words)), end]
                inner += len(nodes) - 2
                for word, (source, target) in zip(words or [None], pairwise(nodes), strict=True):
                    for labels in self._labels.get(word, []) if word else [range(0)]:
                        edges.append(Edge(source, target, labels, weight))
                        if word and word[0] == "<" and word != spelling(token):
                            typed[edges[-1]] = token.strip('.,;:!?¿¡"') or token
            bounds.append(end)
        edges += [*self._skips(tokens, bounds), *self._spelt_out(tokens, bounds), *self._contracted(tokens, bounds)]
        return sorted(edges, key=lambda edge: edge.source), typed, bounds

    def _ways_to_read(self, token: str) -> Iterator[tuple[tuple[str, ...], float]]:
        written = spelling(token)
        known = next((form for form in (written, written.strip('.,;:!?¿¡"()')) if form in self._labels), None)
        others = self._other_forms.get((written.strip('.,;:!?"()'),), [])
        if known:
            yield (known,), 0.0
        yield from ((words, _OTHER_FORM if known else _SAID) for words in others)
        if not (known and self._open_ended):
            said = [words for words in readings(token, self._language) or [()] if words != (known,)]
            said = [words for words in said if all(word in self._labels for word in words)]
            unknown = [] if known or others else [word for word in unknown_words(token) if word in self._labels]
            # A tagger learns from the shapes of unknown words, but a translator could only copy "305".
            if unknown and said != [()] and not (said and self._translates):
                yield (unknown[0],), 0.0
            else:
                yield from ((words, _SAID) for words in said)
        if ANY_PHONE in self._labels and words_of(token):
            yield (ANY_PHONE,), _WILD

    def _skips(self, tokens: list[str], bounds: list[int]) -> Iterator[Edge]:
        plain = [" ".join(words_of(token)) for token in tokens] if self._ignored else []
        for phrase in self._ignored:
            for first in range(len(tokens) - len(phrase) + 1):
                if phrase and plain[first : first + len(phrase)] == phrase:
                    yield Edge(bounds[first], bounds[first + len(phrase)], range(0), _IGNORED * len(phrase))

    def _contracted(self, tokens: list[str], bounds: list[int]) -> Iterator[Edge]:
        """Two tokens as one of the task's words, as "do not" says "don't"."""
        for place, (first, second) in enumerate(pairwise(tokens if self._other_forms else ())):
            form = spelling(first.lstrip('"(')), spelling(second.rstrip('.,;:!?")'))
            weight = _OTHER_FORM if all(word in self._labels for word in form) else _SAID
            for (word,) in self._other_forms.get(form, ()):
                yield from (Edge(bounds[place], bounds[place + 2], labels, weight) for labels in self._labels[word])

    def _spelt_out(self, tokens: list[str], bounds: list[int]) -> Iterator[Edge]:
        """Runs of tokens that say one of the task's words, as "twenty one" says 21."""
        begun: list[tuple[int, Reading]] = []
        for place, token in enumerate(tokens if self._in_figures else ()):
            ways = readings(token, self._language)
            longer = ((first, said + way) for first, said in [*begun, (place, ())] for way in ways)
            begun = [run for run in dict.fromkeys(longer) if run[1] in self._in_figures]
            for first, said in begun:
                yield from (Edge(bounds[first], bounds[place + 1], labels, _SPELT) for labels in self._in_figures[said])

    def _explain(self, tokens: list[str], edges: list[Edge], bounds: list[int], walk: Walk) -> str:
        """How far the sentence got, and what could have come next: found by offering every word at that point."""
        done = max(index for index, node in enumerate(bounds) if walk.reached[node])
        stop, vocabulary = bounds[done], self._transducer.word_labels
        offers = [Edge(stop, node, labels) for node, labels in enumerate(vocabulary.values(), stop + 1)]
        before = [edge for edge in edges if edge.target <= stop]
        reached = self._walker.walk(before + offers, stop + 1 + len(offers)).reached[stop + 1 :]
        expected = sorted(
            WILDCARD if word == ANY_PHONE else word for word, ok in zip(vocabulary, reached, strict=True) if ok
        )
        near = difflib.get_close_matches(spelling(tokens[done]), expected, 3) if done < len(tokens) else []
        expected = list(dict.fromkeys(near + expected))
        more = f" and {len(expected) - _SUGGESTIONS} more" * (len(expected) > _SUGGESTIONS)
        wanted = ", ".join(expected[:_SUGGESTIONS]) + more if expected else "the end of the sentence"
        place = f"after '{' '.join(tokens[:done])}'" if done else "at the start"
        found = f"'{tokens[done]}' does not fit" if done < len(tokens) else "the sentence stops"
        return f"{found} {place}; expected {wanted}"


@lru_cache(_REMEMBERED)
def _word(word: str, confidence: float) -> Word:
    return Word(word=word, confidence=confidence)


def _is_a_value(output: Output) -> bool:
    return len(output) == 1 and output[0].startswith(VALUE)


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
