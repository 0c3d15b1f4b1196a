"""A context of Picovoice's Rhino, as its console exports it."""

import re
from collections.abc import Callable

from atros.base.errors import AtrosError
from atros.grammar.hand_written import suggestion
from atros.grammar.slot_lists import Entry, filling, list_expression
from atros.grammar.slot_types.combinators import either, say
from atros.grammar.slot_types.options import typed_slot
from atros.grammar.template import SPACE, Template
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.language.compiler import compile_grammar
from atros.language.grammar import Emit, Expression, Sequence
from atros.language.meaning import INTENT
from atros.language.transducer import LIST_PREFIX

_BUILT_IN: dict[str, Callable[[Verbaliser], Expression]] = {
    "pv.Alphabetic": lambda verbaliser: _typed(verbaliser, "letters", length="1"),
    "pv.Alphanumeric": lambda verbaliser: either(
        *(_typed(verbaliser, kind, length="1") for kind in ("letters", "digits"))
    ),
    "pv.Percent": lambda verbaliser: say(_typed(verbaliser, "number", max="100"), *verbaliser.of_name("%")),
    "pv.SingleDigitInteger": lambda verbaliser: _typed(verbaliser, "number", max="9"),
    "pv.SingleDigitOrdinal": lambda verbaliser: _typed(verbaliser, "ordinal", max="9"),
    "pv.TwoDigitInteger": lambda verbaliser: _typed(verbaliser, "number", max="99"),
    "pv.TwoDigitOrdinal": lambda verbaliser: _typed(verbaliser, "ordinal", max="99"),
}


class _Notation(Template):
    """`[a, b]` is a choice, `(a)` is optional, `$list:slot` a slot and `@name` a macro."""

    TOKEN = re.compile(
        r"\s*+(?:@(?P<rule>[-\w.]+)|\$(?P<list>[-\w.:]+)|(?P<text>(?:\\\S|[^\s()\[\]{}<>|,$@\\])++)|(?P<mark>.))"
    )
    OPTIONAL, BAR = "(", ","

    def _separates(self, mark: str, depth: int) -> bool:
        return mark == self.BAR and depth > 0

    def _finished(self, item: Expression) -> Expression:
        return Sequence((item, SPACE))  # there are no affixes


def is_rhino(root: Node) -> bool:
    return isinstance(root.content, dict) and "context" in root.content and "intents" not in root.content


def read_rhino(root: Node, default_language: str = "") -> WrittenTask:
    context = root.field("context")
    context.mapping(("expressions", "slots", "macros"))
    intents, lists, macros = (context.field(key).mapping() for key in ("expressions", "slots", "macros"))
    if not any(node.items() for node in intents.values()):
        raise context.error("this context has no expressions; add an intent with at least one")
    language = root.field("language").language() if "language" in root.mapping() else default_language
    verbaliser = Verbaliser(language or "en", (), dict.fromkeys(macros, SPACE))
    callees: dict[str, Expression] = {}

    def use(name: str, slot: str) -> Expression:
        if LIST_PREFIX + name not in callees:
            if name in lists:
                entries = [Entry(item.text(), path=item.path, line=item.line) for item in lists[name].items()]
                callees[LIST_PREFIX + name] = list_expression(entries, verbaliser, use)
            elif name in _BUILT_IN:
                callees[LIST_PREFIX + name] = _BUILT_IN[name](verbaliser)
            else:
                raise AtrosError(f"there is no slot ${name}; {suggestion(name, [*lists, *_BUILT_IN])}")
        return filling(slot, [name])

    def macro(name: str) -> str:
        if name not in macros:
            raise AtrosError(f"there is no macro @{name}; {suggestion(name, macros)}")
        return name

    def said(item: Node) -> Expression:
        written = _Notation(use, macro).parse(item.text(), item.path, item.line)
        return verbaliser.of_template(written, item.path, item.line)

    rules = {name: either(*map(said, node.items())) for name, node in macros.items()}
    sentences = [say(said(item), Emit((INTENT + name,))) for name, node in intents.items() for item in node.items()]
    lines = {name: node.line for name, node in intents.items()}
    return WrittenTask(compile_grammar(either(*sentences), rules, callees), [], language=language, intent_lines=lines)


def _typed(verbaliser: Verbaliser, kind: str, **options: str) -> Expression:
    return typed_slot({"type": kind, **options}, verbaliser.language)[0]
