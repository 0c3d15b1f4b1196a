"""The task of one home: Home Assistant's built-in sentences, with its names, custom sentences and triggers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from atros.base.errors import AtrosError
from atros.formats.assistants.hassil import Block, blocks_of, compile_blocks
from atros.formats.assistants.hassil_files import built_in, custom_roots, node_of
from atros.grammar.hand_written import language_code
from atros.grammar.template import Template
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.language.grammar import EMPTY
from atros.language.meaning import WRITTEN_LABEL

TRIGGER = "HassSentenceTrigger"

_CUSTOM_TIER, _TRIGGER_TIER = -1, -2


class _Said(Protocol):
    """A `Result`, which lies above the formats."""

    @property
    def text(self) -> str: ...

    @property
    def labels(self) -> tuple[str, ...]: ...


def read_home_assistant(
    language: str, lists: Mapping[str, Any], custom: Sequence[Path] = (), triggers: Sequence[str] = ()
) -> WrittenTask:
    """`atros.task.from_written` makes a task of it. Each of `custom` is the folder of one language."""
    code = language_code(language)
    own = _built_in(language)
    added = custom_roots(custom)
    home = node_of({"lists": {name: _as_templates(given, Verbaliser(code)) for name, given in lists.items()}})
    custom_blocks = [block._replace(tier=_CUSTOM_TIER) for root in added for block in blocks_of(root)]
    blocks = [*blocks_of(own), *custom_blocks, *_trigger_blocks(triggers)]
    return compile_blocks(blocks, [own, *added, home], code, list(custom))


def responses(language: str, custom: Sequence[Path] = ()) -> dict[str, dict[str, str]]:
    """The templates of what to say, by intent and then by the key in a result's label `response:KEY`."""
    found: dict[str, dict[str, str]] = {}
    for node in _responses(language, custom):
        for intent, templates in node.field("intents").mapping().items():
            found.setdefault(intent, {}).update(_templates(templates))
    return found


def errors(language: str, custom: Sequence[Path] = ()) -> dict[str, str]:
    """The templates of what to say of a failure, by keys such as `no_intent`."""
    return {key: text for node in _responses(language, custom) for key, text in _templates(node.field("errors"))}


def written_text(result: _Said) -> str:
    """The sentence as Home Assistant's own matcher needs it, with names as they are written and numbers in figures."""
    texts = (label.removeprefix(WRITTEN_LABEL) for label in result.labels if label.startswith(WRITTEN_LABEL))
    return next(texts, result.text)


def _built_in(language: str) -> Node:
    if not (root := built_in(language)):
        cure = "check the code, and install atros[home-assistant]"
        raise AtrosError(f"Home Assistant's sentences for '{language}' were not found; {cure}")
    return root


def _as_templates(given: Mapping[str, Any], verbaliser: Verbaliser) -> Mapping[str, Any]:
    """A name that cannot be said, such as an emoji, is left out: it must not silence the whole home."""
    if "values" not in given:
        return given
    entries = [value if isinstance(value, Mapping) else {"in": value} for value in given["values"]]
    return {
        "values": [
            {"out": entry["in"], **entry, "in": re.sub(r"([^\w\s])", r"\\\1", entry["in"])}
            for entry in entries
            if verbaliser.of_name(entry["in"])
        ]
    }


def _trigger_blocks(triggers: Sequence[str]) -> Iterator[Block]:
    for trigger in triggers:
        node = node_of({"sentences": [trigger], "lists": _wildcards(trigger)})
        yield Block(TRIGGER, node, tier=_TRIGGER_TIER, labels=(f"trigger:{' '.join(trigger.split())}",))


def _wildcards(template: str) -> dict[str, Any]:
    lists: dict[str, Any] = {}
    Template(lambda name, _: lists.update({name: {"wildcard": True}}) or EMPTY).parse(template, None, None)
    return lists


def _responses(language: str, custom: Sequence[Path]) -> list[Node]:
    return [root.field("responses") for root in (_built_in(language), *custom_roots(custom))]


def _templates(node: Node) -> list[tuple[str, str]]:
    return [(key, text.content) for key, text in node.mapping().items() if isinstance(text.content, str)]
