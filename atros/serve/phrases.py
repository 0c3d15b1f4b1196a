"""A list of phrases as a task, in the manner of Vosk."""

import math
from collections.abc import Sequence

from atros.base.errors import require
from atros.grammar.template_speech import Speech
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE
from atros.task import Task

UNKNOWN = "[unk]"

_LONE_WORD = math.log(0.1)  # Vosk's clients also pass a vocabulary as one long phrase


def phrase_task(phrases: Sequence[str], language: str) -> Task:
    """Any sequence of the phrases or, less readily, of their words. With `[unk]`, other speech may come between."""
    speech = Speech(language, (), {})
    known = [part for phrase in phrases for part in phrase.split(UNKNOWN) if part.strip()]
    ways = dict.fromkeys(way for phrase in known for way in speech.ways_to_say(phrase))
    require(ways, "the phrase_list has nothing to say in it; give at least one phrase in words")
    words = dict.fromkeys(word for way in ways for word in way)

    builder = Builder()
    between = builder.state()
    builder.end(between)
    for *beginning, last in ways:
        state, weight = between, -math.log(len(ways))
        for word in beginning:
            builder.arc(state, word, state := builder.state(), weight)
            weight = 0.0
        builder.arc(state, last, between, weight)
    for word in words:
        builder.arc(between, word, between, _LONE_WORD - math.log(len(words)))
    if any(UNKNOWN in phrase for phrase in phrases):
        builder.arc(between, ANY_PHONE, between)
    return Task(builder.build(between), language=language, ignore=())
