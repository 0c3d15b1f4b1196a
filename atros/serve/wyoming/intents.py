"""Intents, for a sentence that was typed or transcribed."""

from collections.abc import Sequence
from typing import Any

from wyoming.event import Eventable
from wyoming.intent import Entity, Intent, IntentsStart, IntentsStop, NotRecognized

from atros.base.errors import AtrosError
from atros.serve.agent import APOLOGY, Agent
from atros.serve.home import Home

_LONGEST_SENTENCE = 1000  # characters


def understand(text: object, context: dict[str, Any] | None, agents: Sequence[Agent], home: Home) -> list[Eventable]:
    """The request cannot name a task, so each is tried in turn."""
    if not isinstance(text, str) or len(text) > _LONGEST_SENTENCE:
        raise AtrosError(f"the text must be a sentence of at most {_LONGEST_SENTENCE} characters")
    for agent in agents:
        intents: list[Eventable] = [
            Intent(action.intent, [Entity(*slot) for slot in action.slots.items()], action.response, context)
            for action in agent.understand(text, home, home.area_of(context))
        ]
        if intents:
            return intents if len(intents) == 1 else [IntentsStart(context), *intents, IntentsStop(context)]
    return [NotRecognized(agents[0].apology if agents else APOLOGY, context)]
