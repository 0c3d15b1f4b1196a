"""Home Assistant's sentences, in the YAML of its parser hassil."""

from collections import ChainMap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.formats.assistants.hassil_files import Files, built_in, intent_of, node_of
from atros.formats.assistants.hassil_lists import Condition, Lists, conditions, json_of, wanted_values
from atros.formats.assistants.hassil_words import POSSESSIVE, HassilVerbaliser
from atros.grammar.template import Template
from atros.grammar.written_task import Diagnostic, WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.language.compiler import compile_grammar
from atros.language.grammar import EMPTY, Choice, Emit, Expression, Reference, Sequence
from atros.language.meaning import INTENT, LABEL, RANK, fixed_slot
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.lexicon.wording import wording_of

_MAX_REREAD = 2_000_000  # characters of rules


class Block(NamedTuple):
    """Sentences that share their meaning."""

    intent: str
    node: Node
    restrictions: tuple[Condition, ...] = ()
    tier: int = 0  # a lower one wins wherever both fit the same words
    labels: tuple[str, ...] = ()


def read_hassil(path: Path, root: Node | None = None, default_language: str = "") -> WrittenTask:
    """A folder, or a file whose `root` has been read already."""
    files = Files(path, root)
    language = _language(files.roots) or default_language
    blocks = [block for file in files.roots for block in blocks_of(file, files)]
    return compile_blocks(blocks, [_built_in_parts(language), *files.roots], language, files.sources)


def compile_blocks(blocks: list[Block], roots: list[Node], language: str, sources: list[Path]) -> WrittenTask:
    """The `roots` hold the rules, lists and skip words. Later ones replace what earlier ones define."""
    grammar = _Grammar(
        [_rules_of_a_home(language), *roots], language, {rule.key for block in blocks for rule in block.restrictions}
    )
    in_order = sorted(blocks, key=lambda block: block.intent)  # as hassil breaks ties
    sentences = [way for order, block in enumerate(in_order) for way in grammar.ways(block, order)]
    require(sentences, "there are no sentences here; add some under an intent's 'data'")
    names = ", ".join(f"{{{name}}}" for name in grammar.lists.undefined)
    unfilled = Diagnostic(f"nothing fills {names}; give the values under 'lists' in a _home.yaml")
    transducer = compile_grammar(Choice(tuple(sentences)), grammar.spoken_rules, grammar.lists.callees)
    skipped = tuple(item.text() for file in roots for item in file.field("skip_words").items())
    ignore = tuple(dict.fromkeys(wording_of(language or "en").asides + skipped)) if skipped else None
    pronunciations = _possessive() if language == "en" and POSSESSIVE in transducer.labels else None
    return WrittenTask(transducer, sources, language, [unfilled] if names else [], pronunciations, ignore)


def _built_in_parts(language: str) -> Node:
    """Custom sentences may use Home Assistant's own rules and lists."""
    root = built_in(language) or node_of({})
    return Node({key: root.field(key) for key in ("expansion_rules", "lists")}, None, 1)


def _rules_of_a_home(language: str) -> Node:
    """Many custom sentences use these, though some languages no longer define them."""
    article = "[the|my|our] " if language in ("", "en") else ""
    return node_of({"expansion_rules": {name: f"{article}{{{name}}}" for name in ("name", "area", "floor")}})


def _possessive() -> Lexicon:
    """A dictionary has only the name of the letter."""
    return Lexicon.from_entries([(POSSESSIVE, Pronunciation(phones)) for phones in (("S",), ("Z",), ("IH", "Z"))])


def _language(roots: list[Node]) -> str:
    stated = {root.field("language").language(): root for root in roots if "language" in root.mapping()}
    if len(stated) > 1:
        raise AtrosError(f"these files mix {' and '.join(stated)}; name the folder of one language")
    return next(iter(stated), "")


def blocks_of(root: Node, files: Files | None = None) -> Iterator[Block]:
    is_one_intent = "data" in root.mapping()
    intents = {intent_of(root.path): root} if root.path and is_one_intent else root.field("intents").mapping()
    for intent, node in intents.items():
        for block in node.field("data").items():
            if "sentences" not in block.mapping():
                raise block.error("this has no 'sentences'; add them, and check the indentation")
            yield Block(intent, block, tuple(_restrictions(block, files)))


