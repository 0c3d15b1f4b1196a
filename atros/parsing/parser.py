"""Typed text through a task's transducer."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

from atros.language.meaning import CORRECTION, FREE, WRITTEN, Meaning
from atros.language.negation import Token, lost_negation, negations
from atros.language.ranking import Ranker
from atros.language.tokens import words_of
from atros.language.transducer import ANY_PHONE, EPSILON_LABEL, NONE, Output, Transducer, phrase_of
from atros.language.validation import PathValidator
from atros.language.values import VALUE
from atros.language.walker import Edge, Walk, Walker
from atros.lexicon.lexicon import spelling
from atros.parsing.results import AMBIGUOUS, assemble, rejected
from atros.parsing.token_lattice import TokenLattice, TokenReader
from atros.phrasing.interpreter import Interpreter
from atros.phrasing.reparsing import Reparser
from atros.phrasing.sentence import Sentence
from atros.result import WILDCARD, Result, Word

# A task that accepts anything has far too many paths to follow them all.
_OPEN_ENDED_BEAM, _TRANSLATOR_BEAM = 25.0, 9.0
_SUGGESTIONS, _REMEMBERED = 12, 10_000


class Parser:
    def __init__(
        self,
        validator: PathValidator,
        ranker: Ranker | None,
        language: str,
        ignored: Sequence[str],
        max_commands: int,
        transducer: Transducer,
    ) -> None:
        self._ranker = ranker if ranker and ranker.transducer is transducer else None  # it can read the tokens itself
        reparser = Reparser(ranker, is_needed=not self._ranker) if ranker else None
        self._interpreter = Interpreter(transducer, language, max_commands, reparser)
        self.transducer = transducer
        self._validator = validator
        self._tokens = TokenReader(transducer, language, ignored, validator.is_learnt, validator.translates)
        self._negations = negations(language, self._tokens.labels.keys())
        self._walker = Walker(transducer, _OPEN_ENDED_BEAM) if transducer.is_open_ended else Walker(transducer)
        self._first_try = Walker(transducer, _TRANSLATOR_BEAM) if validator.translates else self._walker
        self._output_of = lru_cache(_REMEMBERED)(transducer.output_of)
        self._share = lru_cache(_REMEMBERED)(self._share_of_its_words)

    def parse(self, text: str) -> Result:
        tokens = text.split()
        lattice = self._tokens.lattice(tokens, cuts_tokens=bool(self._ranker))
        nodes = lattice.bounds[-1] + 1
        if self._ranker:
            walk = self._ranker.walk(lattice.edges, nodes, lattice.joints)
        else:
            walk = self._first_try.walk(lattice.edges, nodes)
        if not walk.moves and self._first_try is not self._walker:  # all that was left ended inside a category
            walk = self._walker.walk(lattice.edges, nodes)
        if walk.moves:
            return self._result(lattice, walk)
        words = [Word(word=word) for word in words_of(text)]
        return assemble(words, Meaning(), self._explain(tokens, lattice, walk), complete=False, confidence=0.0)

    def _result(self, lattice: TokenLattice, walk: Walk) -> Result:
        arcs = [arc for _, arc in walk.moves if arc != NONE]
        sentence, said = self._read(lattice, walk)
        texts = [word.word for word in sentence.words]
        validation = self._validator.validate(arcs, texts)
        if validation.word_supports:
            sentence.words = list(map(_word, texts, validation.word_supports))
        words, meaning = self._interpreter.interpret(sentence)
        reason = (lost_negation(said) or validation.reason) if words else "there are no words"
        share = math.prod(self._share(arc) for arc in arcs)
        confidence = validation.support * share * meaning.price
        result = assemble(words, meaning, reason, confidence=confidence)
        if result.accepted and share <= 0.5:
            return rejected(result, AMBIGUOUS)
        if validation.false_names and result.accepted:  # they are still copied, but fill no slot
            meaning.spans = [span for span in meaning.spans if span.first not in validation.false_names]
            known = assemble(words, meaning, None)
            return replace(result, slots=known.slots, entities=known.entities, commands=known.commands)
        return result

    def _read(self, lattice: TokenLattice, walk: Walk) -> tuple[Sentence, list[Token]]:
        """What the walk says, and its words as the test for a lost negation needs them."""
        sentence = Sentence()
        said = []
        is_free = False
        for edge_index, arc in walk.moves:
            output = self._output_of(arc) if arc != NONE else ()
            sentence.add_output(output)
            is_free = FREE in output if output else is_free
            if NONE in (edge_index, arc):
                continue
            edge = lattice.edges[edge_index]
            if edge.source in lattice.breaks:
                sentence.add_break()
            label = edge.labels.start
            word = self.transducer.words[label]
            text = lattice.typed.get(edge) or word
            if phrase_of(word):
                parts = text.split() if CORRECTION in output else words_of(text)  # a comma after "no" tells much
                sentence.add_aside([_word(part, 1.0) for part in parts], label, output)
                continue
            sentence.add_word(_word(text, 1.0), label)
            is_fixed = is_free or word != ANY_PHONE  # free text keeps its negations
            said.append(Token(is_fixed, text if not is_fixed and spelling(text) in self._negations else None))
        return sentence, said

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
        vocabulary = self.transducer.word_labels
        before = [edge for edge in edges if edge.target <= node]
        offers = [Edge(node, target, labels) for target, labels in enumerate(vocabulary.values(), node + 1)]
        reached = self._walker.walk(before + offers, node + 1 + len(offers)).reached[node + 1 :]
        return sorted(WILDCARD if word == ANY_PHONE else word for word in compress(vocabulary, reached))


@lru_cache(_REMEMBERED)
def _word(word: str, confidence: float) -> Word:
    return Word(word=word, confidence=confidence)


def _is_a_value(output: Output) -> bool:
    return [symbol[:1] for symbol in output] in ([VALUE], [VALUE, WRITTEN])
