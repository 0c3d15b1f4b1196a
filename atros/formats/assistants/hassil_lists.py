"""The `lists` of Home Assistant's sentences, and the contexts that restrict their entries."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from atros.base.errors import AtrosError, require
from atros.grammar.slot_lists import RANGE, Entry, filling, list_expression, number_range
from atros.grammar.template import Joinable
from atros.grammar.text_slots import STAND_IN, free_text
from atros.grammar.verbaliser import Verbaliser
from atros.grammar.yaml_nodes import Node
from atros.language.grammar import VOID, Emit, Expression, Sequence
from atros.language.meaning import FIGURES, FREE
from atros.language.transducer import GENERAL_NGRAM, LIST_PREFIX

Context = tuple[tuple[str, str], ...]  # of an entry, such as its domain

_MAX_CONTEXTS = 500
_FRACTIONS = {"halves": "0.5", "tenths": "0.1"}


class Condition(NamedTuple):
    key: str
    values: frozenset[str]
    is_required: bool  # or else excluded

    def admits(self, context: Context) -> bool:
        """A key that an entry lacks is one that the caller knows, such as the area that a speaker is in."""
        return all((value in self.values) == self.is_required for key, value in context if key == self.key)


def conditions(node: Node, is_required: bool) -> Iterator[Condition]:
    for key, wanted in node.mapping().items():
        if values := wanted_values(wanted):
            yield Condition(key, frozenset(value.text() for value in values), is_required)


def wanted_values(node: Node) -> list[Node]:
    return (node.field("value") if isinstance(node.content, dict) else node).items() if node.content != "null" else []


def json_of(node: Node) -> Any:
    if isinstance(node.content, dict):
        return {key: json_of(child) for key, child in node.content.items()}
    return list(map(json_of, node.content)) if isinstance(node.content, list) else node.literal()


class Lists:
    """A list is one callee for each context among its entries. Those with none are under the list's own name."""

    def __init__(self, verbaliser: Verbaliser, context_keys: set[str], has_ngram: bool) -> None:
        self._has_ngram = has_ngram
        self._verbaliser, self._context_keys = verbaliser, context_keys  # those that some sentence asks about
        self._parts: dict[str, dict[Context, str]] = {}
        self.callees: dict[str, Expression] = {}
        self.undefined: list[str] = []

    def use(self, name: str, slot: str, node: Node | None, restrictions: tuple[Condition, ...]) -> Expression:
        if name not in self._parts:
            bodies = self._read(node) if node else {(): self._undeclared(name)}
            self._parts[name] = {context: f"{name} {dict(context)}" if context else name for context in bodies}
            self.callees |= {LIST_PREFIX + self._parts[name][context]: body for context, body in bodies.items()}
        parts = self._parts[name].items()
        admitted = [part for context, part in parts if all(rule.admits(context) for rule in restrictions)]
        return Joinable(filling(slot, admitted), 0.0)

    def _undeclared(self, name: str) -> Expression:
        if bounds := RANGE.fullmatch(name):
            return self._numbers(*bounds.groups("1"))
        self.undefined.append(name)
        return VOID

    def _read(self, node: Node) -> Mapping[Context, Expression]:
        with node.blamed():
            if "values" in node.mapping():
                entries: dict[Context, dict[str, Entry]] = {(): {}}
                for item in node.field("values").items():
                    entry = _entry(item)  # of those that are written alike, hassil takes the first
                    entries.setdefault(self._context(item), {}).setdefault(entry.say.casefold(), entry)
                require(len(entries) <= _MAX_CONTEXTS, f"this list has over {_MAX_CONTEXTS} contexts; join some")
                return {
                    context: list_expression(some.values(), self._verbaliser, _no_lists)
                    for context, some in entries.items()
                }
            if "range" in node.mapping():
                return {(): self._range(node.field("range"))}
            if str(node.field("wildcard").content).lower() in ("true", "yes", "on"):
                return {(): self._wildcard()}
        raise node.error("a list needs values, a range or 'wildcard: true'; add one of them")

    def _context(self, item: Node) -> Context:
        given = item.field("context").mapping() if isinstance(item.content, dict) else {}
        return tuple(sorted((key, node.text()) for key, node in given.items() if key in self._context_keys))

    def _range(self, node: Node) -> Expression:
        given = {key: field.text() for key, field in node.mapping().items()}
        if "from" not in given or "to" not in given:
            raise node.error("a range needs both 'from' and 'to'; add what is missing")
        if given.get("fractions", "halves") not in _FRACTIONS:
            raise node.field("fractions").error("there are no such fractions; write halves or tenths")
        step = _FRACTIONS[given["fractions"]] if "fractions" in given else given.get("step", "1")
        return self._numbers(given["from"], given["to"], step, given.get("multiplier", "1"))

    def _numbers(self, low: str, high: str, step: str, multiplier: str = "1") -> Expression:
        return Sequence((number_range(self._verbaliser, low, high, step, multiplier), Emit((FIGURES + multiplier,))))

    def _wildcard(self) -> Expression:
        """Without an n-gram its speech is still found, so that it is refused and not bent into another sentence."""
        if not self._has_ngram:
            return Sequence((Emit((FREE,)), STAND_IN))
        self.callees[GENERAL_NGRAM] = STAND_IN
        return free_text(GENERAL_NGRAM, (), self._verbaliser)


def _entry(node: Node) -> Entry:
    if not isinstance(node.content, dict):
        return Entry(node.text(), is_template=True, path=node.path, line=node.line)
    if "in" not in node.content:
        raise node.error("this value has nothing to say; add 'in' with its words")
    value = json_of(node.content["out"]) if "out" in node.content else None
    return Entry(node.field("in").text(), value, is_template=True, path=node.path, line=node.line)


def _no_lists(name: str, _: str) -> Expression:
    raise AtrosError(f"a value cannot use the list {{{name}}}; move it into a sentence or a rule")
