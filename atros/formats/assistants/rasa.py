"""Rasa's NLU training data, in the YAML of its versions 2 and 3."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from atros.base.text import read_text
from atros.formats.assistants.samples import Samples, Slot
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node

# Rasa has no types of its own, but these are the names that its extractors Duckling and spaCy give to entities.
_BUILT_IN = {
    "amount-of-money": "money",
    "duration": "period",
    "number": "decimal",
    "ordinal": "ordinal",
    "phone-number": "digits",
    "temperature": "temperature",
    "time": "moment",
    "CARDINAL": "decimal",
    "DATE": "date",
    "MONEY": "money",
    "ORDINAL": "ordinal",
    "PERCENT": "percentage",
    "TIME": "time",
}
_SECTIONS = ("intent", "synonym", "lookup", "regex")
_ANNOTATION = re.compile(
    r"""\[(?P<said>[^\[\]]+)\]
        (?: \( (?P<entity>[^:)]+) (?: : (?P<value>[^)]+) )? \)
          | (?P<json> \{ [^}]* \}? )
          | \[ \s* (?P<first> \{ [^}]* \} ) [^\]]* \] )""",
    re.VERBOSE,
)
_LANGUAGE = re.compile(r"""^language:\s*["']?([a-z]{2,3})(?![a-z])""", re.MULTILINE)
_COUNT = re.compile(r"0|[1-9][0-9]{0,3}")  # a longer figure is more likely a code


class _Mention(NamedTuple):
    said: str
    value: str | None
    node: Node


def is_rasa(root: Node) -> bool:
    return isinstance(root.content, dict) and "nlu" in root.content


def read_rasa(path: Path, root: Node, default_language: str = "") -> WrittenTask:
    data = _TrainingData(root)
    configs = [folder / "config.yml" for folder in path.absolute().parents[:3]]
    language = _language(configs) or default_language
    samples = Samples(language, data.types_of_figures() | _BUILT_IN)
    for message, node in data.remarks:
        samples.warn(message, node)
    for intent, pieces, node in data.examples:
        samples.add(intent, pieces, node)
    for entity, mentions in data.mentions.items():
        _add_values(samples, entity, mentions, data.synonyms)
    return samples.task()._replace(sources=configs)


def _add_values(samples: Samples, entity: str, mentions: list[_Mention], synonyms: dict[str, list[str]]) -> None:
    """A block of synonyms names no entity, so it goes to each one that has its value."""
    canonical = {said.casefold(): value for value, ways in synonyms.items() for said in (*ways, value)}
    values: dict[str, Node] = {}
    for said, stated, node in mentions:
        if value := stated or canonical.get(said.casefold()):
            samples.add_value(entity, said, value, node)
            values.setdefault(value, node)
        samples.add_example(entity, value or said, node)
    for value, node in values.items():
        for said in synonyms.get(value, ()):
            samples.add_value(entity, said, value, node)


def _language(configs: list[Path]) -> str:
    nearest = next(filter(Path.is_file, configs), None)
    stated = _LANGUAGE.search(read_text(nearest)) if nearest else None
    return stated[1] if stated else ""


class _TrainingData:
    def __init__(self, root: Node) -> None:
        self.examples: list[tuple[str, list[str | Slot], Node]] = []
        self.mentions = defaultdict[str, list[_Mention]](list)  # by entity
        self.synonyms = defaultdict[str, list[str]](list)  # by value, whatever the entity
        self.remarks: list[tuple[str, Node]] = []
        for block in root.field("nlu").items():
            self._read(block)

    def types_of_figures(self) -> dict[str, str]:
        """If an entity is only ever a figure, those in the file are examples and not a list."""
        said = {entity: [mention.said for mention in mentions] for entity, mentions in self.mentions.items()}
        figures = {entity: ways for entity, ways in said.items() if all(map(str.isdecimal, ways))}
        return {entity: "number" if all(map(_COUNT.fullmatch, ways)) else "digits" for entity, ways in figures.items()}

    def _read(self, block: Node) -> None:
        section = next((key for key in _SECTIONS if key in block.mapping()), None)
        if section is None:
            self.remarks.append((f"this block is skipped; begin it with one of {', '.join(_SECTIONS)}", block))
            return
        name = block.field(section).text()
        lines = list(self._lines(block.field("examples"), name))
        if not lines:
            self.remarks.append((f"the {section} {name} has no examples; add some under 'examples: |'", block))
        elif section == "intent":
            self.examples += [(name, list(self._pieces(line)), line) for line in lines]
        elif section == "synonym":
            self.synonyms[name] += [line.text() for line in lines]
        elif section == "lookup":
            self.mentions[name] += [_Mention(line.text(), None, line) for line in lines]
        else:
            self.remarks.append((f"the regex {name} is ignored; list the values in a lookup", block))

    def _lines(self, examples: Node, name: str) -> Iterator[Node]:
        """A block of text with a dash before each example, or a list of examples that may have metadata."""
        if not isinstance(examples.content, str):
            yield from (item.required("text") if isinstance(item.content, dict) else item for item in examples.items())
            return
        for number, line in enumerate(map(str.strip, examples.content.split("\n")), examples.line + 1):
            node = Node(line.removeprefix("-").strip(), examples.path, number)
            if line.startswith("-") and node.content:
                yield node
            elif node.content and not line.startswith("#"):
                self.remarks.append((f"a line of {name} is skipped, as Rasa skips it; begin it with a dash", node))

    def _pieces(self, example: Node) -> Iterator[str | Slot]:
        text = example.text()
        end = 0
        for found in _ANNOTATION.finditer(text):
            fields = _fields(found, example)
            entity = fields["entity"]
            self.mentions[entity].append(_Mention(found["said"].strip(), fields.get("value"), example))
            name = ".".join(fields[key] for key in ("entity", "role", "group") if key in fields)
            yield from (text[end : found.start()], Slot(name, entity))
            end = found.end()
        yield text[end:]
        if "[" in _ANNOTATION.sub("", text):
            self.remarks.append(("these brackets mark no entity; write [words](entity), with no space", example))


def _fields(annotation: re.Match[str], example: Node) -> dict[str, str]:
    """Of several annotations on the same words, the first counts."""
    fields = {key: annotation[key] for key in ("entity", "value")}
    if written := annotation["json"] or annotation["first"]:
        try:
            fields = json.loads(written)
        except ValueError:
            fields = {}
    stated = {key: text for key, value in fields.items() if value is not None and (text := str(value).strip())}
    if "entity" not in stated:
        cure = 'write it as JSON, such as {"entity": "city", "role": "origin"}'
        raise example.error(f"the annotation of [{annotation['said']}] is not valid; {cure}")
    return stated
