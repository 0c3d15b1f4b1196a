"""The lists and typed slots that a tagger calls. Each is one token to its n-gram, and works out the slot's value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from atros.base.errors import AtrosError
from atros.base.lazy import cached_property
from atros.grammar.slot_types.numerals import LARGEST
from atros.grammar.slot_types.options import SLOT_TYPES, typed_slot
from atros.language.compiler import compile_grammar
from atros.language.grammar import VOID, Call, Emit, Word, one_of, sequence
from atros.language.linking import with_callees
from atros.language.meaning import OPEN, interpret
from atros.language.transducer import ANY_PHONE, LIST_PREFIX, NONE, Transducer
from atros.language.values import CLOSE, value
from atros.language.walker import Walker
from atros.parsing.token_lattice import TokenReader
from atros.training.categories import Phrase, token_of

_SIGNED_DECIMAL = {"type": "number", "min": str(-LARGEST), "decimals": "2"}


class Reading(NamedTuple):
    length: int  # in words
    value: Any
    refusal: str | None


@dataclass(eq=False)
class SlotGrammar:
    name: str  # of its call, which `Task.with_slots` looks for
    language: str
    body: Transducer | None = None  # a list that only the sentences give has none
    closing: str = CLOSE
    added: dict[tuple[Phrase, str], None] = field(default_factory=dict)  # what the body lacks, with value symbols

    @property
    def token(self) -> str:
        return token_of(self.name)

    @property
    def is_wildcard(self) -> bool:
        return self.body is not None and ANY_PHONE in self.body.words

    def add(self, phrase: Phrase, content: Any) -> None:
        self.added[phrase, value(content)] = None

    def readings(self, words: Sequence[str]) -> Iterator[Reading]:
        """Each beginning of the words that the body reads, the shortest first."""
        if self.body is None:
            return
        tokens, walker = self._readers
        for length in range(1, len(words) + 1):
            lattice = tokens.lattice(list(words[:length]))
            walk = walker.walk(lattice.edges, lattice.bounds[-1] + 1)
            if not walk.reached[-1]:
                return
            if walk.moves:
                symbols = [symbol for _, arc in walk.moves if arc != NONE for symbol in self.body.output_of(arc)]
                meaning = interpret([(0, (OPEN, *symbols)), (length, (self.closing,))])
                content = meaning.spans[0].value
                yield Reading(length, " ".join(words[:length]) if content is None else content, meaning.refusal)

    def reading(self, words: Sequence[str]) -> Reading | None:
        return next((each for each in self.readings(words) if each.length == len(words)), None)

    def callee(self) -> Transducer:
        """The tagger opens the slot, and this closes it, since only the type knows the form of its value."""
        ways = [sequence([*map(Word, phrase), Emit((symbol,)), Emit((CLOSE,))]) for phrase, symbol in self.added]
        if self.body is None:
            return compile_grammar(one_of((way, None) for way in ways))
        ways.append(sequence([Call(self.name), Emit((self.closing,))]))
        shell = compile_grammar(one_of((way, None) for way in ways), callees={self.name: VOID})
        return with_callees(shell, {self.name: self.body})

    @cached_property
    def _readers(self) -> tuple[TokenReader, Walker]:
        assert self.body
        return TokenReader(self.body, self.language, (), is_learnt=False, translates=False), Walker(self.body)


def typed_grammars(language: str) -> Iterator[SlotGrammar]:
    """Each type that needs no options and has words in the language. The first is that of whole numbers."""
    every = [{"type": name} for name in dict.fromkeys(["number", *SLOT_TYPES])]
    for options in [*every, _SIGNED_DECIMAL]:
        if compiled := _compiled(tuple(options.items()), language):
            grammar = SlotGrammar(f"{LIST_PREFIX}type {' '.join(map(str, options.values()))}", language, *compiled)
            if not grammar.is_wildcard:
                yield grammar


@cache
def _compiled(options: tuple[tuple[str, str], ...], language: str) -> tuple[Transducer, str] | None:
    try:
        expression, form = typed_slot(dict(options), language)
    except AtrosError:
        return None
    return compile_grammar(expression), CLOSE + form
