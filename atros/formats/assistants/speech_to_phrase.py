"""The sentences of Home Assistant's speech-to-phrase: templates in hassil's notation, with no intents."""

import re
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import require
from atros.formats.assistants.built_in_slots import BuiltInSlots
from atros.grammar.slot_lists import Entry, filling, list_expression, number_range
from atros.grammar.slot_types.combinators import either, say
from atros.grammar.template import Template
from atros.grammar.text_slots import TEXT
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.grammar.yaml_nodes import Node, read_yaml
from atros.language.compiler import compile_grammar
from atros.language.grammar import VOID, Emit, Expression
from atros.language.meaning import OPEN
from atros.language.transducer import LIST_PREFIX
from atros.language.values import CLOSE

# Without intents, only its words tell "turn on {name}" from "turn off {name}", so they must be part of the meaning.
_WHOLE_SENTENCE = "sentence"
_SHARED_LISTS = "shared_lists.yaml"
_LIST = re.compile(r"\{([^{}:]+)\}")


def is_speech_to_phrase(root: Node) -> bool:
    """Each item of hassil's `data` is a block, and none has `domains`."""
    data = root.field("data").content if isinstance(root.content, dict) and "intents" not in root.content else None
    return isinstance(data, list) and any(
        not isinstance(item.content, dict) or "domains" in item.content for item in data
    )


def read_speech_to_phrase(path: Path, root: Node, default_language: str = "") -> WrittenTask:
    language = root.field("language").language() if "language" in root.mapping() else default_language
    shared = [folder / _SHARED_LISTS for folder in path.absolute().parents[:2]]
    written_rules: dict[str, Expression] = {}
    verbaliser = Verbaliser(language or "en", (), written_rules)
    lists = _Lists(root, next(filter(Path.is_file, shared), None), verbaliser)
    transformed = {name: _transformed(node, root) for name, node in root.field("transformed_lists").mapping().items()}

    def written(node: Node) -> Expression:
        text = _LIST.sub(lambda found: transformed.get(found[1], found[0]), node.text())
        return Template(lists.use).parse(text, node.path, node.line)

    rules = root.field("expansion_rules").mapping()
    written_rules |= {name: written(node) for name, node in rules.items()}
    spoken = {name: verbaliser.of_template(written_rules[name], node.path, node.line) for name, node in rules.items()}
    sentences = [verbaliser.of_template(written(node), node.path, node.line) for node in _templates(root)]
    require(sentences, "there are no sentences here; add some under 'data'")
    whole = say(Emit((OPEN + _WHOLE_SENTENCE,)), either(*sentences), Emit((CLOSE,)))
    names = ", ".join(f"{{{name}}}" for name in lists.unfilled)
    diagnostics = [Diagnostic(f"nothing fills {names}; give the values under 'lists'")] if names else []
    transducer = compile_grammar(whole, spoken, lists.callees | lists.types.callees)
    return WrittenTask(transducer, shared, language, diagnostics)


def _templates(root: Node) -> Iterator[Node]:
    for item in root.field("data").items():
        yield from item.required("sentences").items() if isinstance(item.content, dict) else [item]


def _transformed(node: Node, root: Node) -> str:
    """Any output may go with any value, since the values may come later. A wrong article changes no meaning."""
    source = f"{{{node.required('source').text()}}}"
    outputs = [
        output.text().replace("{value}", source)
        for name in node.required("transformations").items()
        for case in root.required("transformations").required(name.text()).items()
        for output in case.required("outputs").items()
    ]
    return f"({'|'.join(dict.fromkeys([*outputs, source]))})"


class _Lists:
    def __init__(self, root: Node, shared: Path | None, verbaliser: Verbaliser) -> None:
        self._values = root.field("lists").mapping()
        self._wildcards = {node.text() for node in root.field("wildcards").items()}
        self._ranges = read_yaml(shared).mapping() if shared else {}
        self._verbaliser = verbaliser
        self.types = BuiltInSlots(verbaliser)
        self.callees: dict[str, Expression] = {}
        self.unfilled: list[str] = []

    def use(self, name: str, slot: str) -> Expression:
        if name in self._wildcards and name not in self._values and self.types.has(TEXT):
            return self.types.filling(slot, TEXT)
        if LIST_PREFIX + name not in self.callees:
            self.callees[LIST_PREFIX + name] = VOID  # for a value that uses its own list
            self.callees[LIST_PREFIX + name] = self._read(name)
        return filling(slot, [name])

    def _read(self, name: str) -> Expression:
        if name in self._values:
            items = self._values[name].items()
            entries = [Entry(item.text(), is_template=True, path=item.path, line=item.line) for item in items]
            return list_expression(entries, self._verbaliser, self.use)
        if name in self._ranges:
            return self._range(self._ranges[name])
        self.unfilled.append(name)
        return VOID

    def _range(self, node: Node) -> Expression:
        """Steps and gaps are filled in, or a number that falls in one would be heard as its neighbour."""
        parts = node.field("multi_range").items() or [node.required("range")]
        low, high = parts[0].required("from").text(), parts[-1].required("to").text()
        with node.blamed():
            return number_range(self._verbaliser, low, high, step="1")
