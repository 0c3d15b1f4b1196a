"""The task for a Vosk client's `phrase_list`."""

import math
from collections.abc import Sequence

from atros.base.errors import require
from atros.grammar.verbaliser import Verbaliser
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE, EPSILON
from atros.task import Task

UNKNOWN = "[unk]"

# Log probabilities. Vosk's clients also pass a vocabulary as one long phrase.
_LONE_WORD = -0.5  # beside the choice among all the words
_LEAVING_A_PHRASE = -0.7
_UNKNOWN = -3.0  # beyond a lone word's, since a wildcard fits any sound
_SETTINGS = {"politeness": False, "corrections": False}


def phrase_task(phrases: Sequence[str], language: str) -> Task:
    """Any sequence of the phrases or, less readily, of their words. With `[unk]`, other speech may come between."""
    speech = Verbaliser(language, (), {})
    known = [part for phrase in phrases for part in phrase.split(UNKNOWN) if part.strip()]
    ways = dict.fromkeys(way for phrase in known for way in speech.ways_to_say(phrase))
    require(ways, "the phrase_list has nothing to say in it; give at least one phrase in words")
    words = dict.fromkeys(word for way in ways for word in way)

    builder = Builder()
    between = builder.state()
    builder.end(between)
    for *beginning, last in ways:
        state = between
        weight = -math.log(max(len(ways), len(words)))  # or a lone phrase's first word would be heard everywhere
        for word in beginning:
            target = builder.state()
            builder.arc(state, word, target, weight)
            builder.arc(target, EPSILON, between, _LEAVING_A_PHRASE)
            state = target
            weight = 0.0
        builder.arc(state, last, between, weight)
    lone_word = _LONE_WORD - math.log(len(words))
    for word in words:
        builder.arc(between, word, between, lone_word)
    if any(UNKNOWN in phrase for phrase in phrases):
        unknown = builder.state()
        builder.arc(between, ANY_PHONE, unknown, lone_word + _UNKNOWN)
        builder.arc(unknown, ANY_PHONE, unknown)
        builder.arc(unknown, EPSILON, between)
    return Task(builder.build(between), language=language, ignore=(), settings=_SETTINGS)
