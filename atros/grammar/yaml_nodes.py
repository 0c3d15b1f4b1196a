"""YAML as it was written: every scalar is text, whatever YAML would make of it, and knows its line."""

import re
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from atros.base.errors import AtrosError, blame
from atros.base.text import plain, read_text
from atros.grammar.hand_written import Literal, language_code, literal, suggestion

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOT_PRINTABLE = r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]"  # by the YAML standard
_MAX_DEPTH, _MAX_NODES, _MAX_REPEATED = 20, 1_000_000, 1_000_000
_QUOTE_IT = "put a template in quotes if it begins with { or [, or stands inside [ ]"


@dataclass(slots=True)
class Node:
    content: "str | list[Node] | dict[str, Node]"
    path: Path | None
    line: int
    quoted: bool = False

    def error(self, cause: str) -> AtrosError:
        return AtrosError(cause, self.path, self.line)

    def blamed(self) -> AbstractContextManager[None]:
        return blame(self.path, self.line)

    def text(self) -> str:
        if not isinstance(self.content, str):
            raise self.error(f"text should be here, but YAML sees a list or a mapping; {_QUOTE_IT}")
        if not (text := " ".join(self.content.split())):
            raise self.error("this is empty; fill it in or remove it")
        return text

    def literal(self) -> Literal:
        return self.content if self.quoted and isinstance(self.content, str) else literal(self.text())

    def language(self) -> str:
        with self.blamed():
            return language_code(self.text())

    def field(self, key: str) -> "Node":
        """An empty node if the key is missing."""
        return self.mapping().get(key) or Node("", self.path, self.line)

    def required(self, key: str) -> "Node":
        if key not in self.mapping():
            raise self.error(f"this has no '{key}'; add it")
        return self.field(key)

    def items(self) -> list["Node"]:
        """One item may stand without a list around it."""
        return self.content if isinstance(self.content, list) else [self] if self.content else []

    def mapping(self, keys: Collection[str] | None = None) -> dict[str, "Node"]:
        if self.content == "":
            return {}
        if not isinstance(self.content, dict):
            raise self.error("names with values should be here; write each as 'name: value', with the space")
        for key, node in self.content.items():
            if keys is not None and key not in keys:
                is_template = node.content == "" and len(self.content) == 1
                raise node.error(f"there is no key '{key}' here; {_QUOTE_IT if is_template else suggestion(key, keys)}")
        return self.content


def read_yaml(path: Path) -> Node:
    return parse_yaml(read_text(path), path)


def parse_yaml(text: str, path: Path | None = None) -> Node:
    return only_document(parse_documents(text, path))


def only_document(documents: list[Node]) -> Node:
    first, *others = documents
    if others:
        raise others[0].error("a second YAML document begins here; remove the --- above")
    return first


def parse_documents(text: str, path: Path | None = None) -> list[Node]:
    """Those that are not empty, or else one that is."""
    text = plain(text).replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
    try:
        events = yaml.parse(text, _LOADER)
        composer = _Composer(events, path)
        documents = [composer.node(next(events), 0) for event in events if isinstance(event, yaml.DocumentStartEvent)]
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, path) from error
    except (yaml.YAMLError, UnicodeError) as error:
        found = re.search(_NOT_PRINTABLE, text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise AtrosError("YAML allows no control characters; remove this one", path, line) from error
    return [document for document in documents if document.content] or [Node("", path, 1)]


class _Composer:
    """PyYAML's own would keep duplicate keys, overflow C's stack on deep nesting, and let aliases multiply."""

    def __init__(self, events: Iterator[Any], path: Path | None) -> None:
        self._events, self._path = events, path
        self._anchors: dict[str, Node] = {}
        self._nodes = self._repeated = 0

    def node(self, event: Any, depth: int) -> Node:
        node = Node("", self._path, event.start_mark.line + 1)
        self._nodes += 1
        if self._nodes > _MAX_NODES:
            raise node.error(f"this file has over {_MAX_NODES:,} keys and values; move long lists into text files")
        if isinstance(event, yaml.ScalarEvent):
            node.content = event.value
            node.quoted = bool(event.style)
            if "\0" in event.value:  # it ends a text in a stored task
                raise node.error("text cannot hold the character \\0; remove it, or use single quotes")
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise node.error(f"no anchor &{event.anchor} has ended above; if this is text, put it in quotes")
            self._repeat(self._anchors[event.anchor], node, depth)
            return self._anchors[event.anchor]
        elif depth > _MAX_DEPTH:
            raise node.error(f"this nests over {_MAX_DEPTH} deep; {_QUOTE_IT}")
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self.node(child, depth + 1))
            node.content = children if isinstance(event, yaml.SequenceStartEvent) else _pairs(children)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _repeat(self, node: Node, alias: Node, depth: int) -> None:
        """Counts what an alias stands for, as if it were written out."""
        content = node.content
        self._repeated += 1 + (sum(map(len, content)) if isinstance(content, dict) else len(content))
        if self._repeated > _MAX_REPEATED:
            raise alias.error(f"aliases repeat over {_MAX_REPEATED:,} characters; use rules and lists instead")
        if not isinstance(content, str):
            if depth > _MAX_DEPTH:
                raise alias.error(f"with its aliases, this nests over {_MAX_DEPTH} deep; use rules instead")
            for child in content.values() if isinstance(content, dict) else content:
                self._repeat(child, alias, depth + 1)


def _pairs(children: list[Node]) -> dict[str, Node]:
    """Each value takes the line of its key, which is where a reader looks for it."""
    pairs: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        name = key.text()
        if name in pairs:
            raise key.error(f"'{name}' is already on line {pairs[name].line}; join the two or rename one")
        pairs[name] = Node(value.content, key.path, key.line, value.quoted)
    merged = pairs.pop("<<").items() if "<<" in pairs else []
    return {name: node for other in reversed(merged) for name, node in other.mapping().items()} | pairs


def _syntax_error(error: yaml.MarkedYAMLError, text: str, path: Path | None) -> AtrosError:
    is_unclosed = re.search("flow|quoted|simple key", error.context or "")  # noticed only further down
    mark = (error.context_mark if is_unclosed else error.problem_mark) or error.context_mark
    lines = text.split("\n")
    index = min(mark.line if mark else 0, len(lines) - 1)
    if re.match(r" *\t", lines[index]):
        cure = "indent with spaces, not tabs"
    elif "escape" in (error.problem or ""):
        cure = "use single quotes around text with a backslash"
    elif re.search(r"(^\s*-|:)\s+[\[{]", lines[index]):
        cure = f"close each bracket, and {_QUOTE_IT}"
    else:
        cure = "check the indentation and the quotes"
    return AtrosError(f"this is not valid YAML ({error.problem}); {cure}", path, index + 1)
