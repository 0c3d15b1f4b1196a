"""A task as Home Assistant's conversation agent: from a sentence to intents that its handlers can run."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from atros.base.errors import AtrosError
from atros.formats.assistants.home_assistant import TRIGGER, errors, responses
from atros.result import Command, Result
from atros.serve.home import Area, Home
from atros.task import Task

T = TypeVar("T")

APOLOGY = "Sorry, I couldn't understand that"

CONTEXT, RESPONSE = "context:", "response:"  # how the labels of Home Assistant's sentences begin
_WRITTEN_SLOTS = "name", "area", "floor"
_LANGUAGE = attrgetter("language")


class Action(NamedTuple):
    intent: str
    slots: dict[str, Any]
    response: str | None  # a template, which Home Assistant renders once it has acted


@dataclass(frozen=True)
class Agent:
    name: str
    language: str
    task: Task
    settings: Mapping[str, Any]
    responses: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    apology: str = APOLOGY
    nameless: Task | None = None  # the same sentences without the names of entities

    @classmethod
    def of(cls, name: str, language: str, task: Task, settings: Mapping[str, Any], custom: Sequence[Path]) -> Self:
        """With Home Assistant's responses, if they are installed, and those in the files or folders of `custom`."""
        with suppress(AtrosError):
            apology = errors(language, custom).get("no_intent", APOLOGY)
            return cls(name, language, task, settings, responses(language, custom), apology)
        return cls(name, language, task, settings)

    def understand(self, text: str, home: Home, here: Area | None) -> list[Action]:
        """All the commands in the text, or none."""
        actions = self._actions(self.task, text, here)
        if self.nameless and any(_names_something_elsewhere(action, home, here) for action in actions):
            # "The light" means the lights here, though one in another room is called Light.
            others = self._actions(self.nameless, text, here)
            if others and all("domain" in other.slots and home.has_target(other.slots) for other in others):
                is_here = all(other.slots["area"] == _area(action, here) for other in others for action in actions)
                return others if is_here else actions
        return actions

    def _actions(self, task: Task, text: str, here: Area | None) -> list[Action]:
        result = task.parse(text, **self.settings)
        actions = []
        for command, labels in zip(result.commands, _labels_by_command(result), strict=False):
            needs = {label.removeprefix(CONTEXT) for label in labels if label.startswith(CONTEXT)}
            known = {"area": here.name} if here else {}
            if command.intent in (None, TRIGGER) or needs - known.keys():  # with no area, the whole house would obey
                return []
            slots = {need: known[need] for need in needs} | command.slots
            if here and labels:
                slots["preferred_area_id"] = here.id  # it decides among entities of one name
            actions.append(Action(str(command.intent), slots, self._response(command, labels, result)))
        return actions

    def _response(self, command: Command, labels: Sequence[str], result: Result) -> str | None:
        key = labels[-1].removeprefix(RESPONSE) if labels else ""
        template = self.responses.get(str(command.intent), {}).get(key)
        return template and _with_slots_as_said(template, command, result)


def _labels_by_command(result: Result) -> Iterator[list[str]]:
    """Each of Home Assistant's sentences ends with its response. Those of other tasks have no labels of this kind."""
    labels = []
    for label in result.labels:
        if label.startswith((CONTEXT, RESPONSE)):
            labels.append(label)
        if label.startswith(RESPONSE):
            yield labels
            labels = []
    while True:
        yield labels


def _area(action: Action, here: Area | None) -> object:
    return action.slots.get("area", here and here.name)


def _names_something_elsewhere(action: Action, home: Home, here: Area | None) -> bool:
    area = _area(action, here)
    return "name" in action.slots and bool(area) and not home.has_target({"name": action.slots["name"], "area": area})


def _with_slots_as_said(template: str, command: Command, result: Result) -> str:
    """Responses are written for the words of a slot, and a Wyoming agent's would be given only its value."""
    said = {
        entity.slot: entity.text if isinstance(entity.value, str) else str(entity.value)
        for entity in result.entities
        if entity.slot not in _WRITTEN_SLOTS and command.slots.get(entity.slot) == entity.value
    }
    changed = {slot: text for slot, text in said.items() if text != command.slots[slot] and slot in template}
    literal = json.dumps(changed, ensure_ascii=False)  # Jinja reads it as data, whatever the words are
    return f"{{% set slots = dict(slots, **{literal}) %}}{template}" if changed else template


def in_language(candidates: Sequence[T], language: str | None, key: Callable[[T], str] = _LANGUAGE) -> list[T]:
    """Those of this language, with those of the same region first."""

    def parts(code: str) -> list[str]:
        return code.lower().replace("_", "-").split("-")

    wanted = parts(language or "")
    found = [candidate for candidate in candidates if parts(key(candidate))[0] == wanted[0]]
    return sorted(found, key=lambda candidate: parts(key(candidate)) != wanted)