def _restrictions(block: Node, files: Files | None) -> Iterator[Condition]:
    yield from conditions(block.field("requires_context"), is_required=True)
    yield from conditions(block.field("excludes_context"), is_required=False)
    domains = block.field("name_domains")
    if files and block.path and domains.content and isinstance(domains.content, str):
        domains = files.domain_group(block.path, domains.text())
    if domains.items():
        yield Condition("domain", frozenset(item.text() for item in domains.items()), is_required=True)


class _Grammar:
    """A block's own rules, lists and restrictions reach into shared rules, so each such scope has its copy of those."""

    def __init__(self, roots: list[Node], language: str, context_keys: set[str]) -> None:
        self._shared_rules, self._shared_lists = (
            {name: node for root in roots for name, node in root.field(key).mapping().items()}
            for key in ("expansion_rules", "lists")
        )
        self._written_rules: dict[str, Expression] = {}
        self._verbaliser = HassilVerbaliser(language or "en", (), self._written_rules)
        self._scopes: dict[object, tuple[str, set[str]]] = {}  # a suffix for its names, and the slots that it fills
        self._reread = 0
        self.spoken_rules: dict[str, Expression] = {}
        self.lists = Lists(self._verbaliser, context_keys, has_ngram=language == "en")

    def ways(self, block: Block, order: int) -> Iterator[Expression]:
        own_rules, own_lists = (block.node.field(key).mapping() for key in ("expansion_rules", "lists"))
        scope = id(block) if own_rules or own_lists else block.restrictions
        suffix, filled = self._scopes.setdefault(scope, (f" #{len(self._scopes)}", set()))
        rules = ChainMap(own_rules, self._shared_rules)
        unread = list[str]()

        def use_list(name: str, slot: str) -> Expression:
            filled.add(slot)
            node = own_lists.get(name) or self._shared_lists.get(name)
            return self.lists.use(name + suffix if name in own_lists else name, slot, node, block.restrictions)

        def use_rule(name: str) -> str:
            if name not in rules:
                raise Reference(name).undefined(rules)
            if name + suffix not in self._written_rules:
                self._written_rules[name + suffix] = EMPTY
                unread.append(name)
            return name + suffix

        template = Template(use_list, use_rule)
        nodes = block.node.field("sentences").items()
        written = [template.parse(node.text(), node.path, node.line) for node in nodes]
        for name in unread:  # it grows meanwhile
            rule = rules[name]
            self._reread += len(rule.text())
            require(self._reread <= _MAX_REREAD, f"the blocks use over {_MAX_REREAD:,} characters of rules; join some")
            self._written_rules[name + suffix] = template.parse(rule.text(), rule.path, rule.line)
        for name in unread:
            body = self._written_rules[name + suffix]
            self.spoken_rules[name + suffix] = self._verbaliser.of_template(body, rules[name].path, rules[name].line)

        before, after = list[str](), list[str]()
        for slot, node in _fixed_slots(block.node).items():
            (before if slot in filled else after).extend(fixed_slot(slot, json_of(node)))  # what is said overrides
        after += [LABEL + label for label in (*block.labels, *_labels(block.node))]
        after += [INTENT + block.intent, f"{RANK}{block.tier} {order}"]
        for node, sentence in zip(nodes, written, strict=True):
            said = self._verbaliser.of_template(sentence, node.path, node.line)
            yield Sequence((Emit(tuple(before)), said, Emit(tuple(after))))


def _labels(block: Node) -> Iterator[str]:
    for key, wanted in block.field("requires_context").mapping().items():
        values = [value.text() for value in wanted_values(wanted)]
        if not values:
            yield f"context:{key}"
        elif key == "area":  # the other keys come from the entries of lists
            yield f"context:{key}={'|'.join(values)}"
    yield f"response:{block.field('response').content or 'default'}"


def _fixed_slots(block: Node) -> dict[str, Node]:
    inferred = {"domain": block.field("inferred_domain")} if "inferred_domain" in block.mapping() else {}
    return inferred | block.field("slots").mapping()
