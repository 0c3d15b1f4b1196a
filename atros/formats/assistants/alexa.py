"""The interaction model of an Alexa skill."""

import re
from collections.abc import Iterator
from pathlib import Path

from atros.formats.assistants.samples import Samples, Slot, without_nulls
from atros.grammar.hand_written import suggestion
from atros.grammar.written_task import WrittenTask
from atros.grammar.yaml_nodes import Node
from atros.lexicon.wording import WORDINGS

_BUILT_IN = {
    "AMAZON.DATE": "date",
    "AMAZON.DURATION": "duration",
    "AMAZON.FOUR_DIGIT_NUMBER": "four digits",
    "AMAZON.NUMBER": "number",
    "AMAZON.Ordinal": "ordinal",
    "AMAZON.PhoneNumber": "digits",
    "AMAZON.SearchQuery": "text",
    "AMAZON.TIME": "time",
}
# Alexa knows how its own intents are said, so a model lists no samples for them.
_STANDARD_SAMPLES = {
    "AMAZON.CancelIntent": {"en": "cancel|never mind|forget it", "es": "cancela|cancelar|olvídalo"},
    "AMAZON.HelpIntent": {"en": "help|help me", "es": "ayuda|ayúdame"},
    "AMAZON.NextIntent": {"en": "next|skip", "es": "siguiente"},
    "AMAZON.NoIntent": {"en": "no|no thanks", "es": "no|no gracias"},
    "AMAZON.PauseIntent": {"en": "pause", "es": "pausa"},
    "AMAZON.PreviousIntent": {"en": "previous|go back", "es": "anterior"},
    "AMAZON.RepeatIntent": {"en": "repeat|repeat that|say that again", "es": "repite|repítelo"},
    "AMAZON.ResumeIntent": {"en": "resume|continue", "es": "continúa|reanuda"},
    "AMAZON.StartOverIntent": {"en": "start over|restart", "es": "empieza de nuevo|reinicia"},
    "AMAZON.StopIntent": {"en": "stop", "es": "para|detente"},
    "AMAZON.YesIntent": {"en": "yes|yes please|sure", "es": "sí|sí por favor|claro"},
}
_NEVER_SAID = ("AMAZON.FallbackIntent", "AMAZON.NavigateHomeIntent")  # a rejection, and a matter for the device
_LOCALE = re.compile(r"(?<![a-zA-Z])([a-z]{2})[-_][A-Z]{2}(?![a-zA-Z])")
_SLOT = re.compile(r"\{([^{}]*)\}")


def is_alexa(root: Node) -> bool:
    return isinstance(root.content, dict) and not root.content.keys().isdisjoint(("interactionModel", "languageModel"))


def read_alexa(path: Path, root: Node, default_language: str = "") -> WrittenTask:
    model = without_nulls(root.mapping().get("interactionModel", root).field("languageModel"))
    language = locale[1] if (locale := _LOCALE.search(path.name)) else default_language
    samples = Samples(language, _BUILT_IN)
    types = {kind.required("name").text(): kind for kind in model.field("types").items()}
    for name, kind in types.items():
        for entry in kind.field("values").items():
            value = entry.required("name").required("value")
            for said in value, *entry.field("name").field("synonyms").items():
                if said.content:
                    samples.add_value(name, said.text(), value.text(), said)
    if wording := WORDINGS.get(language or "en"):
        for name, words in ("AMAZON.Month", wording.months), ("AMAZON.DayOfWeek", wording.weekdays):
            for word in words:
                samples.add_example(name, word, model)
    for intent in model.field("intents").items():
        name = intent.required("name").text()
        slots = {slot.name: slot for slot in (_slot(node, types) for node in intent.field("slots").items())}
        written = [node for node in intent.field("samples").items() if node.content]
        standard = _STANDARD_SAMPLES.get(name, {}).get(language or "en")
        for node in written:
            samples.add(name, _pieces(node, slots), node)
        for phrase in standard.split("|") if standard else ():
            samples.add(name, [phrase], intent)
        if not (written or standard or name in _NEVER_SAID):
            samples.warn(f"the intent {name} has no samples, so it cannot be said; add some", intent)
    return samples.task()._replace(sources=[path.with_suffix("")])  # the cache must know that the name matters


def _slot(node: Node, types: dict[str, Node]) -> Slot:
    kind = node.required("type").text()
    if kind not in types and not kind.startswith("AMAZON."):
        raise node.field("type").error(f"there is no slot type '{kind}'; {suggestion(kind, [*types, *_BUILT_IN])}")
    return Slot(node.required("name").text(), kind, node.field("multipleValues").field("enabled").content == "true")


def _pieces(sample: Node, slots: dict[str, Slot]) -> Iterator[str | Slot]:
    for place, piece in enumerate(_SLOT.split(sample.text())):
        if place % 2 == 0:
            if "{" in piece or "}" in piece:
                raise sample.error("a brace in this sample has no partner; write each slot as {name}")
            yield piece
        elif (name := piece.rpartition("|")[2].strip()) in slots:  # older models put an example before a bar
            yield slots[name]
        else:
            raise sample.error(f"this intent has no slot '{name}'; {suggestion(name, slots)}")
