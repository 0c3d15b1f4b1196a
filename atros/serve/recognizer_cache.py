"""Makes recognizers for the tasks and phrase lists that clients send."""

import asyncio
import json
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from atros.base.errors import AtrosWarning, require
from atros.grammar.verbaliser import Verbaliser
from atros.language.builder import Builder
from atros.language.transducer import ANY_PHONE
from atros.recognizer import Recognizer
from atros.serve.compiler import compile_in_subprocess
from atros.serve.limits import Limits, Refusal
from atros.serve.tasks import ServedTask
from atros.task import Task

UNKNOWN = "[unk]"

_CAPACITY = 8
_MOST_GUESSES = 1000
_SERVER_SETTINGS = ("max_active", "tree_cache_mb", "nbest", "lattice_beam")  # they bound the cost of a search
_LONE_WORD = math.log(0.1)  # Vosk's clients also pass a vocabulary as one long phrase


class RecognizerCache:
    """The latest few are kept, since a client sends the same task with each request."""

    def __init__(self, default: ServedTask, limits: Limits, settings: Mapping[str, Any]) -> None:
        self._model = default.recognizer.model
        self._language = default.language
        self._limits = limits
        self._settings = settings
        self._thread = ThreadPoolExecutor(1)  # catching warnings is not safe on two threads at once
        self._entries: dict[tuple[str, str], ServedTask] = {}

    async def for_yaml(self, text: str) -> ServedTask:
        return await self._cached("task", text, lambda: compile_in_subprocess(text, self._limits.compiling))

    async def for_phrases(self, phrases: Sequence[str]) -> ServedTask:
        text = json.dumps(phrases, ensure_ascii=False)
        return await self._cached("phrase_list", text, lambda: _phrase_task(phrases, self._language))

    async def _cached(self, kind: str, text: str, make: Callable[[], Task]) -> ServedTask:
        self._limits.check_task(text)
        served = self._entries.pop((kind, text), None)
        if not served:
            served = await asyncio.wrap_future(self._thread.submit(self._build, kind, make))
        self._entries[kind, text] = served
        if len(self._entries) > _CAPACITY:
            del self._entries[next(iter(self._entries))]
        return served

    def _build(self, name: str, make: Callable[[], Task]) -> ServedTask:
        task = make()
        if len(self._model.lexicon.lacks(task.transducer.words)) > _MOST_GUESSES:
            raise Refusal("too_large", f"over {_MOST_GUESSES} words are not in the dictionary; add them with --lexicon")
        allowed = {key: value for key, value in task.settings.items() if key not in _SERVER_SETTINGS}
        task = replace(task, settings=allowed)
        with warnings.catch_warnings(record=True, action="always", category=AtrosWarning) as caught:
            recognizer = Recognizer(task, self._model, **self._settings)
        guesses = [str(warning.message) for warning in caught if warning.category is AtrosWarning]
        diagnostics = [diagnostic.describe() for diagnostic in task.diagnostics]
        return ServedTask(name, recognizer, warnings=(*diagnostics, *guesses))


def _phrase_task(phrases: Sequence[str], language: str) -> Task:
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
        weight = -math.log(len(ways))
        for word in beginning:
            target = builder.state()
            builder.arc(state, word, target, weight)
            state = target
            weight = 0.0
        builder.arc(state, last, between, weight)
    for word in words:
        builder.arc(between, word, between, _LONE_WORD - math.log(len(words)))
    if any(UNKNOWN in phrase for phrase in phrases):
        builder.arc(between, ANY_PHONE, between)
    return Task(builder.build(between), language=language, ignore=())
