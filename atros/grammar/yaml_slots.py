"""The `slots` of a YAML task, and the `say` and `translation` that their entries and the templates share."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.grammar.hand_written import suggestion
from atros.grammar.slot_lists import RANGE, Entry, filling, list_expression, read_names, weight_of
from atros.grammar.slot_types.options import SLOT_TYPES, typed_slot
from atros.grammar.text_slots import STAND_IN, TEXT, free_text
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.yaml_nodes import Node, read_yaml
from atros.language.grammar import MAX_NESTING, Expression
from atros.language.meaning import PLACE, only_with, target
from atros.language.tokens import split_target
from atros.language.transducer import GENERAL_NGRAM, LIST_PREFIX, Output

YAML_SUFFIXES = (".yaml", ".yml", ".json")

_TYPES = *SLOT_TYPES, TEXT
_TRANSLATION_PIECE = re.compile(r"\{(?P<slot>[^\[\]{}]+)\}|(?P<text>(?:\\.|[^\[\]{}])+)|.")


class Slots:
    """Each list or type is a callee, so that it is laid out once and can be swapped."""

    def __init__(self, declared: dict[str, Node], language: str) -> None:
        self._declared, self._language = declared, language
        self._typed: dict[str, tuple[Expression, str]] = {}
        self._texts: dict[str, dict[str, Node]] = {}  # the options of each slot of free text
        self._used: set[str] = set()
        self.files: list[Path] = []
        self.ngram_files: dict[str, Path] = {}  # by the call that each serves
        for name, node in declared.items():
            kind = node.content.get("type") if isinstance(node.content, dict) else None
            if kind and kind.text() == TEXT:
                self._texts[name] = node.mapping(("type", "ngram", "phrases"))
            elif kind:
                self._typed[name] = self._read_type(node)

    def use(self, name: str, slot: str) -> Expression:
        """What `{name:slot}` stands for in a template."""
        if name not in self._declared and name not in self._typed:
            if bounds := RANGE.fullmatch(name):
                limits = {key: text for key, text in bounds.groupdict().items() if text}
                self._typed[name] = typed_slot({"type": "number", **limits}, self._language)
            elif name == TEXT:
                self._texts[name] = {}
            elif name in SLOT_TYPES:
                self._typed[name] = typed_slot({"type": name}, self._language)
            else:
                raise AtrosError(f"there is no list {{{name}}}; {suggestion(name, [*self._declared, *_TYPES])}")
        self._used.add(name)
        return filling(slot, [name], self._typed[name][1] if name in self._typed else "")

    def callees(self, verbaliser: Verbaliser) -> dict[str, Expression]:
        """Every list is checked, and those that some template uses are kept."""
        bodies = {}
        for name, node in self._declared.items():
            if name not in self._typed and name not in self._texts:
                with node.blamed():
                    bodies[name] = list_expression(self._entries(node), verbaliser, self.use)
        bodies |= {name: body for name, (body, _) in self._typed.items()}
        callees = {LIST_PREFIX + name: body for name, body in bodies.items() if name in self._used}
        for name in sorted(self._used & self._texts.keys()):
            callees |= self._text_callees(name, verbaliser)
        return callees

    def _text_callees(self, name: str, verbaliser: Verbaliser) -> dict[str, Expression]:
        options = self._texts[name]
        call = GENERAL_NGRAM
        if "ngram" in options:
            call += name
            self.ngram_files[call] = self._file(options["ngram"])
        phrases = list(self._entries(options["phrases"])) if "phrases" in options else []
        return {LIST_PREFIX + name: free_text(call, phrases, verbaliser), call: STAND_IN}

    def _file(self, name: Node) -> Path:
        if name.path is None:
            raise name.error("a task that is given as text cannot name a file; write the list out")
        path = name.path.parent / name.text().replace("\\", "/")
        if not path.is_file():
            raise name.error(f"there is no file {path}; give its path from the task's folder")
        self.files.append(path)
        return path

    def _read_type(self, node: Node) -> tuple[Expression, str]:
        fields = node.mapping()
        kind = fields["type"].text()
        if kind not in SLOT_TYPES:
            raise fields["type"].error(f"there is no type '{kind}'; {suggestion(kind, _TYPES)}")
        options = {
            key: [item.text() for item in field.content] if isinstance(field.content, list) else field.text()
            for key, field in fields.items()
        }
        with node.blamed():
            return typed_slot(options, self._language)

    def _entries(self, node: Node) -> Iterable[Entry]:
        if isinstance(node.content, dict) and "file" in node.mapping(("file", "type")):
            path = self._file(node.content["file"])
            if path.suffix.lower() not in YAML_SUFFIXES:
                return read_names(path)
            node = read_yaml(path)
        if not isinstance(node.content, list):
            raise node.error("a slot needs a list, a file or a type; write [a, b], {file: a.txt} or {type: number}")
        return [entry for item in node.content for entry in _read_entry(item)]


class Saying(NamedTuple):
    templates: list[Node]
    weight: float | None = None  # of each template
    meaning: Node | None = None
    translation: Node | None = None

    def translated(self, slots: Collection[str] = ()) -> Output:
        if self.translation is None:
            return ()
        with self.translation.blamed():
            return _translation(_TRANSLATION_PIECE.finditer(self.translation.text()), slots, depth=0)


def read_saying(node: Node, meaning_key: str) -> Saying:
    """A template, or a mapping around some."""
    if not isinstance(node.content, dict):
        return Saying([node])
    fields = node.mapping(("say", meaning_key, "weight", "translation"))
    if "say" not in fields or not fields["say"].items():
        raise node.error("this has nothing to say; add 'say' with its words")
    written = fields.get("weight")
    weight = weight_of(written.text(), written.path, written.line) if written else None
    return Saying(fields["say"].items(), weight, fields.get(meaning_key), fields.get("translation"))


def _read_entry(node: Node) -> Iterator[Entry]:
    saying = read_saying(node, "value")
    value = saying.meaning.literal() if saying.meaning else None
    for say in saying.templates:
        yield Entry(say.text(), value, saying.weight, True, say.path, say.line, saying.translated())


def _translation(pieces: Iterator[re.Match[str]], slots: Collection[str], depth: int) -> Output:
    """Reads text, `{slot}` and `[text that goes with a {slot}]`, up to the closing bracket or the end."""
    require(depth <= MAX_NESTING, f"brackets nest over {MAX_NESTING} deep; remove some")
    output = tuple[str, ...]()
    placed = list[str]()
    for piece in pieces:
        if piece["text"]:
            output += tuple(map(target, split_target(re.sub(r"\\(.)", r"\1", piece["text"]))))
        elif piece["slot"]:
            slot = piece["slot"].strip()
            cure = suggestion(slot, slots) if slots else "write the words themselves"
            require(slot in slots, f"there is no slot {{{slot}}} to translate here; {cure}")
            output += (PLACE + slot,)
            placed.append(slot)
        elif piece[0] == "[":
            output += _translation(pieces, slots, depth + 1)
        else:
            mark = piece[0]
            require(mark == "]" and depth, f"this translation has a stray {mark}; remove it or write \\{mark}")
            require(placed, "brackets in a translation need a {slot} to depend on; add one or remove them")
            for slot in placed:
                output = only_with(slot, output)
            return output
    require(not depth, "a [ of this translation is not closed; add its ]")
    return output
