"""Makes recognizers for the tasks and phrase lists that clients send."""

import asyncio
import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from atros.base.errors import AtrosWarning
from atros.hub.models import HubModel
from atros.recognizer import Recognizer
from atros.serve.compiler import compile_in_subprocess
from atros.serve.limits import Limits, Refusal
from atros.serve.phrase_lists import phrase_task
from atros.serve.tasks import ServedTask
from atros.task import Task

_CAPACITY = 8
_MOST_GUESSES = 1000
_SERVER_SETTINGS = ("max_active", "tree_cache_mb", "nbest", "lattice_beam")  # they bound the cost of a search


class RecognizerCache:
    """The latest few are kept, since a client sends the same task with each request."""

    def __init__(
        self, default: ServedTask, served: Sequence[ServedTask], limits: Limits, settings: Mapping[str, Any]
    ) -> None:
        """A client's task may name the files that the `served` tasks use."""
        self._files = [file for task in served for file in task.files]
        self._model = default.recognizer.model
        self._language = default.language
        self._limits = limits
        self._settings = settings
        self._thread = ThreadPoolExecutor(1)  # catching warnings is not safe on two threads at once
        self._entries: dict[tuple[str, str], ServedTask] = {}

    async def for_yaml(self, text: str) -> ServedTask:
        return await self._cached(
            "task", text, lambda: compile_in_subprocess(text, self._limits.compiling, self._files)
        )

    async def for_phrases(self, phrases: Sequence[str]) -> ServedTask:
        text = json.dumps(phrases, ensure_ascii=False)
        return await self._cached("phrase_list", text, lambda: phrase_task(phrases, self._language))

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
        needs_a_dictionary = not isinstance(self._model, HubModel)
        if needs_a_dictionary and len(self._model.lexicon.lacks(task.transducer.words)) > _MOST_GUESSES:
            raise Refusal("too_large", f"over {_MOST_GUESSES} words are not in the dictionary; add them with --lexicon")
        allowed = {key: value for key, value in task.settings.items() if key not in _SERVER_SETTINGS}
        task = replace(task, settings=allowed)
        with warnings.catch_warnings(record=True, action="always", category=AtrosWarning) as caught:
            recognizer = Recognizer(task, self._model, **self._settings)
        guesses = [str(warning.message) for warning in caught if warning.category is AtrosWarning]
        diagnostics = [diagnostic.describe() for diagnostic in task.diagnostics]
        return ServedTask(name, recognizer, warnings=(*diagnostics, *guesses))
