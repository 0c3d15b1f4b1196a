"""What Alexa, Rasa and Snips have in common: sample utterances whose slots have custom or built-in types."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from atros.base.errors import require
from atros.formats.assistants.built_in_slots import BuiltInSlots
from atros.grammar.slot_lists import Entry, filling, list_expression
from atros.grammar.slot_types.combinators import either, maybe, say
from atros.grammar.template import SPACE
from atros.grammar.text_slots import TEXT
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.language.compiler import compile_grammar
from atros.language.grammar import Emit, Expression, Repeat, Sequence, Word
from atros.language.meaning import INTENT, REFUSE
from atros.language.transducer import LIST_PREFIX, NONE
from atros.language.walker import Walker

_AND = {"en": "and", "es": "y"}
_PREFIX = re.compile(r"(?<!\S)\w{1,4}['\u2019]$")  # as in l'{name}
_SUFFIX = re.compile(r"['\u2019]?[a-z]{1,3}\b")  # as in {room}'s and {fruit}s

_Values = dict[tuple[str, ...], dict[str, Entry]]  # by spoken words and value, so "Paris" and "paris" do not compete


class Slot(NamedTuple):
    name: str
    kind: str  # the name of its type in the file
    repeats: bool = False
    prefix: str = ""  # with the suffix, the rest of a word that the slot is part of
    suffix: str = ""


class _Sample(NamedTuple):
    intent: str
    pieces: tuple[str | Slot, ...]


def without_nulls(node: Node) -> Node:
    """Programs that write these files put null for what is absent, and a `Node` would take it for a word."""
    if isinstance(node.content, str):
        return replace(node, content="") if node.content == "null" and not node.quoted else node
    if isinstance(node.content, list):
        return replace(node, content=list(map(without_nulls, node.content)))
    return replace(node, content={key: without_nulls(child) for key, child in node.content.items()})


class Samples:
    """Collects samples and values in any order. `built_in` maps the tool's types to the kinds of `BuiltInSlots`."""

    def __init__(self, language: str, built_in: Mapping[str, str]) -> None:
        self._language = language
        self._verbaliser = Verbaliser(language or "en")
        self._types = BuiltInSlots(self._verbaliser)
        self._built_in = {kind: ours for kind, ours in built_in.items() if self._types.has(ours)}
        self._samples: dict[_Sample, Node] = {}
        self._values = defaultdict[str, _Values](dict)
        self._examples: list[tuple[str, str, Node]] = []
        self._slots: dict[Slot, Expression] = {}
        self._lists: dict[str, Expression] = {}
        self._diagnostics: dict[str, Diagnostic] = {}

    def add(self, intent: str, pieces: Iterable[str | Slot], node: Node) -> None:
        self._samples.setdefault(_Sample(intent, tuple(filter(None, pieces))), node)

    def add_value(self, kind: str, said: str, value: str, node: Node) -> None:
        if words := self._words(said, node):
            entry = Entry(said, value, path=node.path, line=node.line)
            self._values[kind].setdefault(words, {}).setdefault(value.casefold(), entry)

    def add_example(self, kind: str, said: str, node: Node) -> None:
        """Words that fill a slot in a sample. They are their own value, unless the file gives them another."""
        self._examples.append((kind, " ".join(said.split()), node))

    def warn(self, message: str, node: Node) -> None:
        self._diagnostics.setdefault(message, Diagnostic(message, node.line))

    def task(self) -> WrittenTask:
        for kind, said, node in self._examples:
            if self._words(said, node) not in self._values[kind]:
                self.add_value(kind, said, said, node)
        usable = {sample: node for sample, node in self._samples.items() if self._is_usable(sample, node)}
        require(usable, "there are no sample utterances here; add some to an intent")
        sentences = [self._sentence(sample, node) for sample, node in usable.items()]
        transducer = compile_grammar(either(*sentences), {}, self._lists | self._types.callees)
        lines = {sample.intent: node.line for sample, node in reversed(usable.items())}
        return WrittenTask(transducer, [], self._language, list(self._diagnostics.values()), intent_lines=lines)

    def _words(self, text: str, node: Node) -> tuple[str, ...]:
        with node.blamed():
            return next(iter(self._verbaliser.ways_to_say(text)), ())

    def _is_usable(self, sample: _Sample, node: Node) -> bool:
        if any(self._words(piece, node) for piece in sample.pieces if isinstance(piece, str)):
            return True
        kinds = [self._built_in.get(piece.kind) for piece in sample.pieces if isinstance(piece, Slot)]
        if TEXT in kinds:
            self.warn(f"a sample of {sample.intent} would accept any speech, so it is left out; add words to it", node)
        return bool(kinds) and TEXT not in kinds

    def _sentence(self, sample: _Sample, node: Node) -> Expression:
        written: list[Expression] = []
        for piece in self._with_affixes(sample.pieces):
            if isinstance(piece, Slot):
                written.append(self._slot(piece, node))
            else:
                written += [SPACE if token.isspace() else Word(token) for token in re.findall(r"\s+|\S+", piece)]
        said = self._verbaliser.of_template(Sequence(tuple(written)), node.path, node.line)
        return say(said, Emit((INTENT + sample.intent,)))

    def _with_affixes(self, pieces: Iterable[str | Slot]) -> list[str | Slot]:
        """A list's values take in the letters that touch them. On its own, the s of "kitchen's" would be spelt out."""
        joined = ["", *pieces, ""]
        for place, slot in enumerate(joined):
            if isinstance(slot, Slot) and self._values[slot.kind] and slot.kind not in self._built_in:
                before, after = joined[place - 1], joined[place + 1]
                if isinstance(before, str) and (prefix := _PREFIX.search(before)):
                    joined[place - 1], slot = before[: prefix.start()], slot._replace(prefix=prefix[0])
                if isinstance(after, str) and (suffix := _SUFFIX.match(after)):
                    joined[place + 1], slot = after[suffix.end() :], slot._replace(suffix=suffix[0])
                joined[place] = slot
        return joined

    def _slot(self, slot: Slot, node: Node) -> Expression:
        if slot not in self._slots:
            one = self._filling(slot, node)
            more = Repeat(say(maybe(_AND.get(self._verbaliser.language, "")), one))
            self._slots[slot] = say(one, more) if slot.repeats else one
        return self._slots[slot]

    def _filling(self, slot: Slot, node: Node) -> Expression:
        values = self._values[slot.kind]
        ways = []
        if ours := self._built_in.get(slot.kind):
            ways.append(self._types.filling(slot.name, ours))
            values = {} if ours == TEXT else self._beyond(ways[0], values)
        elif not values:
            cause = f"the slot type {slot.kind} has no values and no built-in match, so its samples cannot be said"
            self.warn(f"{cause}; list its values", node)
        if values or not ways:
            entries = [entry for same_words in values.values() for entry in same_words.values()]
            entries = [entry._replace(say=slot.prefix + entry.say + slot.suffix) for entry in entries]
            name = slot.prefix + slot.kind + slot.suffix
            self._lists[LIST_PREFIX + name] = list_expression(entries, self._verbaliser, filling)
            ways.append(filling(slot.name, [name]))
        return either(*ways)

    def _beyond(self, typed: Expression, values: _Values) -> _Values:
        """The values that the type cannot say. Any other would have two meanings, and half the confidence."""
        if not values:
            return {}
        walker = Walker(compile_grammar(typed, {}, self._types.callees))
        return {words: entries for words, entries in values.items() if not _accepts(walker, words)}


def _accepts(walker: Walker, words: tuple[str, ...]) -> bool:
    moves = walker.walk_words(words).moves
    symbols = (symbol for _, arc in moves if arc != NONE for symbol in walker.transducer.output_of(arc))
    return bool(moves) and not any(symbol.startswith(REFUSE) for symbol in symbols)
