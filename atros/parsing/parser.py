"""Typed text through a task's transducer."""

import difflib
import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

from atros.base.native import CData, encoded, ffi, lib, new_result, record
from atros.language.evidence import TrainingEvidence
from atros.language.meaning import CORRECTION, WRITTEN
from atros.language.negation import negations
from atros.language.tokens import is_unknown, words_of
from atros.language.transducer import ANY_PHONE, EPSILON_LABEL, NONE, Output, Transducer, phrase_of
from atros.language.values import VALUE
from atros.language.walker import Edge, Walk, Walker, walk_ranked
from atros.lexicon.lexicon import spelling
from atros.lexicon.typed_numbers import typed_tokens
from atros.parsing.results import result_of
from atros.parsing.token_lattice import TokenLattice, TokenReader
from atros.phrasing.semantics import semantics_of
from atros.result import WILDCARD, Result, Word

# A task that accepts anything has far too many paths to follow them all.
_OPEN_ENDED_BEAM, _TRANSLATOR_BEAM = 25.0, 9.0
_SUGGESTIONS, _REMEMBERED = 12, 10_000


class Parser:
    def __init__(
        self,
        evidence: TrainingEvidence,
        ranked: Transducer | None,
        language: str,
        ignored: Sequence[str],
        max_commands: int,
        transducer: Transducer,
        reads_unknown: bool = True,
    ) -> None:
        """`ranked` is the task's own transducer, if its sentences have ranks."""
        self.transducer = transducer
        self._language = language
        self._walks_by_rank = ranked is transducer
        semantics = semantics_of(transducer, ranked, evidence, language, max_commands)
        self._semantics = record("atros_semantics", **semantics | {"reparses": not self._walks_by_rank})
        self._tokens = TokenReader(
            transducer, language, ignored, evidence.is_learnt, evidence.translates, reads_unknown
        )
        self._negations = negations(language, self._tokens.labels.keys())
        self._walker = Walker(transducer, _OPEN_ENDED_BEAM) if transducer.is_open_ended else Walker(transducer)
        self._first_try = Walker(transducer, _TRANSLATOR_BEAM) if evidence.translates else self._walker
        self._output_of = lru_cache(_REMEMBERED)(transducer.output_of)
        self._share = lru_cache(_REMEMBERED)(self._share_of_its_words)

    def parse(self, text: str) -> Result:
        tokens = typed_tokens(text, self._language)
        lattice = self._tokens.lattice(tokens, cuts_tokens=self._walks_by_rank)
        nodes = lattice.bounds[-1] + 1
        if self._walks_by_rank:
            walk = walk_ranked(self.transducer, lattice.edges, nodes, lattice.joints)
        else:
            walk = self._first_try.walk(lattice.edges, nodes)
        if not walk.moves and self._first_try is not self._walker:  # all that was left ended inside a category
            walk = self._walker.walk(lattice.edges, nodes)
        if walk.moves:
            return self._result(lattice, walk)
        words = tuple(Word(word=word) for word in words_of(text))
        said = " ".join(word.word for word in words)
        reason = self._explain(tokens, lattice, walk)
        return Result(text=said, words=words, accepted=False, confidence=0.0, complete=False, reason=reason)

    def _result(self, lattice: TokenLattice, walk: Walk) -> Result:
        moves = [self._move(lattice, edge, arc) for edge, arc in walk.moves if arc != NONE]
        share = math.prod(self._share(arc) for arc, *_ in moves)
        return result_of(new_result(lib.atros_read_typed, self._semantics, moves, len(moves), share))

    def _move(self, lattice: TokenLattice, edge_index: int, arc: int) -> tuple[int, CData, bool, bool]:
        """The fields of an `atros_typed_move`."""
        if edge_index == NONE:
            return arc, ffi.NULL, False, False
        edge = lattice.edges[edge_index]
        word = self.transducer.words[edge.labels.start]
        text = lattice.typed.get(edge) or word
        if phrase_of(word):  # a comma after "no" tells much
            text = " ".join(text.split() if CORRECTION in self._output_of(arc) else words_of(text))
        negates = word == ANY_PHONE and spelling(text) in self._negations
        return arc, ffi.new("char[]", encoded(text)), edge.source in lattice.breaks, negates

    def _share_of_its_words(self, arc: int) -> float:
        """Entries of a list that have the same words end in parallel arcs, each with its value."""
        transducer = self.transducer
        if transducer.label[arc] != EPSILON_LABEL or not _is_a_value(self._output_of(arc)):
            return 1.0
        state = int(transducer.first_arc.searchsorted(arc, "right")) - 1
        odds: dict[str, float] = {}
        for other in range(transducer.first_arc[state], transducer.first_arc[state + 1]):
            if transducer.label[other] != EPSILON_LABEL:
                break
            if transducer.target[other] == transducer.target[arc] and _is_a_value(self._output_of(other)):
                odds[self._output_of(other)[0]] = math.exp(min(transducer.weight[other] - transducer.weight[arc], 0))
        return round(1 / sum(odds.values()), 4)

    def _explain(self, tokens: list[str], lattice: TokenLattice, walk: Walk) -> str:
        """How far the sentence got, and what could have come next."""
        done = max(index for index, node in enumerate(lattice.bounds) if walk.reached[node])
        expected = self._words_after(lattice.bounds[done], lattice.edges)
        near = difflib.get_close_matches(spelling(tokens[done]), expected, 3) if done < len(tokens) else []
        expected = list(dict.fromkeys(near + expected))
        wanted = ", ".join(expected[:_SUGGESTIONS]) or "the end of the sentence"
        if len(expected) > _SUGGESTIONS:
            wanted += f" and {len(expected) - _SUGGESTIONS} more"
        place = f"after '{' '.join(tokens[:done])}'" if done else "at the start"
        found = f"'{tokens[done]}' does not fit" if done < len(tokens) else "the sentence stops"
        return f"{found} {place}; expected {wanted}"

    def _words_after(self, node: int, edges: list[Edge]) -> list[str]:
        """They are found by offering every word at that node."""
        vocabulary = {word: labels for word, labels in self.transducer.word_labels.items() if not is_unknown(word)}
        before = [edge for edge in edges if edge.target <= node]
        offers = [Edge(node, target, labels) for target, labels in enumerate(vocabulary.values(), node + 1)]
        reached = self._walker.walk(before + offers, node + 1 + len(offers)).reached[node + 1 :]
        return sorted(WILDCARD if word == ANY_PHONE else word for word in compress(vocabulary, reached))


def _is_a_value(output: Output) -> bool:
    return [symbol[:1] for symbol in output] in ([VALUE], [VALUE, WRITTEN])
