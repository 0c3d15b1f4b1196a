"""The YAML file that declares bilingual categories."""

import math
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from atros.base.errors import StrPath
from atros.grammar.hand_written import suggestion
from atros.grammar.yaml_nodes import Node, read_yaml
from atros.language.tokens import split_target
from atros.training.translator.categories import Category, Listed, Typed
from atros.training.translator.pairs import Pair, normaliser

_REFERENCE = re.compile(r"\{([^{}]*)\}")
_MOST_MEMBERS = 200_000  # from one pattern


def read_categories(path: StrPath, language: str) -> dict[str, Category]:
    """`parts` are lists that serve only inside patterns. A pattern may use any list above its own."""
    root = read_yaml(Path(path))
    sections = root.mapping(("parts", "categories"))
    lists = dict[str, list[Pair]]()
    categories = dict[str, Category]()
    for section, declared in sections.items():
        for name, node in declared.mapping().items():
            if section == "categories" and isinstance(node.content, dict) and "type" in node.content:
                with node.blamed():
                    categories[name] = Typed({key: field.text() for key, field in node.content.items()}, language)
                continue
            lists[name] = [member for entry in node.items() for member in _members(entry, lists, language)]
            if not lists[name]:
                raise node.error(f"{name} has no members; list them, each as 'source = target'")
            if section == "categories":
                categories[name] = Listed(lists[name])
    if not categories:
        raise root.error("there are no categories; name each under 'categories:', with its members or its type")
    return categories


def _members(entry: Node, lists: dict[str, list[Pair]], language: str) -> Iterator[Pair]:
    """Of `source = target`, or of one text that serves for both."""
    sides = entry.text().split("=")
    spoken = normaliser(language)
    source, written = _REFERENCE.split(sides[0]), _REFERENCE.split(sides[-1])  # names are at the odd places
    names = source[1::2]
    if len(sides) > 2 or not (names or spoken(sides[0])) or not sides[-1].strip():
        raise entry.error("a member needs words on both sides of one =; write 'source = target'")
    if missing := [name for name in names if name not in lists]:
        raise entry.error(f"there is no list {{{missing[0]}}} above; {suggestion(missing[0], lists)}")
    if sorted(names) != sorted(written[1::2]):
        raise entry.error("the two sides use different lists; name each as often on both")
    if math.prod(len(lists[name]) for name in names) > _MOST_MEMBERS:
        raise entry.error(f"this pattern has over {_MOST_MEMBERS} members; split it, or use a type such as digits")
    for choice in product(*(lists[name] for name in names)):
        said = spoken(source[0])
        unplaced = list(zip(names, choice, strict=True))
        for member, text in zip(choice, source[2::2], strict=True):
            said += member.source + spoken(text)
        tokens = split_target(written[0])
        for name, text in zip(written[1::2], written[2::2], strict=True):
            chosen = next(item for item in unplaced if item[0] == name)
            unplaced.remove(chosen)
            tokens += [*chosen[1].target, *split_target(text)]
        yield Pair(said, tuple(tokens))
