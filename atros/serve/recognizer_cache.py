"""Makes recognizers for the tasks that clients send."""

import asyncio
import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from atros.base.errors import AtrosWarning
from atros.recognizer import Recognizer
from atros.serve.catalogue import Offer
from atros.serve.compiler import compile_apart
from atros.serve.limits import Limits, Refusal
from atros.serve.phrases import phrase_task
from atros.task import Task

_KEPT = 8
_MOST_GUESSES = 1000
_OURS_TO_SET = ("max_active", "tree_cache_mb", "nbest", "lattice_beam")  # they bound the cost of a search


class Workshop:
    """The latest few are kept, since a client sends the same task with each request."""

    def __init__(self, default: Offer, limits: Limits, settings: Mapping[str, Any]) -> None:
        self._model, self._language = default.recognizer.model, default.language
        self._limits, self._settings = limits, settings
        self._thread = ThreadPoolExecutor(1)  # catching warnings is not safe on two at once
        self._kept: dict[tuple[str, str], Offer] = {}

    async def written(self, text: str) -> Offer:
        return await self._offer("task", text, lambda: compile_apart(text, self._limits.compiling))

    async def phrases(self, phrases: Sequence[str]) -> Offer:
        text = json.dumps(phrases, ensure_ascii=False)
        return await self._offer("phrase_list", text, lambda: phrase_task(phrases, self._language))

    async def _offer(self, kind: str, text: str, make: Callable[[], Task]) -> Offer:
        self._limits.check_task(text)
        if not (offer := self._kept.pop((kind, text), None)):
            offer = await asyncio.wrap_future(self._thread.submit(self._build, kind, make))
        self._kept[kind, text] = offer
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return offer

    def _build(self, name: str, make: Callable[[], Task]) -> Offer:
        task = make()
        if len(self._model.lexicon.lacks(task.transducer.words)) > _MOST_GUESSES:
            raise Refusal("too_large", f"over {_MOST_GUESSES} words are not in the dictionary; add them with --lexicon")
        task = replace(task, settings={key: value for key, value in task.settings.items() if key not in _OURS_TO_SET})
        with warnings.catch_warnings(record=True, action="always", category=AtrosWarning) as caught:
            recognizer = Recognizer(task, self._model, **self._settings)
        guesses = [str(warning.message) for warning in caught if warning.category is AtrosWarning]
        return Offer(name, recognizer, warnings=(*(f"line {caution[1:]}" for caution in task.cautions), *guesses))
