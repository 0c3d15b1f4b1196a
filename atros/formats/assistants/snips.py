"""A Snips NLU dataset, as YAML documents or as the JSON that is generated from them."""

import re
from collections.abc import Iterator

from atros.formats.assistants.samples import Samples, Slot, without_nulls
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node

_BUILT_IN = {
    "snips/amountOfMoney": "money",
    "snips/date": "date",
    "snips/datetime": "moment",
    "snips/duration": "period",
    "snips/number": "decimal",
    "snips/ordinal": "ordinal",
    "snips/percentage": "percentage",
    "snips/temperature": "temperature",
    "snips/time": "time",
}
_SLOT = re.compile(r"\[(?P<name>[^\[\]:]+)(?::(?P<entity>[^\[\]]+))?\](?:\((?P<said>[^)]*)\)|(?!\())")


def is_snips_yaml(first: Node) -> bool:
    keys = first.content.keys() if isinstance(first.content, dict) else set()
    return "utterances" in keys or {"name", "values"} <= keys or {"name", "type"} <= keys


def is_snips_json(root: Node) -> bool:
    intents = root.field("intents").content if isinstance(root.content, dict) else None
    return isinstance(intents, dict) and any(
        isinstance(intent.content, dict) and "utterances" in intent.content for intent in intents.values()
    )


def read_snips_yaml(documents: list[Node], default_language: str = "") -> WrittenTask:
    stated = [document.field("language").language() for document in documents if "language" in document.mapping()]
    samples = Samples(stated[0] if stated else default_language, _BUILT_IN)
    for document in documents:
        name = document.required("name").text()
        match document.required("type").text():
            case "entity":
                for entry in document.field("values").items():
                    _add_value(samples, name, document, entry.items())
            case "intent":
                _add_intent(samples, name, document)
            case other:
                raise document.field("type").error(f"there is no type '{other}'; write intent or entity")
    return samples.task()


def read_snips_json(root: Node, default_language: str = "") -> WrittenTask:
    root = without_nulls(root)
    language = root.field("language").language() if "language" in root.mapping() else default_language
    samples = Samples(language, _BUILT_IN)
    for name, entity in root.field("entities").mapping().items():
        for entry in entity.field("data").items():
            _add_value(samples, name, entity, [entry.required("value"), *entry.field("synonyms").items()])
    for name, intent in root.field("intents").mapping().items():
        for utterance in intent.field("utterances").items():
            samples.add(name, [_chunk(samples, chunk) for chunk in utterance.required("data").items()], utterance)
    return samples.task()


def _add_value(samples: Samples, name: str, entity: Node, ways: list[Node]) -> None:
    """The first way to say it is the value."""
    ways = [way for way in ways if way.content]
    keeps_words = str(entity.field("use_synonyms").content).lower() in ("false", "no", "off")
    for way in ways:
        samples.add_value(name, way.text(), (way if keeps_words else ways[0]).text(), way)


def _add_intent(samples: Samples, name: str, intent: Node) -> None:
    utterances = [node for node in intent.required("utterances").items() if node.content]
    entities = {slot.required("name").text(): slot.required("entity").text() for slot in intent.field("slots").items()}
    for utterance in utterances:
        for slot in _SLOT.finditer(utterance.text()):
            if slot["entity"]:
                entities.setdefault(slot["name"], slot["entity"])
    for utterance in utterances:
        samples.add(name, _pieces(samples, utterance, entities), utterance)


def _pieces(samples: Samples, utterance: Node, entities: dict[str, str]) -> Iterator[str | Slot]:
    text = utterance.text()
    if "[" in _SLOT.sub("", text):
        raise utterance.error("a slot here is not closed; write each as [slot](words) or [slot:entity](words)")
    end = 0
    for slot in _SLOT.finditer(text):
        entity = slot["entity"] or entities.get(slot["name"], slot["name"])
        samples.add_example(entity, slot["said"] or "", utterance)
        yield from (text[end : slot.start()], Slot(slot["name"], entity))
        end = slot.end()
    yield text[end:]


def _chunk(samples: Samples, chunk: Node) -> str | Slot:
    text = chunk.field("text").content  # with the spaces at its ends
    if not isinstance(text, str):
        raise chunk.error("the 'text' of this chunk is a list or a mapping; make it a string")
    if not chunk.field("slot_name").content:
        return text
    entity = chunk.required("entity").text()
    samples.add_example(entity, text, chunk)
    return Slot(chunk.field("slot_name").text(), entity)
