"""Our own format for written tasks: intents as templates, in YAML."""

import math
from collections.abc import Iterator
from typing import Any

from atros.grammar.phrases import SETTINGS, keyword_transducer
from atros.grammar.template import Template
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.grammar.yaml_slots import Slots, read_saying
from atros.language.compiler import compile_grammar
from atros.language.grammar import Choice, Emit, Expression, Permutation, Reference, Sequence, one_of
from atros.language.meaning import INTENT, OPEN, fixed_slot
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling
from atros.search.settings import Settings

_VERSION = 2
_KEYS = ("version", "language", "intents", "keywords", "rules", "slots", "pronunciations", "ignore", "settings")


def read_yaml_task(root: Node, default_language: str = "") -> WrittenTask:
    version = root.mapping().get("version")  # first, since a newer format may have other keys
    if version and version.text() not in map(str, range(1, _VERSION + 1)):
        cause = f"this task has format {version.text()} and this atros reads up to {_VERSION}"
        raise version.error(f"{cause}; upgrade atros")
    for key, node in root.mapping().items():
        if key in Settings.__dataclass_fields__:
            raise node.error(f"'{key}' is a setting; move it under 'settings'")
    fields = root.mapping(_KEYS)
    sections = ("intents", "rules", "slots", "pronunciations", "settings")
    intents, rules, lists, pronounced, settings = (root.field(key).mapping() for key in sections)
    keywords = fields.get("keywords")
    if keywords and intents:
        raise keywords.error("a task has keywords or intents, not both; put the keywords in a task of their own")
    if not (intents or keywords):
        raise root.error("the task has no intents; add 'intents:' and under it a line such as 'greet: [hello]'")
    language = fields["language"].language() if "language" in fields else default_language or "en"
    slots = Slots(lists, language)
    written_rules = {name: _rule(node, slots) for name, node in rules.items()}
    verbaliser = Verbaliser(language, set(map(spelling, pronounced)), written_rules)
    spoken_rules = {
        name: verbaliser.of_template(written_rules[name], node.path, node.line) for name, node in rules.items()
    }
    ignore = tuple(item.text() for item in fields["ignore"].items()) if "ignore" in fields else None
    if keywords:
        with keywords.blamed():
            transducer = keyword_transducer([item.text() for item in keywords.items()], verbaliser)
            ignore = ()
    else:
        sentences = one_of(
            pair for name, node in intents.items() for pair in _templates(name, node, slots, verbaliser, spoken_rules)
        )
        transducer = compile_grammar(sentences, spoken_rules, slots.callees(verbaliser))
    return WrittenTask(
        transducer,
        slots.files,
        language=language,
        pronunciations=Lexicon.from_entries(_pronunciations(pronounced)) if pronounced else None,
        ignore=ignore,
        settings=(SETTINGS if keywords else {}) | {name: _setting(name, node) for name, node in settings.items()},
        spotting=bool(keywords),
        ngram_files=slots.ngram_files,
        intent_lines={name: node.line for name, node in intents.items()},
        diagnostics=_untranslated([item for node in intents.values() for item in node.items()]),
    )


def _untranslated(templates: list[Node]) -> list[Diagnostic]:
    lines = [template.line for template in templates if not read_saying(template, "slots").translation]
    if len(lines) in (0, len(templates)):
        return []
    others = f" (nor have {len(lines) - 1} more)" if len(lines) > 1 else ""
    return [Diagnostic(f"this template has no translation{others}, but others do; add one", lines[0])]


def _templates(
    intent: str, node: Node, slots: Slots, verbaliser: Verbaliser, rules: dict[str, Expression]
) -> Iterator[tuple[Expression, float | None]]:
    """The meaning comes last, so that templates share their beginnings."""
    if not node.items():
        raise node.error(f"the intent {intent} has no templates; add one or remove it")
    for item in node.items():
        saying = read_saying(item, "slots")
        ways = [verbaliser.of_template(_written(way, slots), way.path, way.line) for way in saying.templates]
        values = saying.meaning.mapping() if saying.meaning else {}
        output = [symbol for slot, value in values.items() for symbol in fixed_slot(slot, value.literal())]
        if saying.translation:
            output += saying.translated(sorted({*values, *_slots_in(ways, rules)}))
        for said in ways:
            yield Sequence((said, Emit((*output, INTENT + intent)))), saying.weight


def _slots_in(templates: list[Expression], rules: dict[str, Expression]) -> Iterator[str]:
    waiting = list(templates)
    seen = set()
    while waiting:
        match waiting.pop():
            case Sequence(items) | Choice(items) | Permutation(items):
                waiting += items
            case Reference(name) if name not in seen:
                seen.add(name)
                waiting.append(rules[name])
            case Emit(output):
                yield from (symbol[1:] for symbol in output if symbol[0] == OPEN)


def _rule(node: Node, slots: Slots) -> Expression:
    return one_of((_written(item, slots), None) for item in node.items() or [node])


def _written(node: Node, slots: Slots) -> Expression:
    return Template(slots.use).parse(node.text(), node.path, node.line)


def _pronunciations(words: dict[str, Node]) -> Iterator[tuple[str, Pronunciation]]:
    for word, node in words.items():
        if " " in word:
            raise node.error(f"'{word}' is several words; give each its own pronunciation")
        for variant in node.items() or [node]:
            yield word, Pronunciation(tuple(variant.text().split()))


def _setting(name: str, node: Node) -> Any:
    value = math.inf if node.text() in ("inf", ".inf") else node.literal()
    with node.blamed():
        Settings().changed({name: value})
    return value
